//! A synthesised tail: feedback delay networks fed by a sum of the speakers.

mod bank;
mod calibration;
mod cascade;
mod curves;
mod deep_bass;
#[cfg(test)]
mod density;
mod design;
mod energy_table;
mod imitate;
mod input_mix;
mod lines;
mod nearest;
mod networks;
mod quadrature;
mod ramp;
mod reverb;
#[cfg(test)]
mod seed_search;
mod time;
mod tone;

pub use curves::CurvePoint;
pub(crate) use curves::{ByOctave, Curves, OCTAVES, T60_RANGE, centre, log_click_energy};
use input_mix::InputMix;
pub(crate) use nearest::nearest_manual;
pub(crate) use reverb::Reverb;

use super::content_gain::ContentGain;
use crate::convolver::Convolver;
use crate::params::Settings;
use crate::signal::{Feeds, sounding};

/// Octaves and their shares of the loudness of pink noise, by the K weighting.
const LOUDNESS_SHARES: [(f32, f32); 4] = [(88.0, 0.11), (350.0, 0.16), (1400.0, 0.25), (5600.0, 0.48)];

#[derive(Clone)]
pub(crate) struct FdnTail {
    input_mix: InputMix,
    form: Form,
    /// What the manual DLR refers to; none while the room is imitated.
    log_early: Option<ByOctave>,
}

#[derive(Clone)]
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
        self.input_mix.process(feeds, ears, frames);
        match &mut self.form {
            Form::Live(reverb) => reverb.process(ears, frames),
            Form::Captured { convolver, ears: spare } => {
                convolver.process(&ears.each_ref().map(|input| sounding(&input[..frames])), spare, frames);
                std::mem::swap(ears, spare);
            }
        }
    }

    pub(super) fn restart(&mut self, clock: u64) {
        self.input_mix.restart(clock);
        match &mut self.form {
            Form::Live(reverb) => reverb.restart(clock),
            Form::Captured { convolver, .. } => convolver.restart(clock),
        }
    }

    pub(super) fn content_gain(&self) -> Option<&ContentGain> {
        self.input_mix.content_gain.as_ref()
    }

    pub(super) fn length(&self) -> usize {
        let response = match &self.form {
            Form::Live(reverb) => reverb.length(),
            Form::Captured { convolver, .. } => convolver.length(),
        };
        self.input_mix.length() + response
    }
}
