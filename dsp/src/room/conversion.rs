//! How a room's responses are trimmed, resampled and scaled for the engine.

use crate::signal::BinauralIr;
use crate::signal::arrival::arrival;
use crate::signal::spectrum::samples_in;

/// With trimming, no direction may arrive earlier than this after the start.
pub(crate) const EARLIEST_MS: f32 = 0.4;

/// What has been done to a room's responses on their way to the engine.
#[derive(Clone, Copy)]
pub(crate) struct Conversion {
    /// The room's sample rate, and the engine's.
    pub rates: [u32; 2],
    /// The sample that trimming made the first, if it did.
    pub start: Option<isize>,
    /// The samples that resampling put in front.
    pub lead: usize,
    pub gain: f32,
}

impl Conversion {
    /// The sample of `ears` that is played first. That is the speakers' start, unless this direction was measured
    /// nearer than they were and would lose its direct sound to it.
    pub fn start_of(&self, ears: &BinauralIr) -> isize {
        let latest = arrival(ears).unwrap_or(0) as isize - samples_in(EARLIEST_MS, self.rates[0]) as isize;
        self.start.map_or(0, |start| start.min(latest))
    }
}
