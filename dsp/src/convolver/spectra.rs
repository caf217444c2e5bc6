//! The spectra of the inputs' last blocks.

use super::products::{TILE, Tile};
use crate::signal::simd::Bins;

#[derive(Clone)]
pub(super) struct Spectra {
    pub sources: Vec<Source>,
    /// The slots of all sources.
    pub tiles: Vec<Tile>,
}

/// An input that has partitions of this size, with its ring of slots.
#[derive(Clone)]
pub(super) struct Source {
    pub input: usize,
    first_tile: u32,
    /// The tiles from one slot to the next. It is odd, so that the same tile of all slots does not fall in one cache set.
    stride: u32,
    /// A new block takes the slot of the oldest, which has been read for the last time.
    slots: u32,
    newest: u32,
    /// From the newest slot on, whether each holds sound. Silent slots hold stale data and are never read.
    sounding: u64,
}

impl Spectra {
    /// Takes each source's input and its number of slots, and the tiles in a spectrum.
    pub fn new(inputs: impl Iterator<Item = (usize, u32)>, tiles: usize) -> Self {
        let stride = tiles as u32 + 1;
        let mut sources = Vec::new();
        let mut first_tile = 0;
        for (input, slots) in inputs {
            sources.push(Source { input, first_tile, stride, slots, newest: 0, sounding: 0 });
            first_tile += slots * stride;
        }
        Self { sources, tiles: vec![[Bins::default(); TILE]; first_tile as usize] }
    }

    pub fn clear(&mut self) {
        for source in &mut self.sources {
            source.sounding = 0;
        }
    }

    /// Makes every source's oldest slot its newest, and silent.
    pub fn advance(&mut self) {
        for source in &mut self.sources {
            source.newest = source.newest.checked_sub(1).unwrap_or(source.slots - 1);
            source.sounding = source.sounding << 1 & u64::MAX >> (u64::BITS - source.slots);
        }
    }

    /// A source's newest slot, which then counts as sounding.
    #[inline]
    pub fn open_newest(&mut self, source: usize) -> &mut [Bins] {
        let source = &mut self.sources[source];
        source.sounding |= 1;
        let first = source.first_tile + source.newest * source.stride;
        self.tiles[first as usize..][..source.stride as usize - 1].as_flattened_mut()
    }
}

impl Source {
    #[inline]
    pub fn is_silent(&self) -> bool {
        self.sounding == 0
    }

    /// Where the spectrum of this age begins, unless it is silent.
    #[inline]
    pub fn sounding_tile(&self, age: u32) -> Option<u32> {
        let slot = (self.newest + age).min((self.newest + age).wrapping_sub(self.slots));
        (self.sounding >> age & 1 == 1).then_some(self.first_tile + slot * self.stride)
    }
}
