//! The last three passes, which stay in the registers.

use super::ROWS;
use super::butterflies::{join4, load4, splat_factors, split4};
use super::twiddles::Leaf;
use crate::signal::simd::{Bins, Complex, Isa};

/// Splits an even number of leaves, or joins them. Each pass waits long for the one before, so where the registers
/// allow, several leaves take each pass together.
#[inline(always)]
pub(super) fn run<I: Isa, const FORWARD: bool>(isa: I, spectrum: &mut [[Bins; ROWS]], leaves: &[Leaf]) {
    match (I::Complex::IS_WIDE, leaves.len()) {
        (false, _) => in_groups::<I, FORWARD, 1>(isa, spectrum, leaves),
        (true, 2) => in_groups::<I, FORWARD, 2>(isa, spectrum, leaves),
        (true, _) => in_groups::<I, FORWARD, 4>(isa, spectrum, leaves),
    }
}

#[inline(always)]
fn in_groups<I: Isa, const FORWARD: bool, const COUNT: usize>(isa: I, spectrum: &mut [[Bins; ROWS]], leaves: &[Leaf]) {
    for (bins, leaves) in spectrum.as_chunks_mut::<COUNT>().0.iter_mut().zip(leaves.as_chunks::<COUNT>().0) {
        let mut group = [load4(isa, &bins[0]); COUNT];
        for (rows, bins) in group.iter_mut().zip(&*bins) {
            *rows = load4(isa, bins);
        }
        if FORWARD {
            split(isa, &mut group, leaves);
        } else {
            join(isa, &mut group, leaves);
        }
        for (bins, [a, b, c, d]) in bins.iter_mut().zip(group) {
            *bins = [a.bins(), b.bins(), c.bins(), d.bins()];
        }
    }
}

#[inline(always)]
fn split<I: Isa, const COUNT: usize>(isa: I, group: &mut [[I::Complex; ROWS]; COUNT], leaves: &[Leaf; COUNT]) {
    for (rows, leaf) in group.iter_mut().zip(leaves) {
        *rows = split4(*rows, &splat_factors(isa, &leaf.across));
    }
    for (rows, Leaf { halves, .. }) in group.iter_mut().zip(leaves) {
        let ((a, b), (c, d)) = (rows[0].pair_halves(rows[1]), rows[2].pair_halves(rows[3]));
        let (b, d) = (b.times(halves[0].factor(isa)), d.times(halves[1].factor(isa)));
        *rows = Complex::transpose_halves([a + b, a - b, c + d, c - d]);
    }
    for (rows, Leaf { within: [a, b, c], .. }) in group.iter_mut().zip(leaves) {
        *rows = split4(*rows, &[a.factor(isa), b.factor(isa), c.factor(isa)]);
    }
}

#[inline(always)]
fn join<I: Isa, const COUNT: usize>(isa: I, group: &mut [[I::Complex; ROWS]; COUNT], leaves: &[Leaf; COUNT]) {
    for (rows, Leaf { within: [a, b, c], .. }) in group.iter_mut().zip(leaves) {
        *rows = join4(*rows, &[a.factor(isa), b.factor(isa), c.factor(isa)]);
    }
    for (rows, Leaf { halves, .. }) in group.iter_mut().zip(leaves) {
        let [a, b, c, d] = Complex::transpose_halves(*rows);
        let (a, b) = (a + b).pair_halves((a - b).times_conjugate(halves[0].factor(isa)));
        let (c, d) = (c + d).pair_halves((c - d).times_conjugate(halves[1].factor(isa)));
        *rows = [a, b, c, d];
    }
    for (rows, leaf) in group.iter_mut().zip(leaves) {
        *rows = join4(*rows, &splat_factors(isa, &leaf.across));
    }
}
