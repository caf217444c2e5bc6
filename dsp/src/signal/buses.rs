//! Mixing buses. Most are silent at any time, and a silent one costs nothing.

use super::add_scaled;
use super::aligned::Aligned;

/// Room between the buses, which keeps the short blocks of many out of the same cache sets.
const GAP: usize = 128;

#[derive(Clone)]
pub(crate) struct Buses {
    /// The buses begin `stride` samples apart.
    samples: Aligned,
    stride: usize,
    /// While a bus's flag is unset, its samples are stale and stand for zeros.
    sounding: Vec<bool>,
    frames: usize,
}

impl Buses {
    pub fn new(count: usize, max_block: usize) -> Self {
        let stride = max_block.next_multiple_of(GAP) + GAP;
        Self { samples: Aligned::zeros(count * stride), stride, sounding: vec![false; count], frames: 0 }
    }

    /// Silences every bus, and begins a block of this length.
    pub fn begin(&mut self, frames: usize) {
        self.sounding.fill(false);
        self.frames = frames;
    }

    /// Marks a bus as sounding, and returns its samples to be added to.
    #[inline]
    pub fn open(&mut self, index: usize) -> &mut [f32] {
        let samples = &mut self.samples[index * self.stride..][..self.frames];
        if !std::mem::replace(&mut self.sounding[index], true) {
            samples.fill(0.0);
        }
        samples
    }

    /// All samples, and the distance from one bus to the next. Only buses that are open may be added to.
    pub fn rows(&mut self) -> (&mut [f32], usize) {
        (&mut self.samples, self.stride)
    }

    /// Adds each bus's feed from the frame `start` on.
    pub fn add<'a>(&mut self, feed: impl Fn(usize) -> Option<&'a [f32]>, start: usize) {
        for index in 0..self.sounding.len() {
            if let Some(samples) = feed(index) {
                add_scaled(&mut self.open(index)[start..], samples, 1.0);
            }
        }
    }

    /// The feeds of the first buses.
    pub fn feeds<const COUNT: usize>(&self) -> [Option<&[f32]>; COUNT] {
        std::array::from_fn(|index| self.feed(index))
    }

    #[inline]
    pub fn feed(&self, index: usize) -> Option<&[f32]> {
        self.sounding.get(index)?.then(|| &self.samples[index * self.stride..][..self.frames])
    }
}
