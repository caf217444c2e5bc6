//! Eight floats at a time, so that a kernel is written once and chosen at run time.
//!
//! Kernels must be `#[inline(always)]` and use plain loops: a closure that is not inlined loses
//! the instruction set of its caller.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(any(test, not(target_arch = "aarch64")))]
mod baseline;
mod complex;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(target_arch = "x86_64")]
pub(crate) mod x86;

use std::ops::{Add, Mul, Sub};

#[cfg(any(test, not(target_arch = "aarch64")))]
pub(crate) use self::baseline::Baseline;
pub(crate) use self::complex::{Bins, Complex, Factor, Gains};
#[cfg(target_arch = "aarch64")]
pub(crate) use self::neon::Neon;

pub(crate) const LANES: usize = 8;

/// So many real samples travel as eight complex numbers, as long as only real gains meet them.
pub(crate) const RUN: usize = 2 * LANES;

pub(crate) type Lanes = [f32; LANES];

/// An instruction set that this processor has.
pub(crate) trait Isa: Copy {
    type Floats: Floats;
    type Complex: Complex<Isa = Self>;

    fn load(self, lanes: &Lanes) -> Self::Floats;

    /// Starts to fetch the cache line of `value`, where the instruction set can. It may point anywhere.
    #[inline(always)]
    fn prefetch<T>(self, _value: *const T) {}

    #[inline(always)]
    fn splat(self, value: f32) -> Self::Floats {
        self.load(&[value; LANES])
    }

    #[inline(always)]
    fn gains(self, lanes: &Lanes) -> Gains<Self> {
        Self::Complex::gains(self, lanes)
    }

    #[inline(always)]
    fn load_run(self, run: &[f32; RUN]) -> Self::Complex {
        pulp::cast::<_, Bins>(*run).load(self)
    }

    /// The same gain in every lane.
    #[inline(always)]
    fn gain(self, value: f32) -> Gains<Self> {
        self.gains(&[value; LANES])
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
#[cfg(target_arch = "x86_64")]
macro_rules! with_simd {
    (|$isa:ident| $body:expr) => {
        match $crate::signal::simd::x86::best() {
            $crate::signal::simd::x86::Best::Avx512($isa) => $isa.vectorize($crate::signal::simd::x86::once(
                #[inline(always)]
                || $body,
            )),
            $crate::signal::simd::x86::Best::Avx2($isa) => $isa.vectorize($crate::signal::simd::x86::once(
                #[inline(always)]
                || $body,
            )),
            $crate::signal::simd::x86::Best::Baseline => {
                let $isa = $crate::signal::simd::Baseline;
                $crate::signal::simd::x86::out_of_line(|| $body)
            }
        }
    };
}

#[cfg(not(target_arch = "x86_64"))]
macro_rules! with_simd {
    (|$isa:ident| $body:expr) => {{
        #[cfg(target_arch = "aarch64")]
        let $isa = $crate::signal::simd::Neon;
        #[cfg(not(target_arch = "aarch64"))]
        let $isa = $crate::signal::simd::Baseline;
        $body
    }};
}
pub(crate) use with_simd;

/// Runs a check with every instruction set that this processor has, and not only with the best.
#[cfg(test)]
pub(crate) fn with_each_isa(mut check: impl FnMut()) {
    #[cfg(target_arch = "x86_64")]
    for isa in x86::usable().skip(1) {
        x86::CHOSEN.set(Some(isa));
        check();
        x86::CHOSEN.set(None);
    }
    check();
}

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn this_processors_instructions_do_what_scalar_code_does() {
        with_each_isa(check_floats);
        with_each_isa(check_complex);
    }

    fn check_complex() {
        use num_complex::Complex32;
        let mut random = fastrand::Rng::with_seed(2);
        let [a, b, c] = [0; 3].map(|_| pulp::cast::<[f32; RUN], Bins>(std::array::from_fn(|_| random.f32() - 0.5)));
        let (results, dot) = with_simd!(|isa| {
            let (x, y, factor) = (a.load(isa), b.load(isa), c.factor(isa));
            let total = Complex::end_total(y.add_product_to(x.begin_total(), factor));
            let (plus, minus) = x.plus_minus_turned(y);
            let results = [x.times(factor), x.times_conjugate(factor), total, plus, minus, x.add_scaled(y, factor[0])];
            (results.map(Complex::bins), Bins::default().load(isa).add_products_of_parts(x, y).sum_of_parts())
        });
        let mut wanted_dot = 0.0;
        for lane in 0..LANES {
            let at = |bins: Bins| Complex32::new(bins.re[lane], bins.im[lane]);
            let [x, y, z] = [a, b, c].map(at);
            let wanted = [x * z, x * z.conj(), x + y * z, x + Complex32::I * y, x - Complex32::I * y, x + y * z.re];
            assert!(results.into_iter().zip(wanted).all(|(found, wanted)| (at(found) - wanted).norm() < 1e-6));
            wanted_dot += (x * y.conj()).re;
        }
        assert!((dot - wanted_dot).abs() < 1e-6);
    }

    fn check_floats() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let rows: [Lanes; LANES] = std::array::from_fn(|_| std::array::from_fn(|_| random.f32() - 0.5));
            let [a, b, c, ..] = rows;
            let (results, transposed) = with_simd!(|isa| {
                let [a, b, c] = [a, b, c].map(|lanes| isa.load(&lanes));
                let results = [a + b, a - b, a * b, a.add_product(b, c), a.sub_product(b, c)];
                (results.map(Floats::lanes), Floats::transpose(rows.map(|row| isa.load(&row))).map(Floats::lanes))
            });
            for lane in 0..LANES {
                let (a, b, c) = (a[lane], b[lane], c[lane]);
                let [sum, difference, product, added, taken] = results.map(|result| result[lane]);
                assert_eq!([sum, difference, product], [a + b, a - b, a * b]);
                // MinGW's `fmaf` rounds wrongly, and this product is exact.
                let exact = f64::from(b) * f64::from(c);
                let is_fused = [added, taken] == [exact, -exact].map(|product| (f64::from(a) + product) as f32);
                assert!(is_fused || (!cfg!(target_arch = "aarch64") && [added, taken] == [a + b * c, a - b * c]));
                assert_eq!(transposed[lane], rows.map(|row| row[lane]));
            }
        }
    }
}
