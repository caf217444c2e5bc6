//! Multiplies input spectra with filter partitions, and sums the products in registers.
//!
//! The filters outgrow the second-level cache, so it pays to read them seldom. A partition that meets old input can
//! serve several blocks of output in one pass. Each block then makes that pass over its share of the bins.

use std::ops::Range;

use super::spectra::Spectra;
use super::sums::Sums;
use crate::signal::simd::{Bins, Complex, Isa, with_simd};

/// The [`Bins`] that are summed at a time.
pub(super) const TILE: usize = 4;
pub(super) type Tile = [Bins; TILE];

/// The most blocks of output that one pass serves.
pub(super) const LONGEST_SPAN: usize = 4;

/// The most partitions in a bundle. Their operands stay in the first-level cache until the span's next block needs them.
pub(super) const LARGEST_BUNDLE: usize = 32;

/// Filter partitions that lead to the same outputs, and serve as many blocks in a pass.
#[derive(Clone)]
pub(super) struct Bundle {
    /// One output, or two in a row.
    pub outputs: Range<usize>,
    pub timing: Timing,
    pub span: usize,
    pub runs: Vec<Run>,
    /// The partitions in all runs.
    pub count: usize,
    /// Where its filters begin. They go by tile, then by partition, then by output.
    pub first_filter: usize,
    /// For each block of the span: room for all products, and how many of them have sound.
    pub products: Vec<Product>,
    pub sounding: [usize; LONGEST_SPAN],
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Timing {
    /// The first partition, which has to wait for the block that its output is part of.
    Prompt,
    /// The others, which can be taken before that block has come.
    Ahead,
}

/// Consecutive partitions of one source's filters.
#[derive(Clone)]
pub(super) struct Run {
    pub source: usize,
    /// For the span's first block, how many blocks the input that each partition meets is older than the newest.
    pub ages: Range<usize>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Product {
    /// The [`Spectra::offset`] of its input.
    spectrum: u32,
    partition: u32,
}

impl Bundle {
    /// Lists the products that are not silent.
    pub fn select(&mut self, spectra: &Spectra) {
        for (block, products) in self.products.chunks_mut(self.count).enumerate() {
            let mut count = 0;
            let mut first_partition = 0;
            for Run { source, ages } in &self.runs {
                let sounding = spectra.sounding[*source];
                if sounding != 0 {
                    for (age, partition) in (ages.start - block..ages.end - block).zip(first_partition..) {
                        products[count] = Product { spectrum: spectra.offset(*source, age) as u32, partition };
                        count += (sounding >> age & 1) as usize;
                    }
                }
                first_partition += ages.len() as u32;
            }
            self.sounding[block] = count;
        }
    }

    pub fn has_sound(&self) -> bool {
        self.sounding != [0; LONGEST_SPAN]
    }

    /// Adds the selected products in these tiles, for these blocks of the span.
    #[inline(never)]
    pub fn add(&self, spectra: &Spectra, filters: &[Tile], tiles: Range<usize>, blocks: Range<usize>, sums: &mut Sums) {
        let mut lists = [(&self.products[..0], 0); LONGEST_SPAN];
        let mut count = 0;
        for block in (blocks.start..blocks.end.min(self.span)).filter(|&block| self.sounding[block] > 0) {
            let products = &self.products[block * self.count..][..self.sounding[block]];
            lists[count] = (products, sums.open(block, self.outputs.clone()));
            count += 1;
        }
        let filters = &filters[self.first_filter..];
        with_simd!(|isa| match self.outputs.len() {
            1 => self.add_lists::<_, 1>(isa, &lists[..count], spectra, filters, tiles, sums),
            _ => self.add_lists::<_, 2>(isa, &lists[..count], spectra, filters, tiles, sums),
        })
    }

    /// Each list has one block's products, and the first tile of its sums.
    #[inline(always)]
    fn add_lists<I: Isa, const OUTPUTS: usize>(
        &self,
        isa: I,
        lists: &[(&[Product], usize)],
        spectra: &Spectra,
        filters: &[Tile],
        tiles: Range<usize>,
        sums: &mut Sums,
    ) {
        for tile in tiles {
            let inputs = Ring { tiles: &spectra.tiles, start: spectra.newest + tile };
            let filters = &filters.as_chunks::<OUTPUTS>().0[tile * self.count..][..self.count];
            for &(products, first_sum) in lists {
                let mut totals = sums.tiles_at::<OUTPUTS>(first_sum + tile);
                if I::Complex::IS_WIDE {
                    add_products::<I, OUTPUTS, TILE>(isa, products, inputs, filters, 0, &mut totals);
                } else {
                    for first in [0, TILE / 2] {
                        add_products::<I, OUTPUTS, { TILE / 2 }>(isa, products, inputs, filters, first, &mut totals);
                    }
                }
            }
        }
    }
}

/// One tile of every input spectrum.
#[derive(Clone, Copy)]
struct Ring<'a> {
    tiles: &'a [Tile],
    start: usize,
}

impl<'a> Ring<'a> {
    #[inline(always)]
    fn at(self, offset: u32) -> &'a Tile {
        let index = self.start + offset as usize;
        &self.tiles[index.min(index.wrapping_sub(self.tiles.len()))]
    }
}

/// Works on `COLUMNS` of a tile's bins, from `first` on.
#[inline(always)]
fn add_products<I: Isa, const OUTPUTS: usize, const COLUMNS: usize>(
    isa: I,
    products: &[Product],
    inputs: Ring,
    filters: &[[Tile; OUTPUTS]],
    first: usize,
    sums: &mut [&mut Tile; OUTPUTS],
) {
    let mut totals = [[sums[0][first].load(isa).begin_total(); COLUMNS]; OUTPUTS];
    for output in 0..OUTPUTS {
        for column in 0..COLUMNS {
            totals[output][column] = sums[output][first + column].load(isa).begin_total();
        }
    }
    for product in products {
        let (input, filters) = (inputs.at(product.spectrum), &filters[product.partition as usize]);
        for column in 0..COLUMNS {
            let input = input[first + column].factor(isa);
            for output in 0..OUTPUTS {
                let filter = filters[output][first + column].load(isa);
                totals[output][column] = filter.add_product_to(totals[output][column], input);
            }
        }
    }
    for output in 0..OUTPUTS {
        for column in 0..COLUMNS {
            sums[output][first + column] = I::Complex::end_total(totals[output][column]).bins();
        }
    }
}
