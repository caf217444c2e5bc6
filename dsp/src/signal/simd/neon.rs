//! Two NEON registers, with fused multiply-add.

#![allow(unsafe_code, reason = "the compiler asks for it although every 64-bit ARM processor has NEON")]

use std::arch::aarch64::*;
use std::arch::asm;
use std::ops::{Add, Mul, Sub};

use super::complex::Split;
use super::{Floats, Isa, Lanes};

const _: () = assert!(cfg!(target_feature = "neon"));

#[derive(Clone, Copy)]
pub(crate) struct Neon;

/// The lower and the upper four lanes.
#[derive(Clone, Copy)]
pub(crate) struct Registers([float32x4_t; 2]);

/// Applies an instruction to the lower halves of its operands, and to their upper halves.
macro_rules! on_halves {
    ($intrinsic:ident($($operand:expr),*)) => {
        // SAFETY: the target has NEON, and the instruction works on registers alone.
        unsafe { Registers([$intrinsic($($operand.0[0]),*), $intrinsic($($operand.0[1]),*)]) }
    };
}

impl Isa for Neon {
    type Floats = Registers;
    type Complex = Split<Self>;

    #[inline(always)]
    fn load(self, lanes: &Lanes) -> Registers {
        Registers(pulp::cast(*lanes))
    }

    #[inline(always)]
    fn prefetch<T>(self, value: *const T) {
        // SAFETY: a prefetch has no effect but on the cache.
        unsafe { asm!("prfm pldl1keep, [{}]", in(reg) value, options(nostack, readonly, preserves_flags)) }
    }
}

macro_rules! registers_operator {
    ($($operator:ident $method:ident $intrinsic:ident),*) => {$(
        impl $operator for Registers {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                on_halves!($intrinsic(self, other))
            }
        }
    )*};
}
registers_operator!(Add add vaddq_f32, Sub sub vsubq_f32, Mul mul vmulq_f32);

impl Floats for Registers {
    #[inline(always)]
    fn lanes(self) -> Lanes {
        pulp::cast(self.0)
    }

    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        on_halves!(vfmaq_f32(self, a, b))
    }

    #[inline(always)]
    fn sub_product(self, a: Self, b: Self) -> Self {
        on_halves!(vfmsq_f32(self, a, b))
    }

    #[inline(always)]
    fn lower_halves(self, other: Self) -> Self {
        Self([self.0[0], other.0[0]])
    }

    #[inline(always)]
    fn upper_halves(self, other: Self) -> Self {
        Self([self.0[1], other.0[1]])
    }

    /// Two rounds of interleaving rows that lie two apart.
    #[inline(always)]
    fn transpose_halves([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let ac_low = on_halves!(vzip1q_f32(a, c));
        let ac_high = on_halves!(vzip2q_f32(a, c));
        let bd_low = on_halves!(vzip1q_f32(b, d));
        let bd_high = on_halves!(vzip2q_f32(b, d));
        [
            on_halves!(vzip1q_f32(ac_low, bd_low)),
            on_halves!(vzip2q_f32(ac_low, bd_low)),
            on_halves!(vzip1q_f32(ac_high, bd_high)),
            on_halves!(vzip2q_f32(ac_high, bd_high)),
        ]
    }
}
