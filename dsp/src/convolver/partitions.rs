//! The spectra of one partition size: past input blocks, filter partitions, and their products.

use std::ops::Range;

use crate::signal::fft::Bins;
use crate::signal::simd::{Isa, with_simd};

/// The most [`Bins`] that are summed at a time, so that the sums stay in the first-level cache.
pub(super) const TILE: usize = 64;

/// How many products share one load and store of the sum.
const BATCH: usize = 4;

/// One input's past spectra and the filters that read them.
pub(super) struct Source {
    pub input: usize,
    /// One spectrum per slot, used as a ring.
    pub spectra: Vec<Bins>,
    /// Per slot: whether it holds sound. Silent slots hold stale data and are never read.
    pub sounding: Vec<bool>,
    pub sounding_count: usize,
    pub newest: usize,
    pub routes: Vec<Route>,
}

/// The partitions of one filter.
pub(super) struct Route {
    pub output: usize,
    /// The ages, in blocks, of the input spectra that the partitions apply to.
    pub ages: Range<usize>,
    /// In the order in which they are read: by tile, then by age.
    pub spectra: Vec<Bins>,
}

/// One output's spectrum in the making.
#[derive(Clone)]
pub(super) struct Sum {
    pub bins: Vec<Bins>,
    /// While unset, the bins are stale and stand for zeros.
    pub sounding: bool,
}

impl Source {
    pub fn restart(&mut self) {
        self.sounding.fill(false);
        self.sounding_count = 0;
    }

    /// Makes the oldest slot the newest, and silent.
    #[inline]
    pub fn advance(&mut self) {
        self.newest = if self.newest == 0 { self.sounding.len() - 1 } else { self.newest - 1 };
        self.sounding_count -= usize::from(std::mem::take(&mut self.sounding[self.newest]));
    }

    /// The newest slot, for a transform to fill.
    #[inline]
    pub fn newest_spectrum(&mut self, length: usize) -> &mut [Bins] {
        self.sounding_count += usize::from(!std::mem::replace(&mut self.sounding[self.newest], true));
        &mut self.spectra[self.newest * length..][..length]
    }

    /// Adds one tile of the products with the spectra of these ages.
    #[inline]
    pub fn accumulate(&self, ages: Range<usize>, tile: usize, sums: &mut [Sum]) {
        if self.sounding_count > 0 {
            with_simd!(|isa| self.accumulate_with(isa, ages, tile, sums))
        }
    }

    #[inline(always)]
    fn accumulate_with<I: Isa>(&self, isa: I, ages: Range<usize>, tile: usize, sums: &mut [Sum]) {
        for route in &self.routes {
            let sum = &mut sums[route.output];
            let length = sum.bins.len();
            let width = length.min(TILE);
            let mut terms: [(&[Bins], &[Bins]); BATCH] = [(&[], &[]); BATCH];
            let mut count = 0;
            for age in ages.start.max(route.ages.start)..ages.end.min(route.ages.end) {
                let slot = self.newest + age;
                let slot = if slot >= self.sounding.len() { slot - self.sounding.len() } else { slot };
                if self.sounding[slot] {
                    let partition = tile * route.ages.len() + age - route.ages.start;
                    terms[count] = (&self.spectra[slot * length + tile * width..], &route.spectra[partition * width..]);
                    count += 1;
                    if count == BATCH {
                        add_products::<I, BATCH>(isa, sum.tile(tile, width), &terms);
                        count = 0;
                    }
                }
            }
            match count {
                0 => {}
                1 => add_products::<I, 1>(isa, sum.tile(tile, width), &terms),
                2 => add_products::<I, 2>(isa, sum.tile(tile, width), &terms),
                _ => add_products::<I, 3>(isa, sum.tile(tile, width), &terms),
            }
        }
    }
}

impl Sum {
    #[inline(always)]
    fn tile(&mut self, tile: usize, width: usize) -> &mut [Bins] {
        if !std::mem::replace(&mut self.sounding, true) {
            self.bins.fill(Bins::default());
        }
        &mut self.bins[tile * width..][..width]
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.sounding = other.sounding;
        if other.sounding {
            self.bins.copy_from_slice(&other.bins);
        }
    }
}

#[inline(always)]
fn add_products<I: Isa, const COUNT: usize>(isa: I, sum: &mut [Bins], terms: &[(&[Bins], &[Bins]); BATCH]) {
    let mut cut: [(&[Bins], &[Bins]); COUNT] = [(&[], &[]); COUNT];
    for term in 0..COUNT {
        cut[term] = (&terms[term].0[..sum.len()], &terms[term].1[..sum.len()]);
    }
    for at in 0..sum.len() {
        let mut total = sum[at].load(isa);
        for (input, filter) in cut {
            total = total.add_product(input[at].load(isa), filter[at].load(isa));
        }
        sum[at] = total.bins();
    }
}
