//! The first partitions, which answer within the call that brings the input.

use std::ops::Range;

use super::history::History;
use super::partitions::{Source, Sum, TILE};
use crate::signal::fft::Fft;
use crate::signal::simd::LANES;
use crate::signal::{add_scaled, phase};

/// A block that is not yet full is transformed as it is, and again when more of it has come.
pub(super) struct Head {
    pub size: usize,
    pub fft: Fft,
    pub sources: Vec<Source>,
    /// What earlier blocks add to the present one.
    pub past: Vec<Sum>,
    pub sums: Vec<Sum>,
    pub block: Vec<f32>,
}

impl Head {
    pub fn restart(&mut self) {
        self.sources.iter_mut().for_each(Source::restart);
        self.past.iter_mut().for_each(|sum| sum.sounding = false);
    }

    /// Adds the output for a piece that starts at `clock`, and whose input is in the histories.
    pub fn run(&mut self, histories: &[History], clock: u64, outputs: &mut [Vec<f32>], piece: Range<usize>) {
        let filled = phase(clock, self.size);
        let tiles = 0..(self.size / LANES).div_ceil(TILE);
        let is_whole_block = piece.len() == self.size;
        if filled == 0 {
            self.sources.iter_mut().for_each(Source::advance);
            self.past.iter_mut().for_each(|sum| sum.sounding = false);
            if !is_whole_block {
                for tile in tiles.clone() {
                    self.sources.iter().for_each(|source| source.accumulate(1..usize::MAX, tile, &mut self.past));
                }
            }
        }
        self.sums.iter_mut().zip(&self.past).for_each(|(sum, past)| sum.copy_from(past));

        let ages = 0..if is_whole_block { usize::MAX } else { 1 };
        for source in &mut self.sources {
            let history = &histories[source.input];
            if let Some(window) = history.window(clock - filled as u64, self.size) {
                let (older, newer) = history.blocks(window);
                self.fft.forward(older, newer, source.newest_spectrum(self.size / LANES));
            }
            tiles.clone().for_each(|tile| source.accumulate(ages.clone(), tile, &mut self.sums));
        }

        for (sum, output) in self.sums.iter_mut().zip(outputs).filter(|(sum, _)| sum.sounding) {
            self.fft.inverse(&mut sum.bins, &mut self.block);
            add_scaled(&mut output[piece.clone()], &self.block[filled..], 1.0);
        }
    }
}
