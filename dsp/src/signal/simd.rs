//! Eight floats at a time, so that a kernel is written once and chosen at run time.
//!
//! Kernels must be `#[inline(always)]` and use plain loops: a closure that is not inlined loses
//! the instruction set of its caller.

use std::ops::{Add, Mul, Sub};

pub(crate) const LANES: usize = 8;

pub(crate) type Lanes = [f32; LANES];

/// An instruction set that this processor has.
pub(crate) trait Isa: Copy {
    type Floats: Floats;

    fn load(self, lanes: &Lanes) -> Self::Floats;

    /// Starts to fetch the cache line of `value`, where the instruction set can.
    #[inline(always)]
    fn prefetch<T>(self, _value: &T) {}

    #[inline(always)]
    fn splat(self, value: f32) -> Self::Floats {
        self.load(&[value; LANES])
    }
}

pub(crate) trait Floats: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    fn lanes(self) -> Lanes;
    /// `self + a * b`
    fn add_product(self, a: Self, b: Self) -> Self;
    /// `self - a * b`
    fn sub_product(self, a: Self, b: Self) -> Self;
    /// The lower half of `self`, then the lower half of `other`.
    fn lower_halves(self, other: Self) -> Self;
    fn upper_halves(self, other: Self) -> Self;
    /// Transposes the lower halves of four rows, and likewise their upper halves.
    fn transpose_halves(rows: [Self; 4]) -> [Self; 4];

    #[inline(always)]
    fn transpose(rows: [Self; LANES]) -> [Self; LANES] {
        let [a, b, c, d] = Self::transpose_halves([rows[0], rows[1], rows[2], rows[3]]);
        let [e, f, g, h] = Self::transpose_halves([rows[4], rows[5], rows[6], rows[7]]);
        let (lower, upper) = (Self::lower_halves, Self::upper_halves);
        [lower(a, e), lower(b, f), lower(c, g), lower(d, h), upper(a, e), upper(b, f), upper(c, g), upper(d, h)]
    }

    #[inline(always)]
    fn sum(self) -> f32 {
        let [a, b, c, d, e, f, g, h] = self.lanes();
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

/// Runs the body with the best instruction set at hand bound to the given name.
macro_rules! with_simd {
    (|$isa:ident| $body:expr) => {
        'dispatch: {
            #[cfg(target_arch = "x86_64")]
            if let Some($isa) = pulp::x86::V3::try_new() {
                break 'dispatch $isa.vectorize(
                    #[inline(always)]
                    || $body,
                );
            }
            let $isa = $crate::signal::simd::Baseline;
            $body
        }
    };
}
pub(crate) use with_simd;

pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let ((a_lanes, a_rest), (b_lanes, b_rest)) = (a.as_chunks::<{ 2 * LANES }>(), b.as_chunks::<{ 2 * LANES }>());
    let rest: f32 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    rest + with_simd!(|isa| {
        let mut sums = [isa.splat(0.0); 2];
        for (a, b) in a_lanes.iter().zip(b_lanes) {
            for ((sum, a), b) in sums.iter_mut().zip(a.as_chunks().0).zip(b.as_chunks().0) {
                *sum = sum.add_product(isa.load(a), isa.load(b));
            }
        }
        (sums[0] + sums[1]).sum()
    })
}

/// What every processor of the target has. The compiler maps its arrays to SSE2 or NEON.
#[derive(Clone, Copy)]
pub(crate) struct Baseline;

#[derive(Clone, Copy)]
pub(crate) struct Array(Lanes);

impl Isa for Baseline {
    type Floats = Array;

    #[inline(always)]
    fn load(self, lanes: &Lanes) -> Array {
        Array(*lanes)
    }
}

macro_rules! array_operator {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Array {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(std::array::from_fn(|lane| self.0[lane].$method(other.0[lane])))
            }
        }
    )*};
}
array_operator!(Add add, Sub sub, Mul mul);

impl Floats for Array {
    #[inline(always)]
    fn lanes(self) -> Lanes {
        self.0
    }

    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        self + a * b
    }

    #[inline(always)]
    fn sub_product(self, a: Self, b: Self) -> Self {
        self - a * b
    }

    #[inline(always)]
    fn lower_halves(self, other: Self) -> Self {
        let ([a, b, c, d, ..], [e, f, g, h, ..]) = (self.0, other.0);
        Self([a, b, c, d, e, f, g, h])
    }

    #[inline(always)]
    fn upper_halves(self, other: Self) -> Self {
        let ([.., a, b, c, d], [.., e, f, g, h]) = (self.0, other.0);
        Self([a, b, c, d, e, f, g, h])
    }

    #[inline(always)]
    fn transpose_halves(rows: [Self; 4]) -> [Self; 4] {
        std::array::from_fn(|column| Self(std::array::from_fn(|lane| rows[lane % 4].0[lane / 4 * 4 + column])))
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::{__m256, _MM_HINT_T0, _mm_prefetch};

    use pulp::x86::V3;

    use super::*;

    #[derive(Clone, Copy)]
    pub(crate) struct Register(__m256, V3);

    impl Isa for V3 {
        type Floats = Register;

        #[inline(always)]
        fn load(self, lanes: &Lanes) -> Register {
            Register(pulp::cast(*lanes), self)
        }

        #[inline(always)]
        fn prefetch<T>(self, value: &T) {
            // SAFETY: a prefetch has no effect but on the cache, and `V3` proves that the instruction exists.
            #[allow(unsafe_code)]
            unsafe {
                _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast())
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
}
