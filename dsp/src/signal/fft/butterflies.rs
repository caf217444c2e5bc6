//! The radix-4 butterflies, and the rows that they work on.

use std::ops::Range;

use super::{ROWS, Radix4};
use crate::signal::simd::{Bins, Complex, Factor, Isa};

/// The same columns of rows that lie `stride` apart. Their equal lengths spare a loop its bounds checks.
#[inline(always)]
pub(super) fn rows<'a, T, const COUNT: usize>(all: &'a [T], stride: usize, columns: &Range<usize>) -> [&'a [T]; COUNT] {
    let mut rows = [&all[..0]; COUNT];
    for (index, row) in rows.iter_mut().enumerate() {
        *row = &all[index * stride + columns.start..][..columns.len()];
    }
    rows
}

#[inline(always)]
pub(super) fn rows_mut<'a, T, const COUNT: usize>(
    mut all: &'a mut [T],
    stride: usize,
    columns: &Range<usize>,
) -> [&'a mut [T]; COUNT] {
    let mut rows: [&mut [T]; COUNT] = std::array::from_fn(|_| Default::default());
    for row in &mut rows {
        let whole;
        (whole, all) = all.split_at_mut(stride);
        *row = &mut whole[columns.start..][..columns.len()];
    }
    rows
}

#[inline(always)]
pub(super) fn load4<I: Isa>(isa: I, [a, b, c, d]: &[Bins; ROWS]) -> [I::Complex; ROWS] {
    [a.load(isa), b.load(isa), c.load(isa), d.load(isa)]
}

#[inline(always)]
pub(super) fn splat_factors<I: Isa>(isa: I, [a, b, c]: &Radix4) -> [Factor<I>; 3] {
    [[isa.gain(a[0]), isa.gain(a[1])], [isa.gain(b[0]), isa.gain(b[1])], [isa.gain(c[0]), isa.gain(c[1])]]
}

/// Evaluates a polynomial at the powers of i. The inverse is the same with outputs 1.. reversed.
#[inline(always)]
fn dft4<C: Complex>([a, b, c, d]: [C; 4]) -> [C; 4] {
    let (even, odd) = (a + c, b + d);
    let (first, third) = (a - c).plus_minus_turned(b - d);
    [even + odd, first, even - odd, third]
}

#[inline(always)]
pub(super) fn split4<C: Complex>([a, b, c, d]: [C; 4], factors: &[[C::Gains; 2]; 3]) -> [C; 4] {
    dft4([a, b.times(factors[0]), c.times(factors[1]), d.times(factors[2])])
}

#[inline(always)]
pub(super) fn join4<C: Complex>(rows: [C; 4], factors: &[[C::Gains; 2]; 3]) -> [C; 4] {
    let [a, d, c, b] = dft4(rows);
    [a, b.times_conjugate(factors[0]), c.times_conjugate(factors[1]), d.times_conjugate(factors[2])]
}

/// Splits a node into four in place, or joins them.
#[inline(always)]
pub(super) fn inner_pass<I: Isa, const FORWARD: bool>(isa: I, node: &mut [Bins], factors: &Radix4) {
    let factors = splat_factors(isa, factors);
    let (upper, lower) = node.split_at_mut(node.len() / 2);
    let ((a, b), (c, d)) = (upper.split_at_mut(upper.len() / 2), lower.split_at_mut(lower.len() / 2));
    for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
        let rows = [a.load(isa), b.load(isa), c.load(isa), d.load(isa)];
        let rows = if FORWARD { split4(rows, &factors) } else { join4(rows, &factors) };
        (*a, *b, *c, *d) = (rows[0].bins(), rows[1].bins(), rows[2].bins(), rows[3].bins());
    }
}
