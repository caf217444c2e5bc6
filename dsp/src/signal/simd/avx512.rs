//! Eight complex numbers in one AVX-512 register. Real numbers stay in AVX registers, of which there are twice as many.

use std::arch::x86_64::__m512;
use std::ops::{Add, Sub};

use pulp::x86::{V3, V4};

use super::avx2::Register;
use super::{Bins, Complex, Floats, Isa, LANES, Lanes};

impl Isa for V4 {
    type Floats = Register;
    type Complex = Packed;

    #[inline(always)]
    fn load(self, lanes: &Lanes) -> Register {
        V3::load(*self, lanes)
    }

    #[inline(always)]
    fn prefetch<T>(self, value: *const T) {
        V3::prefetch(*self, value);
    }
}

/// The real parts in the lower half, and the imaginary parts in the upper.
#[derive(Clone, Copy)]
pub(crate) struct Packed(__m512, V4);

impl Packed {
    #[inline(always)]
    fn swapped(self) -> Self {
        Self(self.1.avx512f._mm512_shuffle_f32x4::<0x4E>(self.0, self.0), self.1)
    }

    /// These signs make a quarter turn of swapping the parts.
    #[inline(always)]
    fn signs(one: f32) -> __m512 {
        pulp::cast([[-one; LANES], [one; LANES]])
    }

    #[inline(always)]
    fn signed(self, values: __m512) -> __m512 {
        self.1.avx512dq._mm512_xor_ps(values, Self::signs(0.0))
    }

    #[inline(always)]
    fn sub_scaled(self, other: Self, gains: __m512) -> Self {
        Self(self.1.avx512f._mm512_fnmadd_ps(other.0, gains, self.0), self.1)
    }
}

impl Complex for Packed {
    type Isa = V4;
    /// Both halves hold the same.
    type Gains = __m512;
    /// The products with the factors' real parts, and those with their imaginary parts. Only the total is turned.
    type Total = [Self; 2];

    const IS_WIDE: bool = true;

    #[inline(always)]
    fn load(isa: V4, bins: &Bins) -> Self {
        Self(pulp::cast(*bins), isa)
    }

    #[inline(always)]
    fn from_parts(isa: V4, re: &Lanes, im: &Lanes) -> Self {
        let lower = isa.avx512f._mm512_castps256_ps512(pulp::cast(*re));
        Self(isa.avx512dq._mm512_insertf32x8::<1>(lower, pulp::cast(*im)), isa)
    }

    #[inline(always)]
    fn gains(isa: V4, lanes: &Lanes) -> __m512 {
        isa.avx512dq._mm512_broadcast_f32x8(pulp::cast(*lanes))
    }

    #[inline(always)]
    fn bins(self) -> Bins {
        pulp::cast(self.0)
    }

    #[inline(always)]
    fn times(self, [re, im]: [__m512; 2]) -> Self {
        self.scaled(re).add_scaled(self.swapped(), self.signed(im))
    }

    #[inline(always)]
    fn times_conjugate(self, [re, im]: [__m512; 2]) -> Self {
        self.scaled(re).sub_scaled(self.swapped(), self.signed(im))
    }

    #[inline(always)]
    fn begin_total(self) -> [Self; 2] {
        [self, Self(self.1.avx512f._mm512_setzero_ps(), self.1)]
    }

    #[inline(always)]
    fn add_product_to(self, [by_re, by_im]: [Self; 2], [re, im]: [__m512; 2]) -> [Self; 2] {
        [by_re.add_scaled(self, re), by_im.add_scaled(self, im)]
    }

    #[inline(always)]
    fn end_total([by_re, by_im]: [Self; 2]) -> Self {
        by_re.plus_minus_turned(by_im).0
    }

    #[inline(always)]
    fn scaled(self, gains: __m512) -> Self {
        Self(self.1.avx512f._mm512_mul_ps(self.0, gains), self.1)
    }

    #[inline(always)]
    fn add_scaled(self, other: Self, gains: __m512) -> Self {
        Self(self.1.avx512f._mm512_fmadd_ps(other.0, gains, self.0), self.1)
    }

    #[inline(always)]
    fn add_products_of_parts(self, a: Self, b: Self) -> Self {
        self.add_scaled(a, b.0)
    }

    #[inline(always)]
    fn sum_of_parts(self) -> f32 {
        self.1.load(&(self + self.swapped()).bins().re).sum()
    }

    #[inline(always)]
    fn plus_minus_turned(self, other: Self) -> (Self, Self) {
        (self.add_scaled(other.swapped(), Self::signs(1.0)), self.sub_scaled(other.swapped(), Self::signs(1.0)))
    }

    #[inline(always)]
    fn pair_halves(self, other: Self) -> (Self, Self) {
        let lower = pulp::cast([0u32, 1, 2, 3, 16, 17, 18, 19, 8, 9, 10, 11, 24, 25, 26, 27]);
        let upper = pulp::cast([4u32, 5, 6, 7, 20, 21, 22, 23, 12, 13, 14, 15, 28, 29, 30, 31]);
        (
            Self(self.1.avx512f._mm512_permutex2var_ps(self.0, lower, other.0), self.1),
            Self(self.1.avx512f._mm512_permutex2var_ps(self.0, upper, other.0), self.1),
        )
    }

    #[inline(always)]
    fn transpose_halves([Self(a, isa), Self(b, _), Self(c, _), Self(d, _)]: [Self; 4]) -> [Self; 4] {
        let (ab_low, ab_high) = (isa.avx512f._mm512_unpacklo_ps(a, b), isa.avx512f._mm512_unpackhi_ps(a, b));
        let (cd_low, cd_high) = (isa.avx512f._mm512_unpacklo_ps(c, d), isa.avx512f._mm512_unpackhi_ps(c, d));
        [
            Self(isa.avx512f._mm512_shuffle_ps::<0x44>(ab_low, cd_low), isa),
            Self(isa.avx512f._mm512_shuffle_ps::<0xEE>(ab_low, cd_low), isa),
            Self(isa.avx512f._mm512_shuffle_ps::<0x44>(ab_high, cd_high), isa),
            Self(isa.avx512f._mm512_shuffle_ps::<0xEE>(ab_high, cd_high), isa),
        ]
    }
}

impl Add for Packed {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.1.avx512f._mm512_add_ps(self.0, other.0), self.1)
    }
}

impl Sub for Packed {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.1.avx512f._mm512_sub_ps(self.0, other.0), self.1)
    }
}
