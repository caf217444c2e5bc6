//! Auricle's signal processing and parameter table. No files, threads, clocks or hosts.

mod compat;
mod convolver;
#[doc(hidden)]
pub mod downmix;
mod engine;
mod eq;
mod error;
mod late;
mod layout;
mod measuring;
mod params;
mod placement;
mod room;
mod signal;
#[cfg(test)]
mod testing;

#[allow(deprecated)]
pub use compat::{Ears, prepare, prepare_scene};
pub use engine::{Engine, MAX_OBJECTS, OFFLINE_BLOCK, Player, Readings, Report};
pub use eq::{Correction, Curve, EqFilter, EqShape, Equaliser, Fit, FitOptions, fit, mean_of};
pub use error::Error;
pub use late::CurvePoint;
pub use layout::{Bus, Channel, ChannelMap, Direction, MAX_CHANNELS, Role, Speaker};
pub use measuring::{Deconvolved, deconvolve, sweep};
pub use params::{AUTO, ChannelParam, Kind, ObjectParam, Param, Settings};
pub use placement::{HeadTrack, Motion, Orientation, Placement, SoundField};
pub use room::{Analysis, BinauralIr, Octave, ResponseSet, Room, analyse, equalise_head};
#[doc(hidden)]
pub use signal::fft::transform_for_benchmark;

/// What Auricle's own crates need. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::engine::{Routing, build};
    pub use crate::params::choice::*;
}

/// The sample rates, in hertz, that audio and responses may have.
const RATES: std::ops::RangeInclusive<u32> = 8_000..=384_000;
