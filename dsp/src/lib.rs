//! Auricle's signal processing and parameter table. No files, threads, clocks or hosts.

#![warn(missing_docs)]

mod ambisonics;
mod analysis;
mod binaural;
mod compat;
mod convolver;
#[doc(hidden)]
pub mod downmix;
mod engine;
mod eq;
mod error;
mod geometry;
mod layout;
#[doc(hidden)]
pub mod master;
mod monitor;
mod objects;
mod panning;
mod params;
mod reverb;
mod room;
mod signal;
#[cfg(test)]
mod testing;

pub use analysis::{Analysis, Deconvolved, SoundField, analyse, deconvolve, sweep};
pub use binaural::HeadTrack;
#[allow(deprecated)]
pub use compat::{Ears, prepare, prepare_scene};
pub use engine::{Engine, MAX_OBJECTS, OFFLINE_BLOCK, Player, Readings};
pub use eq::{Correction, Curve, EqFilter, EqShape, Equaliser, Fit, FitOptions, fit, mean_of};
pub use error::Error;
pub use geometry::{Direction, MAX_CHANNELS, Orientation};
pub use layout::{AmbisonicFormat, Bus, Channel, ChannelMap, Convention, Role, Speaker};
pub use objects::{Motion, Placement};
pub use params::{AUTO, ChannelParam, Kind, ObjectParam, Param, Settings};
pub use reverb::CurvePoint;
pub use room::{Octave, Report, ResponseSet, Room, equalise_head};
pub use signal::BinauralIr;
#[doc(hidden)]
pub use signal::fft::transform_for_benchmark;

/// What Auricle's own crates need. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::ambisonics::{EnergyMap, FieldCovariance, ambisonic_room, ambix_channel};
    pub use crate::analysis::{LoudnessMeter, TruePeak, loudspeaker_weights};
    pub use crate::engine::{DesignCache, Pace, Routing, build, build_cached};
    pub use crate::eq::{balance_ears, diffuse_field, shaped_target, voiced_target};
    pub use crate::error::counted;
    pub use crate::layout::Group;
    pub use crate::monitor::{Audition, Clip, Fade, Loudness, RunningLoudness, Walk, loudness_with_noise};
    pub use crate::params::choice::*;
    pub use crate::params::{Response, layout_names};
    pub use crate::room::MAX_RECEIVERS;
    pub use crate::signal::deinterleave::deinterleave;
}
