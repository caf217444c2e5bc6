//! Complex 2x2 matrices.

use std::ops::{Add, Mul, Sub};

pub(super) use realfft::num_complex::Complex64;

use crate::signal::spectrum::Complex32;

/// Stands in for a power of zero in a division.
pub(super) const TINY: f64 = 1e-60;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Matrix(pub [[Complex64; 2]; 2]);

/// The covariance of two signals.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Covariance {
    pub powers: [f64; 2],
    /// The first times the conjugate of the second.
    pub cross: Complex64,
}

pub(super) fn widen(value: Complex32) -> Complex64 {
    Complex64::new(value.re.into(), value.im.into())
}

impl Matrix {
    pub fn from_fn(entry: impl Fn(usize, usize) -> Complex64) -> Self {
        Self([[entry(0, 0), entry(0, 1)], [entry(1, 0), entry(1, 1)]])
    }

    /// The covariance M·C·M* that this matrix M makes of signals with the covariance C.
    pub fn transform(self, covariance: Covariance) -> Covariance {
        let half = self * covariance.matrix();
        let entry = |row: usize, column: usize| {
            half.0[row][0] * self.0[column][0].conj() + half.0[row][1] * self.0[column][1].conj()
        };
        Covariance { powers: [entry(0, 0).re, entry(1, 1).re], cross: entry(0, 1) }
    }

    /// The trace of itself times its adjoint.
    pub fn power(self) -> f64 {
        self.0.as_flattened().iter().map(Complex64::norm_sqr).sum()
    }
}

impl Mul for Matrix {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::from_fn(|row, column| self.0[row][0] * other.0[0][column] + self.0[row][1] * other.0[1][column])
    }
}

impl Covariance {
    /// The Hermitian part of `a·b*`: what two related signals with these gains add to a covariance.
    pub fn between(a: [Complex64; 2], b: [Complex64; 2]) -> Self {
        Self {
            powers: [0, 1].map(|at| (a[at] * b[at].conj()).re),
            cross: 0.5 * (a[0] * b[1].conj() + b[0] * a[1].conj()),
        }
    }

    /// The covariance of one signal of unit power that has these gains.
    pub fn of(gains: [Complex64; 2]) -> Self {
        Self { powers: gains.map(|gain| gain.norm_sqr()), cross: gains[0] * gains[1].conj() }
    }

    fn diagonal(power: f64) -> Self {
        Self { powers: [power; 2], cross: Complex64::ZERO }
    }

    pub fn matrix(self) -> Matrix {
        Matrix([[self.powers[0].into(), self.cross], [self.cross.conj(), self.powers[1].into()]])
    }

    pub fn trace(self) -> f64 {
        self.powers[0] + self.powers[1]
    }

    fn determinant(self) -> f64 {
        (self.powers[0] * self.powers[1] - self.cross.norm_sqr()).max(0.0)
    }

    /// The nearest covariance that two signals can have. Quantised correlations may describe one that none can.
    pub fn possible(self) -> Self {
        let powers = self.powers.map(|power| power.max(0.0));
        Self { powers, cross: self.cross * (powers[0] * powers[1] / self.cross.norm_sqr().max(TINY)).min(1.0).sqrt() }
    }

    /// The magnitude of the normalised cross term.
    pub fn coherence(self) -> f64 {
        (self.cross.norm_sqr() / (self.powers[0] * self.powers[1]).max(TINY)).min(1.0).sqrt()
    }

    /// The two eigenvalues, the larger first.
    fn eigenvalues(self) -> [f64; 2] {
        let radius = ((0.5 * (self.powers[0] - self.powers[1])).powi(2) + self.cross.norm_sqr()).sqrt();
        [0.5 * self.trace() + radius, 0.5 * self.trace() - radius]
    }

    /// Raises the smaller eigenvalue to this share of the larger, which bounds the inverse.
    pub fn floored(self, share: f64) -> Self {
        let [large, small] = self.eigenvalues();
        match share * large - small {
            _ if large < TINY => Self::diagonal(TINY),
            lack if lack > 0.0 => self + (Self::diagonal(large) - self) * (lack / (large - small)),
            _ => self,
        }
    }

    /// The matrix square root.
    pub fn root(self) -> Self {
        let root = self.determinant().sqrt();
        (self + Self::diagonal(root)) * (self.trace() + 2.0 * root).max(TINY * TINY).sqrt().recip()
    }

    /// The inverse, which is finite only after [`Self::floored`].
    pub fn inverse(self) -> Self {
        Self { powers: [self.powers[1], self.powers[0]], cross: -self.cross } * self.determinant().recip()
    }

    /// The gains with which one signal of unit power comes nearest to it. The first is real.
    pub fn principal(self) -> [Complex64; 2] {
        let [large, small] = self.eigenvalues();
        let share = if large > small { ((self.powers[0] - small) / (large - small)).clamp(0.0, 1.0) } else { 0.5 };
        let turn = if self.cross.norm_sqr() > 0.0 {
            self.cross.conj() / self.cross.norm_sqr().sqrt()
        } else {
            -Complex64::ONE
        };
        [(large.max(0.0) * share).sqrt().into(), turn * (large.max(0.0) * (1.0 - share)).sqrt()]
    }
}

impl Add for Covariance {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { powers: [0, 1].map(|at| self.powers[at] + other.powers[at]), cross: self.cross + other.cross }
    }
}

impl Sub for Covariance {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Covariance {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { powers: self.powers.map(|power| power * factor), cross: self.cross * factor }
    }
}
