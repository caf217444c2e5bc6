//! A complex filter bank with as many bands as its hop has samples, each at twice its critical rate.

mod design;

use super::fft::Fft;
use super::simd::{Bins, Complex, Isa, RUN, with_simd};

/// The window's length in hops. It is even, so that the window folds onto the transform's two blocks.
const HOPS: usize = 10;

/// Half of the energy has passed through both windows after this many hops.
const DELAY_HOPS: usize = 5;

#[derive(Clone)]
pub(crate) struct FilterBank {
    fft: Fft,
    /// The low-pass prototype, reversed for analysis, with the signs that folding onto odd frequencies needs.
    analysis: Vec<f32>,
    synthesis: Vec<f32>,
}

#[derive(Clone)]
pub(crate) struct Analyser {
    /// The last blocks, as a ring.
    blocks: [Vec<f32>; HOPS],
    oldest: usize,
    folded: [Vec<f32>; 2],
}

#[derive(Clone)]
pub(crate) struct Synthesiser {
    /// Both halves of the last frames, as a ring.
    frames: [[Vec<f32>; 2]; HOPS],
    newest: usize,
}

impl FilterBank {
    pub fn hop(&self) -> usize {
        self.synthesis.len() / HOPS
    }

    /// The frames from a block that is analysed to the block that is synthesised in its place.
    pub fn latency(&self) -> usize {
        (DELAY_HOPS - 1) * self.hop()
    }
}

impl Analyser {
    /// Takes one hop of samples, and writes one complex sample of each band.
    pub fn process(&mut self, bank: &FilterBank, block: &[f32], bands: &mut [Bins]) {
        self.blocks[self.oldest].copy_from_slice(block);
        self.oldest = (self.oldest + 1) % HOPS;
        for (half, folded) in self.folded.iter_mut().enumerate() {
            let term =
                |place: usize| (&self.blocks[(self.oldest + place) % HOPS][..], &bank.analysis[place * bank.hop()..]);
            sum_of_products::<{ HOPS / 2 }>(std::array::from_fn(|pair| term(2 * pair + half)), folded);
        }
        bank.fft.forward(&self.folded[0], &self.folded[1], bands);
    }

    pub fn clear(&mut self) {
        for block in &mut self.blocks {
            block.fill(0.0);
        }
    }
}

impl Synthesiser {
    /// Takes one complex sample of each band, and writes one hop of samples. It spoils the bands.
    pub fn process(&mut self, bank: &FilterBank, bands: &mut [Bins], block: &mut [f32]) {
        self.newest = (self.newest + HOPS - 1) % HOPS;
        let [older, newer] = &mut self.frames[self.newest];
        bank.fft.inverse_whole(bands, [older, newer]);
        let term =
            |age: usize| (&self.frames[(self.newest + age) % HOPS][age % 2][..], &bank.synthesis[age * bank.hop()..]);
        sum_of_products::<HOPS>(std::array::from_fn(term), block);
    }

    pub fn clear(&mut self) {
        for half in self.frames.as_flattened_mut() {
            half.fill(0.0);
        }
    }
}

/// Writes the sum over all terms of `a · b`, sample by sample.
fn sum_of_products<const COUNT: usize>(terms: [(&[f32], &[f32]); COUNT], sums: &mut [f32]) {
    const RUNS: usize = 4;
    with_simd!(
        |isa| for (batch, sums) in sums.as_chunks_mut::<RUN>().0.as_chunks_mut::<RUNS>().0.iter_mut().enumerate() {
            let mut totals = [Bins::default().load(isa); RUNS];
            for (a, b) in &terms {
                let a = &a.as_chunks().0[batch * RUNS..][..RUNS];
                let b = &b.as_chunks().0[batch * RUNS..][..RUNS];
                for at in 0..RUNS {
                    totals[at] = totals[at].add_products_of_parts(isa.load_run(&a[at]), isa.load_run(&b[at]));
                }
            }
            for at in 0..RUNS {
                sums[at] = totals[at].run();
            }
        }
    );
}
