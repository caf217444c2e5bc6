//! All that belongs to one partition size: the inputs' spectra, the filters', and the sums of their products.

use std::ops::Range;
use std::sync::Arc;

use super::products::{Bundle, Tile, Timing};
use super::spectra::Spectra;
use super::sums::Sums;
use crate::signal::fft::Fft;

#[derive(Clone)]
pub(super) struct Partitions {
    pub fft: Fft,
    /// The tiles in a spectrum.
    pub tiles: usize,
    pub spectra: Spectra,
    pub bundles: Vec<Bundle>,
    /// What sounded when their products were last selected.
    pub selected_for: Vec<u64>,
    /// Copies of a convolver share them.
    pub filters: Arc<[Tile]>,
    pub sums: Sums,
}

impl Partitions {
    pub fn restart(&mut self) {
        self.spectra.clear();
        self.sums.restart();
    }

    /// Finds the products that have sound. While every input either sounds or rests, they stay the same.
    pub fn select(&mut self) {
        if self.selected_for != self.spectra.sounding {
            self.selected_for.copy_from_slice(&self.spectra.sounding);
            for bundle in &mut self.bundles {
                bundle.select(&self.spectra);
            }
        }
    }

    /// Adds all selected products of this timing, for these blocks from the present one on.
    pub fn add_all(&mut self, timing: Timing, blocks: Range<usize>) {
        for index in 0..self.bundles.len() {
            if self.bundles[index].timing == timing {
                self.add(index, 0..self.tiles_per_turn(index), blocks.clone());
            }
        }
    }

    /// Adds one bundle's products in some of the tiles whose turn it is.
    #[inline]
    pub fn add(&mut self, index: usize, tiles: Range<usize>, blocks: Range<usize>) {
        let bundle = &self.bundles[index];
        if bundle.has_sound() {
            let first = self.sums.turn(bundle.span) * self.tiles_per_turn(index);
            bundle.add(&self.spectra, &self.filters, first + tiles.start..first + tiles.end, blocks, &mut self.sums);
        }
    }

    pub fn tiles_per_turn(&self, bundle: usize) -> usize {
        self.tiles >> self.bundles[bundle].span.ilog2()
    }
}
