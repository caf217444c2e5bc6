//! All that belongs to one partition size: the inputs' spectra, the filters', and the sums of their products.

use std::ops::Range;
use std::sync::Arc;

use super::products::{Bundle, Tile};
use super::spectra::Spectra;
use super::sums::Sums;
use crate::signal::fft::Fft;

#[derive(Clone)]
pub(super) struct Partitions {
    pub fft: Fft,
    /// The tiles in a spectrum.
    pub tiles: usize,
    pub spectra: Spectra,
    /// The bundles of each [`Timing`].
    pub bundles: [Vec<Bundle>; 2],
    /// What sounded when their products were last selected.
    pub selected_for: Vec<u64>,
    /// Copies of a convolver share them.
    pub filters: Arc<[Tile]>,
    pub sums: Sums,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Timing {
    /// The first partition, which has to wait for the block that its output is part of.
    Prompt,
    /// The others, which can be taken before that block has come.
    Ahead,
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
            for bundle in self.bundles.iter_mut().flatten() {
                bundle.select(&self.spectra);
            }
        }
    }

    /// Adds one of so many `parts` of the selected products, for these blocks from the present one on.
    pub fn add(&mut self, timing: Timing, blocks: Range<usize>, part: usize, parts: usize) {
        for bundle in self.bundles[timing as usize].iter().filter(|bundle| bundle.has_sound()) {
            let share = self.tiles >> bundle.span.ilog2();
            let boundary = |part: usize| self.sums.turn(bundle.span) * share + ((part * share) >> parts.ilog2());
            let tiles = boundary(part)..boundary(part + 1);
            bundle.add(&self.spectra, &self.filters, tiles, blocks.clone(), &mut self.sums);
        }
    }
}
