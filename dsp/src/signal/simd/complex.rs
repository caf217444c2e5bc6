//! Eight complex numbers, in memory and in registers.

use std::ops::{Add, Sub};

use super::{Floats, Isa, Lanes, RUN};

/// Eight bins with their real and imaginary parts apart, filling one cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Bins {
    pub re: Lanes,
    pub im: Lanes,
}

/// Eight real numbers, in the form in which they multiply complex ones.
pub(crate) type Gains<I> = <<I as Isa>::Complex as Complex>::Gains;

/// Eight complex numbers in that form: the real parts, then the imaginary ones.
pub(crate) type Factor<I> = [Gains<I>; 2];

impl Bins {
    /// The bins multiplied by i, which is a quarter turn.
    #[inline(always)]
    pub fn turned(self) -> Self {
        Self { re: self.im.map(|im| -im), im: self.re }
    }

    #[inline(always)]
    pub fn load<I: Isa>(&self, isa: I) -> I::Complex {
        Complex::load(isa, self)
    }

    #[inline(always)]
    pub fn factor<I: Isa>(&self, isa: I) -> Factor<I> {
        [isa.gains(&self.re), isa.gains(&self.im)]
    }
}

/// Eight complex numbers in registers.
pub(crate) trait Complex: Copy + Add<Output = Self> + Sub<Output = Self> {
    type Isa;
    type Gains: Copy;
    /// A sum of many products, in the form that takes the fewest instructions for each.
    type Total: Copy;

    /// Whether the registers hold eight totals and their operands.
    const IS_WIDE: bool;

    fn load(isa: Self::Isa, bins: &Bins) -> Self;
    fn from_parts(isa: Self::Isa, re: &Lanes, im: &Lanes) -> Self;
    fn gains(isa: Self::Isa, lanes: &Lanes) -> Self::Gains;
    fn bins(self) -> Bins;

    /// The reverse of [`Isa::load_run`].
    #[inline(always)]
    fn run(self) -> [f32; RUN] {
        pulp::cast(self.bins())
    }

    fn times(self, factor: [Self::Gains; 2]) -> Self;
    fn times_conjugate(self, factor: [Self::Gains; 2]) -> Self;
    /// A total that starts from this.
    fn begin_total(self) -> Self::Total;
    /// `total + self * factor`
    fn add_product_to(self, total: Self::Total, factor: [Self::Gains; 2]) -> Self::Total;
    fn end_total(total: Self::Total) -> Self;
    fn scaled(self, gains: Self::Gains) -> Self;
    /// `self + other * gains`
    fn add_scaled(self, other: Self, gains: Self::Gains) -> Self;
    /// Adds the product of the real parts to the real part, and that of the imaginary parts to the imaginary one.
    fn add_products_of_parts(self, a: Self, b: Self) -> Self;
    /// The sum of all sixteen parts.
    fn sum_of_parts(self) -> f32;
    /// `self + i * other` and `self - i * other`
    fn plus_minus_turned(self, other: Self) -> (Self, Self);

    /// The lower halves of both, and their upper halves. Doing it again undoes it.
    fn pair_halves(self, other: Self) -> (Self, Self);
    /// Transposes the lower halves of four rows, and likewise their upper halves.
    fn transpose_halves(rows: [Self; 4]) -> [Self; 4];
}

/// The form for registers that are too narrow for both parts.
#[derive(Clone, Copy)]
pub(crate) struct Split<I: Isa> {
    re: I::Floats,
    im: I::Floats,
}

impl<I: Isa> Complex for Split<I> {
    type Isa = I;
    type Gains = I::Floats;
    type Total = Self;

    const IS_WIDE: bool = false;

    #[inline(always)]
    fn load(isa: I, bins: &Bins) -> Self {
        Self::from_parts(isa, &bins.re, &bins.im)
    }

    #[inline(always)]
    fn from_parts(isa: I, re: &Lanes, im: &Lanes) -> Self {
        Self { re: isa.load(re), im: isa.load(im) }
    }

    #[inline(always)]
    fn gains(isa: I, lanes: &Lanes) -> I::Floats {
        isa.load(lanes)
    }

    #[inline(always)]
    fn bins(self) -> Bins {
        Bins { re: self.re.lanes(), im: self.im.lanes() }
    }

    #[inline(always)]
    fn times(self, [re, im]: [I::Floats; 2]) -> Self {
        Self { re: (self.re * re).sub_product(self.im, im), im: (self.im * re).add_product(self.re, im) }
    }

    #[inline(always)]
    fn times_conjugate(self, [re, im]: [I::Floats; 2]) -> Self {
        Self { re: (self.re * re).add_product(self.im, im), im: (self.im * re).sub_product(self.re, im) }
    }

    #[inline(always)]
    fn begin_total(self) -> Self {
        self
    }

    #[inline(always)]
    fn add_product_to(self, total: Self, [re, im]: [I::Floats; 2]) -> Self {
        Self {
            re: total.re.add_product(self.re, re).sub_product(self.im, im),
            im: total.im.add_product(self.im, re).add_product(self.re, im),
        }
    }

    #[inline(always)]
    fn end_total(total: Self) -> Self {
        total
    }

    #[inline(always)]
    fn scaled(self, gains: I::Floats) -> Self {
        Self { re: self.re * gains, im: self.im * gains }
    }

    #[inline(always)]
    fn add_scaled(self, other: Self, gains: I::Floats) -> Self {
        Self { re: self.re.add_product(other.re, gains), im: self.im.add_product(other.im, gains) }
    }

    #[inline(always)]
    fn add_products_of_parts(self, a: Self, b: Self) -> Self {
        Self { re: self.re.add_product(a.re, b.re), im: self.im.add_product(a.im, b.im) }
    }

    #[inline(always)]
    fn sum_of_parts(self) -> f32 {
        (self.re + self.im).sum()
    }

    #[inline(always)]
    fn plus_minus_turned(self, other: Self) -> (Self, Self) {
        (
            Self { re: self.re - other.im, im: self.im + other.re },
            Self { re: self.re + other.im, im: self.im - other.re },
        )
    }

    #[inline(always)]
    fn pair_halves(self, other: Self) -> (Self, Self) {
        (
            Self { re: self.re.lower_halves(other.re), im: self.im.lower_halves(other.im) },
            Self { re: self.re.upper_halves(other.re), im: self.im.upper_halves(other.im) },
        )
    }

    #[inline(always)]
    fn transpose_halves([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let re = Floats::transpose_halves([a.re, b.re, c.re, d.re]);
        let im = Floats::transpose_halves([a.im, b.im, c.im, d.im]);
        [
            Self { re: re[0], im: im[0] },
            Self { re: re[1], im: im[1] },
            Self { re: re[2], im: im[2] },
            Self { re: re[3], im: im[3] },
        ]
    }
}

impl<I: Isa> Add for Split<I> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<I: Isa> Sub for Split<I> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}
