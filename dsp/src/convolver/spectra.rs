//! The spectra of the inputs' last blocks.

use super::products::{TILE, Tile};
use crate::signal::simd::Bins;

#[derive(Clone)]
pub(super) struct Spectra {
    /// The inputs that have partitions of this size. Their places in this list are the sources.
    pub inputs: Vec<usize>,
    /// For each source, from the newest block on, whether each holds sound. Silent ones are stale and never read.
    pub sounding: Vec<u64>,
    /// A ring of blocks, each with all sources. A new block takes the place of the oldest.
    pub tiles: Vec<Tile>,
    /// The first tile of the newest block.
    pub newest: usize,
    /// The tiles in a spectrum.
    length: usize,
    blocks: u32,
}

impl Spectra {
    pub fn new(inputs: Vec<usize>, blocks: usize, length: usize) -> Self {
        let sounding = vec![0; inputs.len()];
        let mut spectra = Self { inputs, sounding, tiles: Vec::new(), newest: 0, length, blocks: blocks as u32 };
        spectra.tiles = vec![[Bins::default(); TILE]; spectra.offset(0, blocks)];
        spectra
    }

    /// How many tiles after the newest block's first a spectrum begins, round the ring.
    pub fn offset(&self, source: usize, age: usize) -> usize {
        // A spare tile after each keeps the same tile of all spectra out of one cache set.
        (age * self.inputs.len() + source) * (self.length + 1)
    }

    pub fn clear(&mut self) {
        self.sounding.fill(0);
    }

    /// Makes the oldest block the newest, and silent.
    pub fn advance(&mut self) {
        self.newest = if self.newest == 0 { self.tiles.len() } else { self.newest } - self.offset(0, 1);
        let kept = u64::MAX >> (u64::BITS - self.blocks);
        for sounding in &mut self.sounding {
            *sounding = (*sounding << 1) & kept;
        }
    }

    /// A source's newest spectrum, which then counts as sounding.
    #[inline]
    pub fn open_newest(&mut self, source: usize) -> &mut [Bins] {
        self.sounding[source] |= 1;
        let first = self.newest + self.offset(source, 0);
        self.tiles[first..][..self.length].as_flattened_mut()
    }
}
