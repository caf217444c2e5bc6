//! Plain arrays, for a processor with nothing better, and as the oracle of the others.

use std::ops::{Add, Mul, Sub};

use super::complex::Split;
use super::{Floats, Isa, Lanes};

/// What every processor of the target has. The compiler maps its arrays to SSE2.
#[derive(Clone, Copy)]
pub(crate) struct Baseline;

#[derive(Clone, Copy)]
pub(crate) struct Array(Lanes);

impl Isa for Baseline {
    type Floats = Array;
    type Complex = Split<Self>;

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
