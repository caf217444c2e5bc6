//! A stretch of the input channels, before and after the faders.

use std::ops::Range;

use super::faders::Faders;
use crate::geometry::MAX_CHANNELS;
use crate::signal::peak;

pub(super) struct Inputs<'a> {
    channels: &'a [&'a [f32]],
    pub range: Range<usize>,
    /// The peaks of the first channels, which are metered.
    pub peaks: [f32; MAX_CHANNELS],
}

/// What the faders let through.
pub(super) struct Faded<'a> {
    pub faders: &'a Faders,
    pub inputs: &'a Inputs<'a>,
}

impl<'a> Inputs<'a> {
    pub fn new(channels: &'a [&'a [f32]], range: Range<usize>) -> Self {
        let mut inputs = Self { channels, range, peaks: [0.0; MAX_CHANNELS] };
        (0..channels.len().min(MAX_CHANNELS)).for_each(|channel| inputs.peaks[channel] = peak(inputs.samples(channel)));
        inputs
    }

    /// Empty for a channel that is missing or too short.
    pub fn samples(&self, channel: usize) -> &'a [f32] {
        self.channels.get(channel).and_then(|samples| samples.get(self.range.clone())).unwrap_or_default()
    }

    pub fn peak(&self, channel: usize) -> f32 {
        self.peaks.get(channel).copied().unwrap_or_else(|| peak(self.samples(channel)))
    }
}

impl<'a> Faded<'a> {
    pub fn frames(&self) -> usize {
        self.inputs.range.len()
    }

    pub fn feed(&self, channel: usize) -> Option<&'a [f32]> {
        self.faders.feed(self.inputs, channel)
    }
}
