//! Everything after the split: the room's own tails, or one that all speakers share.

mod content_gain;
mod shared;
mod split;
mod stretch;

pub(crate) use shared::SharedTail;
pub(crate) use split::{Parts, split_point};

use crate::signal::Feeds;
use crate::{Ears, Param, Settings};

/// Per speaker, two filters that the early convolver runs as well, as it has the inputs' spectra.
#[derive(Default)]
pub(crate) struct Sends {
    pub delay: usize,
    pub filters: Vec<Ears>,
}

/// What turns the two sends into the late sound at the two ears.
pub(crate) enum Tail {
    /// The sends are the room's own tails, or silent.
    Exact,
    Shared(Box<SharedTail>),
}

impl Tail {
    /// `call` is the usual number of frames per call, and `chunk` the most.
    pub fn design(parts: Parts, settings: &Settings, call: usize, chunk: usize) -> (Sends, Self) {
        match settings.choice(Param::TAIL) {
            "off" => (Sends::default(), Self::Exact),
            "shared" if SharedTail::is_worthwhile(&parts) => {
                let (sends, tail) = SharedTail::design(&parts, settings, call, chunk);
                (sends, Self::Shared(Box::new(tail)))
            }
            _ => (Sends { delay: parts.late_start, filters: parts.late }, Self::Exact),
        }
    }

    /// Replaces the first `frames` samples of the sends by the late sound.
    pub fn process(&mut self, feeds: &Feeds, sends: &mut [Vec<f32>; 2], frames: usize) {
        match self {
            Self::Exact => {}
            Self::Shared(tail) => tail.process(feeds, sends, frames),
        }
    }

    /// Forgets all sound and sets the clock.
    pub fn restart(&mut self, clock: u64) {
        match self {
            Self::Exact => {}
            Self::Shared(tail) => tail.restart(clock),
        }
    }

    /// The gain that the settings give the tail's output.
    pub fn gain(&self, settings: &Settings) -> f32 {
        let has_constant_g = matches!(self, Self::Shared(tail) if tail.has_constant_g());
        settings.amplitude(Param::LATE_GAIN) * if has_constant_g { settings.amplitude(Param::GAIN_G) } else { 1.0 }
    }

    /// How long the tail sounds after the last input, where that outlasts the sends.
    pub fn length(&self) -> usize {
        match self {
            Self::Exact => 0,
            Self::Shared(tail) => tail.length(),
        }
    }
}
