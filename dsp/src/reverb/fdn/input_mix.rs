//! Mixes the speakers into the network's inputs.

use super::quadrature::Quadrature;
use crate::reverb::content_gain::ContentGain;
use crate::signal::delay::Delay;
use crate::signal::smoother::Smoother;
use crate::signal::state_space::StateSpace;
use crate::signal::{Feeds, MAX_FEEDS, add_scaled, copy_feed, pieces, sounding};

#[derive(Clone)]
pub(super) struct InputMix {
    pub sends: Vec<Send>,
    /// One for each input of the network: mono, or left and right.
    pub inputs: Vec<NetworkInput>,
    /// Joins a left and a right sum into a mono input. Without it, each input has one sum.
    pub quadrature: Option<Quadrature>,
    pub content_gain: Option<ContentGain>,
    /// The sums, as long as the content gain's hop, at the end of which polarities change.
    pub sums: Vec<Vec<f32>>,
    pub clock: u64,
}

/// One speaker's way into the sums.
#[derive(Clone)]
pub(super) struct Send {
    pub gains: [f32; 2],
    pub delay: Delay,
    pub polarity: Smoother,
    pub samples: Vec<f32>,
}

#[derive(Clone)]
pub(super) struct NetworkInput {
    pub pre_delay: Delay,
    /// Takes out the deep bass that the room does not have.
    pub high_pass: Option<StateSpace<8>>,
}

impl InputMix {
    /// Writes the first `frames` samples of the network's left and right input.
    pub fn process(&mut self, feeds: &Feeds, outputs: &mut [Vec<f32>; 2], frames: usize) {
        for piece in pieces(self.clock, frames, self.sums[0].len()) {
            self.mix(feeds, piece.clone());
            for (side, output) in outputs.iter_mut().enumerate() {
                output[piece.clone()].copy_from_slice(&self.sums[side % self.inputs.len()][..piece.len()]);
            }
        }
        self.clock += frames as u64;
    }

    fn mix(&mut self, feeds: &Feeds, piece: std::ops::Range<usize>) {
        let frames = piece.len();
        for sum in &mut self.sums {
            sum[..frames].fill(0.0);
        }
        let mut sent = [None; MAX_FEEDS];
        for (speaker, (send, feed)) in self.sends.iter_mut().zip(feeds).enumerate() {
            let is_inverted = self.content_gain.as_ref().is_some_and(|gain| gain.is_inverted(speaker));
            send.polarity.set_target(if is_inverted { -1.0 } else { 1.0 });
            let gains = send.gains;
            sent[speaker] = send.process(feed.map(|feed| &feed[piece.clone()]), frames);
            let Some(samples) = sent[speaker] else { continue };
            for (sum, gain) in self.sums.iter_mut().zip(gains).filter(|(_, gain)| *gain != 0.0) {
                add_scaled(sum, samples, gain);
            }
        }
        if let (Some(quadrature), [left, right]) = (&mut self.quadrature, &mut self.sums[..]) {
            quadrature.join(&mut left[..frames], &mut right[..frames]);
        }
        for (sum, input) in self.sums.iter_mut().zip(&mut self.inputs) {
            if let Some(high_pass) = &mut input.high_pass {
                high_pass.process(&mut sum[..frames]);
            }
            input.pre_delay.process(&mut sum[..frames]);
        }
        if let Some(gain) = &mut self.content_gain {
            gain.process(&sent, &mut self.sums, frames);
        }
    }

    pub fn restart(&mut self, clock: u64) {
        self.clock = clock;
        for send in &mut self.sends {
            send.delay.reset();
            send.polarity.set_target(1.0);
            send.polarity.snap();
        }
        for input in &mut self.inputs {
            input.pre_delay.reset();
            input.high_pass.iter_mut().for_each(StateSpace::reset);
        }
        self.quadrature.iter_mut().for_each(Quadrature::reset);
        if let Some(gain) = &mut self.content_gain {
            gain.restart(clock);
        }
    }

    /// The delay of the latest speaker.
    pub fn length(&self) -> usize {
        self.sends.iter().map(|send| send.delay.frames()).max().unwrap_or(0) + self.inputs[0].pre_delay.frames()
    }
}

impl Send {
    fn process<'a>(&'a mut self, feed: Option<&'a [f32]>, frames: usize) -> Option<&'a [f32]> {
        if self.delay.frames() == 0 && self.polarity.steady() == Some(1.0) {
            return feed;
        }
        let samples = &mut self.samples[..frames];
        copy_feed(feed, samples);
        self.delay.process(samples);
        self.polarity.scale([&mut *samples]);
        sounding(samples)
    }
}
