//! How often an engine may be replaced while it plays.
//!
//! The figures are estimates and not measured at run time, so that a bounce is repeatable and sounds like playback.

use super::player::MAX_OUTGOING;
use crate::params::choice::{FdnKind, FdnSource, TailKind};
use crate::params::{Param, Settings};

/// What a build takes on a slow processor: so long for any room, and so long for each sample of its BRIRs.
const BASE_SECONDS: f32 = 0.06;
const SECONDS_PER_SAMPLE: f32 = 1e-7;
/// An FDN is fitted to a room in several rounds.
const FIT_SECONDS: f32 = 0.4;
const SEARCH_SECONDS: f32 = 1.2;
/// Rebuilds take no more than this share of the time.
const BUSY_SHARE: f32 = 0.4;
/// The player keeps this many places free, for an engine whose tail is longer than its successors'.
const SPARE_PLACES: usize = 2;

/// The timing of rebuilds, in frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pace {
    /// The time from asking for an engine to playing it.
    pub latency: usize,
    /// The least time from one request to the next.
    pub interval: usize,
}

impl Pace {
    pub(super) fn new(build_seconds: f32, tail_frames: usize, rate: u32) -> Self {
        let latency = build_seconds * rate as f32;
        let ringing = tail_frames / (MAX_OUTGOING - SPARE_PLACES);
        Self { latency: latency as usize, interval: ringing.max((latency / BUSY_SHARE) as usize) }
    }
}

/// Estimates the time that it takes to build an engine whose BRIRs hold so many `samples`.
pub(super) fn build_seconds(samples: usize, settings: &Settings) -> f32 {
    let stretch = settings.get(Param::DECAY_SCALE).max(1.0).sqrt();
    let fit = match (settings.chosen(), settings.chosen(), settings.chosen()) {
        (TailKind::Fdn, FdnSource::Room, FdnKind::Time) => SEARCH_SECONDS,
        (TailKind::Fdn, FdnSource::Room, FdnKind::Bank | FdnKind::Captured) => FIT_SECONDS,
        (TailKind::Fdn, FdnSource::Manual, _) | (TailKind::Shared | TailKind::Exact | TailKind::Off, ..) => 0.0,
    };
    BASE_SECONDS + SECONDS_PER_SAMPLE * samples as f32 * stretch + fit
}
