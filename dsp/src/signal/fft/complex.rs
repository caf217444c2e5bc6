//! Eight complex numbers, in memory and in registers, and the butterflies on them.

use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::{Add, Sub};

use crate::signal::simd::{Floats, Isa, LANES, Lanes};

/// Eight bins with their real and imaginary parts apart, filling one cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub(crate) struct Bins {
    pub re: Lanes,
    pub im: Lanes,
}

#[derive(Clone, Copy)]
pub(crate) struct Complex<F> {
    pub re: F,
    pub im: F,
}

impl Bins {
    #[inline(always)]
    pub fn load<I: Isa>(&self, isa: I) -> Complex<I::Floats> {
        Complex { re: isa.load(&self.re), im: isa.load(&self.im) }
    }
}

#[inline(always)]
pub(crate) fn splat<I: Isa>(isa: I, [re, im]: [f32; 2]) -> Complex<I::Floats> {
    Complex { re: isa.splat(re), im: isa.splat(im) }
}

impl<F: Floats> Complex<F> {
    #[inline(always)]
    pub fn bins(self) -> Bins {
        Bins { re: self.re.lanes(), im: self.im.lanes() }
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self {
            re: (self.re * other.re).sub_product(self.im, other.im),
            im: (self.re * other.im).add_product(self.im, other.re),
        }
    }

    #[inline(always)]
    pub fn times_conjugate(self, other: Self) -> Self {
        Self {
            re: (self.re * other.re).add_product(self.im, other.im),
            im: (self.im * other.re).sub_product(self.re, other.im),
        }
    }

    /// `self + a * b`
    #[inline(always)]
    pub fn add_product(self, a: Self, b: Self) -> Self {
        Self {
            re: self.re.add_product(a.re, b.re).sub_product(a.im, b.im),
            im: self.im.add_product(a.re, b.im).add_product(a.im, b.re),
        }
    }

    /// `self + i * other` and `self - i * other`
    #[inline(always)]
    fn plus_minus_turned(self, other: Self) -> (Self, Self) {
        (
            Self { re: self.re - other.im, im: self.im + other.re },
            Self { re: self.re + other.im, im: self.im - other.re },
        )
    }
}

impl<F: Floats> Add for Complex<F> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<F: Floats> Sub for Complex<F> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

/// Evaluates a polynomial at the powers of i. The inverse is the same with outputs 1.. reversed.
#[inline(always)]
pub(super) fn dft4<F: Floats>([a, b, c, d]: [Complex<F>; 4]) -> [Complex<F>; 4] {
    let (even, odd) = (a + c, b + d);
    let (first, third) = (a - c).plus_minus_turned(b - d);
    [even + odd, first, even - odd, third]
}

/// Evaluates a polynomial at the eighth roots of one. The inverse is the same with outputs 1.. reversed.
#[inline(always)]
pub(super) fn dft8<I: Isa>(isa: I, x: [Complex<I::Floats>; LANES]) -> [Complex<I::Floats>; LANES] {
    let even = dft4([x[0], x[2], x[4], x[6]]);
    let odd = dft4([x[1], x[3], x[5], x[7]]);
    let root = isa.splat(FRAC_1_SQRT_2);
    let (difference_1, sum_1) = (odd[1].re - odd[1].im, odd[1].re + odd[1].im);
    let (difference_3, sum_3) = (odd[3].re - odd[3].im, odd[3].re + odd[3].im);
    let (second, sixth) = even[2].plus_minus_turned(odd[2]);
    [
        even[0] + odd[0],
        Complex { re: even[1].re.add_product(root, difference_1), im: even[1].im.add_product(root, sum_1) },
        second,
        Complex { re: even[3].re.sub_product(root, sum_3), im: even[3].im.add_product(root, difference_3) },
        even[0] - odd[0],
        Complex { re: even[1].re.sub_product(root, difference_1), im: even[1].im.sub_product(root, sum_1) },
        sixth,
        Complex { re: even[3].re.add_product(root, sum_3), im: even[3].im.sub_product(root, difference_3) },
    ]
}

#[inline(always)]
pub(super) fn transpose<F: Floats>(mut rows: [Complex<F>; LANES]) -> [Complex<F>; LANES] {
    let (mut re, mut im) = ([rows[0].re; LANES], [rows[0].im; LANES]);
    for row in 0..LANES {
        (re[row], im[row]) = (rows[row].re, rows[row].im);
    }
    let (re, im) = (F::transpose(re), F::transpose(im));
    for row in 0..LANES {
        rows[row] = Complex { re: re[row], im: im[row] };
    }
    rows
}
