//! Notices a host that copies a mono track to all 24 inputs, and plays the track once.

use auricle_dsp::internal::Mode;
use auricle_dsp::{MAX_CHANNELS, Param, Settings};

/// With `layout=auto` the 24 channels are read as 7.1.4, whose centre is the third.
const CENTRE: usize = 2;
/// The other inputs fade in or out over this long.
const FADE_SECONDS: f32 = 0.02;

/// What the inputs have been since they were last silent.
#[derive(Clone, Copy, PartialEq)]
enum Inputs {
    Silent,
    Copies,
    Distinct,
}

pub(crate) struct CopyGuard {
    inputs: Inputs,
    /// The gain of all inputs but the kept one, and its change per frame during a fade.
    gain: f32,
    step: f32,
    kept: usize,
}

impl CopyGuard {
    pub fn new(rate: u32) -> Self {
        Self { inputs: Inputs::Silent, gain: 1.0, step: 1.0 / (FADE_SECONDS * rate as f32), kept: 0 }
    }

    pub fn reset(&mut self) {
        self.inputs = Inputs::Silent;
    }

    /// Silences all `inputs` but one while they are copies. Returns whether they are, or `None` during silence.
    pub fn apply(&mut self, inputs: &mut [&mut [f32]; MAX_CHANNELS], settings: &Settings) -> Option<bool> {
        if inputs[0].is_empty() {
            return None;
        }
        let before = self.inputs;
        self.inputs = if inputs.iter().all(|input| input.iter().all(|&x| x == 0.0)) {
            Inputs::Silent
        } else if before != Inputs::Distinct && inputs[1..].iter().all(|input| **input == *inputs[0]) {
            Inputs::Copies
        } else {
            Inputs::Distinct
        };
        if self.inputs == Inputs::Silent {
            return None;
        }
        let kept = kept_input(settings).filter(|_| self.inputs == Inputs::Copies);
        let target = if kept.is_some() { 0.0 } else { 1.0 };
        self.kept = kept.unwrap_or(self.kept);
        if before == Inputs::Silent {
            self.gain = target;
        }
        if self.gain < 1.0 || target < 1.0 {
            self.fade_others(inputs, target);
        }
        Some(kept.is_some())
    }

    fn fade_others(&mut self, inputs: &mut [&mut [f32]; MAX_CHANNELS], target: f32) {
        let Self { gain, step, kept, .. } = *self;
        let gain_after = |frames: usize| gain + (target - gain).clamp(-step * frames as f32, step * frames as f32);
        for (_, input) in inputs.iter_mut().enumerate().filter(|(index, _)| *index != kept) {
            for (frame, sample) in input.iter_mut().enumerate() {
                *sample *= gain_after(frame);
            }
        }
        self.gain = gain_after(inputs[0].len());
    }
}

/// The input that is to play a copied track. A user who has chosen a layout has said what the channels are.
fn kept_input(settings: &Settings) -> Option<usize> {
    match settings.chosen() {
        _ if settings.is_on(Param::BYPASS) => None,
        Mode::Speakers => (settings.layout_name() == "auto").then_some(CENTRE),
        Mode::Objects => Some(0),
        Mode::Downmix => None,
    }
}
