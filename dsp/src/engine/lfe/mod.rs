//! The LFE channels: low-passed, aligned with the front speaker, and equal in both ears.

mod alignment;

pub(super) use alignment::LfeAlignment;

use super::inputs::Faded;
use crate::params::{Param, Settings};
use crate::signal::add_scaled;
use crate::signal::delay::Delay;
use crate::signal::smoother::Smoother;
use crate::signal::state_space::{Section, StateSpace};

const CUTOFF_HZ: f64 = 120.0;

/// The two sections of a fourth-order Butterworth filter.
const QS: [f64; 2] = [0.541_196_1, 1.306_563];

/// By then the filter has fallen more than 100 dB.
const RINGING_SECONDS: f32 = 0.05;

pub(super) struct Lfe {
    channels: Vec<usize>,
    filter: StateSpace<4>,
    delay: Delay,
    /// Each ear's share of one speaker of this room, with the polarity.
    reference: f32,
    gain: Smoother,
    samples: Vec<f32>,
    /// How many of the samples belong to the last block: none if it was silent.
    sounding: usize,
    ringing: usize,
    /// Frames until the delay has emptied.
    frames_left: usize,
}

impl Lfe {
    pub fn new(channels: Vec<usize>, alignment: LfeAlignment, rate: u32, max_block: usize) -> Self {
        Self {
            channels,
            filter: StateSpace::new(&QS.map(|q| Section::low_pass(CUTOFF_HZ, q)), rate),
            delay: Delay::new(alignment.delay),
            reference: alignment.gain,
            gain: Smoother::new(0.0, rate),
            samples: vec![0.0; max_block],
            sounding: 0,
            ringing: (RINGING_SECONDS * rate as f32) as usize,
            frames_left: 0,
        }
    }

    pub fn set(&mut self, settings: &Settings) {
        self.gain.set_target(self.reference * settings.amplitude(Param::LFE_GAIN));
    }

    pub fn reset(&mut self) {
        self.filter.reset();
        self.delay.reset();
        self.gain.snap();
        self.frames_left = 0;
    }

    pub fn length(&self) -> usize {
        if self.channels.is_empty() { 0 } else { self.delay.frames() + self.ringing }
    }

    /// What each ear hears of the last block. It is empty for silence.
    pub fn output(&self) -> &[f32] {
        &self.samples[..self.sounding]
    }

    pub fn process(&mut self, inputs: &Faded, frames: usize) {
        self.process_feeds(|channel| inputs.feed(channel), frames);
    }

    pub fn process_feeds<'a>(&mut self, feed: impl Fn(usize) -> Option<&'a [f32]>, frames: usize) {
        let is_fed = self.channels.iter().any(|&channel| feed(channel).is_some());
        if is_fed || !self.filter.is_at_rest() {
            self.frames_left = self.delay.frames() + frames;
        } else if self.frames_left == 0 {
            self.gain.skip(frames);
            self.sounding = 0;
            return;
        }
        self.frames_left = self.frames_left.saturating_sub(frames);

        let samples = &mut self.samples[..frames];
        samples.fill(0.0);
        for feed in self.channels.iter().filter_map(|&channel| feed(channel)) {
            add_scaled(samples, feed, 1.0);
        }
        self.filter.process(samples);
        self.delay.process(samples);
        self.gain.scale([samples]);
        self.sounding = frames;
    }
}
