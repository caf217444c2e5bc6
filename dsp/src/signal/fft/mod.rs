//! A real transform made for overlap-save convolution.
//!
//! Two blocks of N real samples are read as N complex ones, `older + i * newer`: a polynomial
//! modulo x^N - i, which is split into its linear factors. That samples the spectrum halfway
//! between the usual bins, so there is no real-to-complex pass and no special bin. The bins stay
//! in the order in which they fall, as products do not care. Long transforms can be run in steps.
//! The error is below -130 dB at every size.

mod butterflies;
mod leaves;
mod twiddles;

use std::ops::Range;
use std::sync::Arc;

use butterflies::{inner_pass, join4, rows, rows_mut, splat_factors, split4};
use twiddles::Leaf;
pub use twiddles::transform_for_benchmark;

use super::simd::{Bins, Complex, Isa, LANES, Lanes, with_simd};

pub(crate) const SMALLEST: usize = 2 * LEAF;

/// The bins that the last three passes handle without leaving the registers.
const LEAF: usize = ROWS * LANES;
const ROWS: usize = 4;

/// Bins per step of a long transform.
const STEP: usize = 1024;

type Radix4 = [[f32; 2]; 3];

#[derive(Clone)]
pub(crate) struct Fft {
    size: usize,
    first_radix: usize,
    first: Radix4,
    /// The radix-4 passes between the first one and the leaves, with each node's factors.
    passes: Arc<[Vec<Radix4>]>,
    leaves: Arc<[Leaf]>,
}

impl Fft {
    /// How many steps of about equal cost make a whole transform.
    pub fn steps(&self) -> usize {
        if self.size > STEP { 2 * self.size / STEP } else { 1 }
    }

    pub fn forward(&self, older: &[f32], newer: &[f32], spectrum: &mut [Bins]) {
        for step in 0..self.steps() {
            self.forward_step(step, [older, newer], spectrum);
        }
    }

    /// Writes the newer block, times the size, and spoils the spectrum.
    pub fn inverse(&self, spectrum: &mut [Bins], newer: &mut [f32]) {
        for step in 0..self.steps() {
            self.inverse_step(step, spectrum, newer);
        }
    }

    /// The same for both blocks.
    pub fn inverse_whole(&self, spectrum: &mut [Bins], [older, newer]: [&mut [f32]; 2]) {
        with_simd!(|isa| {
            self.inverse_leaves(isa, 0..self.leaves.len(), spectrum);
            // The outermost pass is finished in place, with the same factors.
            let factors = splat_factors(isa, &self.first);
            if self.first_radix == 2 {
                let (upper, lower) = spectrum.split_at_mut(self.stride());
                for (upper, lower) in upper.iter_mut().zip(lower) {
                    let (a, b) = (upper.load(isa), lower.load(isa));
                    (*upper, *lower) = ((a + b).bins(), (a - b).times_conjugate(factors[0]).bins());
                }
            } else {
                inner_pass::<_, false>(isa, spectrum, &self.first);
            }
            for ((bins, older), newer) in spectrum.iter().zip(older.as_chunks_mut().0).zip(newer.as_chunks_mut().0) {
                (*older, *newer) = (bins.re, bins.im);
            }
        })
    }

    #[inline(never)]
    pub fn forward_step(&self, step: usize, [older, newer]: [&[f32]; 2], spectrum: &mut [Bins]) {
        let (columns, leaves) = self.work(step, true);
        with_simd!(|isa| {
            self.first_pass(isa, columns, older.as_chunks().0, newer.as_chunks().0, spectrum);
            self.forward_leaves(isa, leaves, spectrum);
        })
    }

    pub fn inverse_step(&self, step: usize, spectrum: &mut [Bins], newer: &mut [f32]) {
        let (columns, leaves) = self.work(step, false);
        with_simd!(|isa| {
            self.inverse_leaves(isa, leaves, spectrum);
            self.last_pass(isa, columns, spectrum, newer.as_chunks_mut().0);
        })
    }

    /// The columns of the outermost pass and the leaves that a step covers.
    #[inline(always)]
    fn work(&self, step: usize, columns_first: bool) -> (Range<usize>, Range<usize>) {
        if self.size <= STEP {
            return (0..self.stride(), 0..self.leaves.len());
        }
        let parts = self.size / STEP;
        let part = step & (parts - 1);
        if (step < parts) == columns_first {
            let columns = self.stride() >> parts.ilog2();
            (part * columns..(part + 1) * columns, 0..0)
        } else {
            (0..0, part * STEP / LEAF..(part + 1) * STEP / LEAF)
        }
    }

    /// The distance between the rows of the outermost pass.
    #[inline(always)]
    fn stride(&self) -> usize {
        (self.size / LANES) >> self.first_radix.ilog2()
    }

    #[inline(always)]
    fn first_pass<I: Isa>(
        &self,
        isa: I,
        columns: Range<usize>,
        older: &[Lanes],
        newer: &[Lanes],
        spectrum: &mut [Bins],
    ) {
        let (stride, factors) = (self.stride(), splat_factors(isa, &self.first));
        if self.first_radix == 2 {
            let (older, newer) = (rows::<_, 2>(older, stride, &columns), rows::<_, 2>(newer, stride, &columns));
            let [upper, lower] = rows_mut(spectrum, stride, &columns);
            for at in 0..columns.len() {
                let a = I::Complex::from_parts(isa, &older[0][at], &newer[0][at]);
                let b = I::Complex::from_parts(isa, &older[1][at], &newer[1][at]).times(factors[0]);
                (upper[at], lower[at]) = ((a + b).bins(), (a - b).bins());
            }
            return;
        }
        let (older, newer) = (rows::<_, 4>(older, stride, &columns), rows::<_, 4>(newer, stride, &columns));
        let spectrum = rows_mut::<_, 4>(spectrum, stride, &columns);
        for at in 0..columns.len() {
            let a = I::Complex::from_parts(isa, &older[0][at], &newer[0][at]);
            let b = I::Complex::from_parts(isa, &older[1][at], &newer[1][at]);
            let c = I::Complex::from_parts(isa, &older[2][at], &newer[2][at]);
            let d = I::Complex::from_parts(isa, &older[3][at], &newer[3][at]);
            let split = split4([a, b, c, d], &factors);
            for row in 0..4 {
                spectrum[row][at] = split[row].bins();
            }
        }
    }

    #[inline(always)]
    fn last_pass<I: Isa>(&self, isa: I, columns: Range<usize>, spectrum: &[Bins], newer: &mut [Lanes]) {
        let (stride, factors) = (self.stride(), splat_factors(isa, &self.first));
        if self.first_radix == 2 {
            let ([a, b], [upper, lower]) = (rows(spectrum, stride, &columns), rows_mut(newer, stride, &columns));
            for at in 0..columns.len() {
                let (a, b) = (a[at].load(isa), b[at].load(isa));
                (upper[at], lower[at]) = ((a + b).bins().im, (a - b).times_conjugate(factors[0]).bins().im);
            }
            return;
        }
        let ([a, b, c, d], newer) = (rows(spectrum, stride, &columns), rows_mut::<_, 4>(newer, stride, &columns));
        for at in 0..columns.len() {
            let joined = join4([a[at].load(isa), b[at].load(isa), c[at].load(isa), d[at].load(isa)], &factors);
            for row in 0..4 {
                newer[row][at] = joined[row].bins().im;
            }
        }
    }

    /// The base-2 logarithm of the leaves in each node of an inner pass.
    #[inline(always)]
    fn leaves_per_node_bits(&self, depth: usize) -> usize {
        2 * (self.passes.len() - depth)
    }

    /// Splits the nodes that begin among these leaves, and then the leaves. A step's bins stay in the first-level cache.
    #[inline(always)]
    fn forward_leaves<I: Isa>(&self, isa: I, leaves: Range<usize>, spectrum: &mut [Bins]) {
        for (depth, nodes) in self.passes.iter().enumerate() {
            let bits = self.leaves_per_node_bits(depth);
            for node in leaves.start.div_ceil(1 << bits)..leaves.end.div_ceil(1 << bits) {
                inner_pass::<I, true>(isa, &mut spectrum[(node * ROWS) << bits..][..ROWS << bits], &nodes[node]);
            }
        }
        leaves::run::<I, true>(isa, &mut spectrum.as_chunks_mut().0[leaves.clone()], &self.leaves[leaves]);
    }

    /// Joins these leaves, and then the nodes that end among them.
    #[inline(always)]
    fn inverse_leaves<I: Isa>(&self, isa: I, leaves: Range<usize>, spectrum: &mut [Bins]) {
        leaves::run::<I, false>(isa, &mut spectrum.as_chunks_mut().0[leaves.clone()], &self.leaves[leaves.clone()]);
        for (depth, nodes) in self.passes.iter().enumerate().rev() {
            let bits = self.leaves_per_node_bits(depth);
            for node in leaves.start >> bits..leaves.end >> bits {
                inner_pass::<I, false>(isa, &mut spectrum[(node * ROWS) << bits..][..ROWS << bits], &nodes[node]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::noise;
    use crate::signal::simd::Baseline;
    use crate::signal::spectrum::{Transform, energy};
    use crate::testing::residual_db;

    fn sizes() -> impl Iterator<Item = usize> {
        (6..=16).map(|bits| 1 << bits)
    }

    #[test]
    fn bins_are_the_odd_bins_of_realfft_at_twice_the_length() {
        for size in sizes() {
            let (fft, signal) = (Fft::new(size), noise(2 * size, 1));
            let mut spectrum = vec![Bins::default(); size / LANES];
            fft.forward(&signal[..size], &signal[size..], &mut spectrum);
            let reference = Transform::new(4 * size).forward(&signal);
            let mut error = 0.0;
            for (index, frequency) in fft.frequencies().into_iter().enumerate() {
                let bin = (frequency * 4.0 * size as f32).round() as usize;
                // Bins at 1, 5, 9.. lie at positive frequencies of the polynomial, the others mirror them.
                let expected = if bin % 4 == 1 { reference[bin].conj() } else { reference[bin] };
                let bins = spectrum[index / LANES];
                error +=
                    (bins.re[index % LANES] - expected.re).powi(2) + (bins.im[index % LANES] - expected.im).powi(2);
            }
            let relative = 10.0 * (f64::from(error) / (energy(&signal) * size as f64)).log10();
            assert!(relative < -130.0, "{size}: {relative} dB");
        }
    }

    #[test]
    fn the_inverse_returns_the_newer_block_with_either_instruction_set() {
        for size in sizes() {
            let (fft, older, newer) = (Fft::new(size), noise(size, 1), noise(size, 2));
            let expected: Vec<f32> = newer.iter().map(|sample| sample * size as f32).collect();
            let (mut spectrum, mut back) = (vec![Bins::default(); size / LANES], vec![0.0; size]);

            fft.first_pass(Baseline, 0..fft.stride(), older.as_chunks().0, newer.as_chunks().0, &mut spectrum);
            fft.forward_leaves(Baseline, 0..fft.leaves.len(), &mut spectrum);
            fft.inverse(&mut spectrum, &mut back);
            assert!(residual_db(&back, &expected) < -130.0, "{size}");

            fft.forward(&older, &newer, &mut spectrum);
            fft.inverse_leaves(Baseline, 0..fft.leaves.len(), &mut spectrum);
            fft.last_pass(Baseline, 0..fft.stride(), &spectrum, back.as_chunks_mut().0);
            assert!(residual_db(&back, &expected) < -130.0, "{size}");

            let mut older_back = vec![0.0; size];
            fft.forward(&newer, &older, &mut spectrum);
            fft.inverse_whole(&mut spectrum, [&mut older_back, &mut back]);
            assert!(residual_db(&older_back, &expected) < -130.0, "{size}");
        }
    }
}
