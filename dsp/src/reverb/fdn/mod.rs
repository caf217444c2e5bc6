//! A synthesised tail: feedback delay networks fed by a downmix of the speakers.

mod bank;
mod calibration;
mod cascade;
mod curves;
#[cfg(test)]
mod density;
mod design;
mod imitate;
mod lines;
mod nearest;
mod networks;
mod ramp;
mod reverb;
#[cfg(test)]
mod seed_search;
mod spread;
mod time;
mod tone;

pub use curves::CurvePoint;
use curves::{ByOctave, Curves};
pub(crate) use nearest::nearest_manual;
use reverb::Reverb;
pub(crate) use spread::SpreadReverb;

use super::content_gain::ContentGain;
use crate::convolver::Convolver;
use crate::params::Settings;
use crate::signal::delay::Delay;
use crate::signal::{Feeds, MAX_FEEDS, add_scaled, copy_feed, sounding};

/// Octaves and their shares of the loudness of pink noise, by the K weighting.
const LOUDNESS_SHARES: [(f32, f32); 4] = [(88.0, 0.11), (350.0, 0.16), (1400.0, 0.25), (5600.0, 0.48)];

pub(crate) struct FdnTail {
    sends: Vec<Send>,
    /// One for each downmix: mono, or left and right.
    pre_delays: Vec<Delay>,
    content_gain: Option<ContentGain>,
    form: Form,
    /// What the manual DLR refers to; none while the room is imitated.
    log_early: Option<ByOctave>,
}

/// One speaker's way into the downmixes.
struct Send {
    gains: [f32; 2],
    delay: Delay,
    delayed: Vec<f32>,
}

enum Form {
    Live(Box<Reverb>),
    Captured { convolver: Box<Convolver>, ears: [Vec<f32>; 2] },
}

impl FdnTail {
    pub(super) fn set(&mut self, settings: &Settings) {
        if let (Form::Live(reverb), Some(log_early)) = (&mut self.form, &self.log_early) {
            reverb.set_target(Curves::manual(settings, log_early));
        }
    }

    /// The tail's loudness over the early part's, as a power, where the settings decide it.
    pub(super) fn manual_share(&self, settings: &Settings) -> Option<f32> {
        let share = |&(hz, share): &(f32, f32)| share * 10f32.powf(-0.1 * CurvePoint::manual(settings, hz).dlr_db);
        self.log_early.map(|_| LOUDNESS_SHARES.iter().map(share).sum())
    }

    /// Writes the first `frames` samples of both ears.
    pub(super) fn process(&mut self, feeds: &Feeds, ears: &mut [Vec<f32>; 2], frames: usize) {
        let downmixes = &mut ears[..self.pre_delays.len()];
        downmixes.iter_mut().for_each(|downmix| downmix[..frames].fill(0.0));
        let mut delayed = [None; MAX_FEEDS];
        for ((slot, send), feed) in delayed.iter_mut().zip(&mut self.sends).zip(feeds) {
            let gains = send.gains;
            *slot = send.delay(*feed, frames);
            if let Some(samples) = slot {
                downmixes.iter_mut().zip(gains).for_each(|(downmix, gain)| add_scaled(downmix, samples, gain));
            }
        }
        downmixes
            .iter_mut()
            .zip(&mut self.pre_delays)
            .for_each(|(downmix, delay)| delay.process(&mut downmix[..frames]));
        if let Some(gain) = &mut self.content_gain {
            gain.process(&delayed, downmixes, frames);
        }
        if let ([left, right], 1) = (&mut *ears, self.pre_delays.len()) {
            right[..frames].copy_from_slice(&left[..frames]);
        }
        match &mut self.form {
            Form::Live(reverb) => reverb.process(ears, frames),
            Form::Captured { convolver, ears: spare } => {
                convolver.process(&ears.each_ref().map(|downmix| sounding(&downmix[..frames])), spare, frames);
                std::mem::swap(ears, spare);
            }
        }
    }

    pub(super) fn restart(&mut self, clock: u64) {
        self.sends.iter_mut().map(|send| &mut send.delay).chain(&mut self.pre_delays).for_each(Delay::reset);
        self.content_gain.iter_mut().for_each(|gain| gain.restart(clock));
        match &mut self.form {
            Form::Live(reverb) => reverb.restart(clock),
            Form::Captured { convolver, .. } => convolver.restart(clock),
        }
    }

    pub(super) fn content_gain(&self) -> Option<&ContentGain> {
        self.content_gain.as_ref()
    }

    pub(super) fn length(&self) -> usize {
        let latest_send = self.sends.iter().map(|send| send.delay.frames()).max().unwrap_or(0);
        let response = match &self.form {
            Form::Live(reverb) => reverb.length(),
            Form::Captured { convolver, .. } => convolver.length(),
        };
        latest_send + self.pre_delays[0].frames() + response
    }
}

impl Send {
    fn delay<'a>(&'a mut self, feed: Option<&'a [f32]>, frames: usize) -> Option<&'a [f32]> {
        if self.delay.frames() == 0 {
            return feed;
        }
        let samples = &mut self.delayed[..frames];
        copy_feed(feed, samples);
        self.delay.process(samples);
        sounding(samples)
    }
}
