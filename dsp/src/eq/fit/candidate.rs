//! A filter as the optimiser sees it: its decibels at many frequencies, and their derivatives.

use std::f32::consts::{LN_10, PI};

use crate::eq::filter::{NOMINAL_RATE, tangent};
use crate::eq::{EqFilter, EqShape};
use crate::signal::simd::with_simd;

const DB_PER_NEPER: f32 = 10.0 / LN_10;

/// A filter whose values the optimiser may still move.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub shape: EqShape,
    /// The logarithm of the frequency's tangent, the gain in dB, and the logarithm of Q.
    pub values: [f32; 3],
}

/// `(α - βs)² + γs` in the squared frequency ratio `s`. Every cookbook filter's power is a ratio of two.
#[derive(Clone, Copy)]
struct Quadratic {
    /// α, β, and γ times Q², as powers of the cookbook's A.
    exponents: [f32; 3],
    factors: [f32; 3],
}

impl Candidate {
    /// A frequency as the first of the values.
    pub fn place_of(hz: f32) -> f32 {
        tangent(hz).ln() as f32
    }

    pub fn gain_db(self) -> f32 {
        self.values[1]
    }

    /// The filter, rounded as it will be written, so that a file holds exactly what was fitted.
    pub fn filter(self) -> EqFilter {
        let [place, gain, log_q] = self.values;
        let round = |value: f32, steps: f32| (value * steps).round() / steps;
        let hz = place.exp().atan() * NOMINAL_RATE / PI;
        EqFilter {
            shape: self.shape,
            hz: round(hz, if hz < 1000.0 { 10.0 } else { 1.0 }),
            gain_db: round(gain, 100.0),
            q: round(log_q.exp(), 1000.0),
        }
    }

    /// Writes the gain at the frequencies whose squared tangents are `squares`.
    pub fn response(self, squares: &[f32], decibels: &mut [f32]) {
        // Copies inside the kernel stay in registers.
        with_simd!(|_isa| {
            let (scale, above, below, lift) = self.parts();
            let level = lift * self.gain_db();
            for (db, square) in decibels.iter_mut().zip(squares) {
                *db = level + DB_PER_NEPER * ln(above.at(square * scale) / below.at(square * scale));
            }
        })
    }

    /// The response's derivative by each of the values.
    pub fn derivatives(self, squares: &[f32], [by_place, by_gain, by_q]: [&mut [f32]; 3]) {
        with_simd!(|_isa| {
            let (scale, above, below, lift) = self.parts();
            let count = squares.len();
            let by_place = &mut by_place[..count];
            let by_gain = &mut by_gain[..count];
            let by_q = &mut by_q[..count];
            for at in 0..count {
                let above = above.slopes(squares[at] * scale);
                let below = below.slopes(squares[at] * scale);
                by_place[at] = -2.0 * DB_PER_NEPER * (above[0] - below[0]);
                by_gain[at] = lift + 0.25 * (above[1] - below[1]);
                by_q[at] = -2.0 * DB_PER_NEPER * (above[2] - below[2]);
            }
        })
    }

    /// What turns a squared tangent into `s`, the two quadratics, and the share of the gain that stands before them.
    fn parts(self) -> (f32, Quadratic, Quadratic, f32) {
        let [place, gain, log_q] = self.values;
        let quadratic = |exponents: [f32; 3]| {
            let [alpha, beta, gamma] = exponents.map(|exponent| (exponent * gain * LN_10 / 40.0).exp());
            Quadratic { exponents, factors: [alpha, beta, gamma * (-2.0 * log_q).exp()] }
        };
        let (above, below, lift) = match self.shape {
            EqShape::LowShelf => ([1.0, 0.0, 1.0], [0.0, 1.0, 1.0], 0.5),
            EqShape::HighShelf => ([0.0, 1.0, 1.0], [1.0, 0.0, 1.0], 0.5),
            _ => ([0.0, 0.0, 2.0], [0.0, 0.0, -2.0], 0.0),
        };
        ((-2.0 * place).exp(), quadratic(above), quadratic(below), lift)
    }
}

impl Quadratic {
    #[inline(always)]
    fn at(self, s: f32) -> f32 {
        let [alpha, beta, gamma] = self.factors;
        (alpha - beta * s) * (alpha - beta * s) + gamma * s
    }

    /// The derivatives of its logarithm by those of `s`, of A and of Q⁻².
    #[inline(always)]
    fn slopes(self, s: f32) -> [f32; 3] {
        let [alpha, beta, gamma] = self.factors;
        let [i, j, k] = self.exponents;
        let twice = 2.0 * (alpha - beta * s);
        let band = gamma * s;
        let inverse = 1.0 / self.at(s);
        [(band - twice * beta * s) * inverse, (twice * (i * alpha - j * beta * s) + k * band) * inverse, band * inverse]
    }
}

/// The logarithm of a positive number to 1e-6. Unlike the library's, it vectorises.
#[inline(always)]
fn ln(value: f32) -> f32 {
    let exponent = (value.to_bits() as i32 - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((value.to_bits() as i32 - (exponent << 23)) as u32);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    exponent as f32 * std::f32::consts::LN_2
        + ratio * (2.0 + square * (2.0 / 3.0 + square * (0.4 + square * 2.0 / 7.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn responses_are_the_filters_and_derivatives_are_their_differences() {
        let frequencies = [20.0, 300.0, 900.0, 1100.0, 4000.0, 20_000.0];
        let squares = frequencies.map(|hz| tangent(hz).powi(2) as f32);
        let response = |candidate: Candidate| {
            let mut decibels = [0.0; 6];
            candidate.response(&squares, &mut decibels);
            decibels
        };
        for shape in [EqShape::Peak, EqShape::LowShelf, EqShape::HighShelf] {
            let candidate = Candidate { shape, values: [Candidate::place_of(1000.0), -7.0, 0.8f32.ln()] };
            let mut slopes = [[0.0; 6]; 3];
            candidate.derivatives(&squares, slopes.each_mut().map(|row| &mut row[..]));
            for (at, hz) in frequencies.into_iter().enumerate() {
                assert!((response(candidate)[at] - candidate.filter().response_db(hz)).abs() < 1e-3);
                for (value, slopes) in slopes.iter().enumerate() {
                    let [mut less, mut more] = [candidate; 2];
                    less.values[value] -= 0.01;
                    more.values[value] += 0.01;
                    assert!(((response(more)[at] - response(less)[at]) / 0.02 - slopes[at]).abs() < 0.01);
                }
            }
        }
    }
}
