//! One AVX register, with fused multiply-add.

use std::arch::x86_64::{__m256, _MM_HINT_T0, _mm_prefetch};
use std::ops::{Add, Mul, Sub};

use pulp::x86::V3;

use super::complex::Split;
use super::{Floats, Isa, Lanes};

#[derive(Clone, Copy)]
pub(crate) struct Register(__m256, V3);

impl Isa for V3 {
    type Floats = Register;
    type Complex = Split<Self>;

    #[inline(always)]
    fn load(self, lanes: &Lanes) -> Register {
        Register(pulp::cast(*lanes), self)
    }

    #[inline(always)]
    fn prefetch<T>(self, value: *const T) {
        // SAFETY: a prefetch has no effect but on the cache, and `V3` proves that the instruction exists.
        #[allow(unsafe_code)]
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(value.cast())
        }
    }
}

macro_rules! register_operator {
    ($($operator:ident $method:ident $intrinsic:ident),*) => {$(
        impl $operator for Register {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.1.avx.$intrinsic(self.0, other.0), self.1)
            }
        }
    )*};
}
register_operator!(Add add _mm256_add_ps, Sub sub _mm256_sub_ps, Mul mul _mm256_mul_ps);

impl Floats for Register {
    #[inline(always)]
    fn lanes(self) -> Lanes {
        pulp::cast(self.0)
    }

    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        Self(self.1.fma._mm256_fmadd_ps(a.0, b.0, self.0), self.1)
    }

    #[inline(always)]
    fn sub_product(self, a: Self, b: Self) -> Self {
        Self(self.1.fma._mm256_fnmadd_ps(a.0, b.0, self.0), self.1)
    }

    #[inline(always)]
    fn lower_halves(self, other: Self) -> Self {
        Self(self.1.avx._mm256_permute2f128_ps::<0x20>(self.0, other.0), self.1)
    }

    #[inline(always)]
    fn upper_halves(self, other: Self) -> Self {
        Self(self.1.avx._mm256_permute2f128_ps::<0x31>(self.0, other.0), self.1)
    }

    #[inline(always)]
    fn transpose_halves([Self(a, isa), Self(b, _), Self(c, _), Self(d, _)]: [Self; 4]) -> [Self; 4] {
        let (ab_low, ab_high) = (isa.avx._mm256_unpacklo_ps(a, b), isa.avx._mm256_unpackhi_ps(a, b));
        let (cd_low, cd_high) = (isa.avx._mm256_unpacklo_ps(c, d), isa.avx._mm256_unpackhi_ps(c, d));
        [
            Self(isa.avx._mm256_shuffle_ps::<0x44>(ab_low, cd_low), isa),
            Self(isa.avx._mm256_shuffle_ps::<0xEE>(ab_low, cd_low), isa),
            Self(isa.avx._mm256_shuffle_ps::<0x44>(ab_high, cd_high), isa),
            Self(isa.avx._mm256_shuffle_ps::<0xEE>(ab_high, cd_high), isa),
        ]
    }
}
