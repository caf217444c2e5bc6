//! The outputs' spectra in the making, for the present block and the next few.

use std::ops::Range;

use super::products::{TILE, Tile};
use crate::signal::simd::Bins;

#[derive(Clone)]
pub(super) struct Sums {
    /// They go by block, then by output.
    tiles: Vec<Tile>,
    /// While a sum's flag is unset, its bins are stale and stand for zeros.
    sounding: Vec<bool>,
    outputs: usize,
    /// The tiles in one sum.
    length: usize,
    /// The blocks form a ring, whose length is a power of two.
    blocks: usize,
    /// The blocks that have been finished since the last restart.
    finished: usize,
}

impl Sums {
    pub fn new(blocks: usize, outputs: usize, length: usize) -> Self {
        let tiles = vec![[Bins::default(); TILE]; blocks * outputs * length];
        Self { tiles, sounding: vec![false; blocks * outputs], outputs, length, blocks, finished: 0 }
    }

    pub fn restart(&mut self) {
        self.sounding.fill(false);
        self.finished = 0;
    }

    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// Which of `span` shares of the bins has its pass in the present block.
    pub fn turn(&self, span: usize) -> usize {
        self.finished & (span - 1)
    }

    fn index(&self, block: usize, output: usize) -> usize {
        (self.finished.wrapping_add(block) & (self.blocks - 1)) * self.outputs + output
    }

    /// Readies some outputs' sums to be added to, so many blocks from now, and gives the first one's first tile.
    #[inline]
    pub fn open(&mut self, block: usize, outputs: Range<usize>) -> usize {
        let first = self.index(block, outputs.start);
        for index in first..first + outputs.len() {
            if !std::mem::replace(&mut self.sounding[index], true) {
                bytemuck::fill_zeroes(&mut self.tiles[index * self.length..][..self.length]);
            }
        }
        first * self.length
    }

    /// This tile, and the same one of the next outputs.
    #[inline(always)]
    pub fn tiles_at<const OUTPUTS: usize>(&mut self, tile: usize) -> [&mut Tile; OUTPUTS] {
        let indices = std::array::from_fn(|output| tile + output * self.length);
        self.tiles.get_disjoint_mut(indices).expect("a bundle's outputs lie within the sums")
    }

    /// An output's sum for the present block, unless it is silent.
    pub fn present(&mut self, output: usize) -> Option<&mut [Bins]> {
        let index = self.index(0, output);
        self.sounding[index].then(|| self.tiles[index * self.length..][..self.length].as_flattened_mut())
    }

    /// Makes the present block the same as that of `other`.
    pub fn copy_present(&mut self, other: &Self) {
        for output in 0..self.outputs {
            let (to, from) = (self.index(0, output), other.index(0, output));
            self.sounding[to] = other.sounding[from];
            if other.sounding[from] {
                let tiles = &other.tiles[from * self.length..][..self.length];
                self.tiles[to * self.length..][..self.length].copy_from_slice(tiles);
            }
        }
    }

    /// Drops the present block, and makes the next one present.
    pub fn finish_block(&mut self) {
        let first = self.index(0, 0);
        self.sounding[first..][..self.outputs].fill(false);
        self.finished = self.finished.wrapping_add(1);
    }
}
