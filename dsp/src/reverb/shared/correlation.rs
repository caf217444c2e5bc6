//! Mixes a set of signals so that they correlate with each other as the room's tails do.

use std::ops::Range;

use crate::signal::add_scaled;
use crate::signal::solve::Cholesky;
use crate::signal::spectrum::{Complex32, real_dot};

/// Descent steps per correction. They work on the small matrices, so they are cheap.
const STEPS: usize = 4;

/// How much the level of one signal on all speakers counts beside that of every pair.
const WEIGHT_OF_ALL: f32 = 1.5;

/// A square matrix, by rows.
#[derive(Clone)]
pub(super) struct Matrix(Vec<Vec<f32>>);

/// The speakers' tails in one band.
pub(super) struct Correlations {
    /// Between every two speakers, from -1 to 1.
    pairs: Matrix,
    /// Each speaker's amplitude, as a unit vector.
    amplitudes: Vec<f32>,
}

impl Matrix {
    /// The inner products of signals that are each made of as many stretches of spectrum.
    pub fn inner_products<const PARTS: usize>(signals: &[[&[Complex32]; PARTS]]) -> Self {
        let mut rows = vec![vec![0.0; signals.len()]; signals.len()];
        for (row, a) in signals.iter().enumerate() {
            for (column, b) in signals[..=row].iter().enumerate() {
                rows[row][column] = a.iter().zip(b).map(|(a, b)| real_dot(a, b)).sum();
                rows[column][row] = rows[row][column];
            }
        }
        Self(rows)
    }

    /// Replaces each spectrum, within the band, by its row's mix of all of them.
    pub fn mix(&self, spectra: &mut [Vec<Complex32>], band: &Range<usize>) {
        let before: Vec<Vec<f32>> =
            spectra.iter().map(|spectrum| bytemuck::cast_slice(&spectrum[band.clone()]).to_vec()).collect();
        for (spectrum, mixed) in spectra.iter_mut().zip(self.times_rows(&before)) {
            spectrum[band.clone()].copy_from_slice(bytemuck::cast_slice(&mixed));
        }
    }

    fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f32) -> Self {
        Self((0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect())
    }

    fn times_rows(&self, rows: &[Vec<f32>]) -> Vec<Vec<f32>> {
        let mixed = self.0.iter().map(|gains| {
            let mut sum = vec![0.0; rows[0].len()];
            gains.iter().zip(rows).for_each(|(&gain, row)| add_scaled(&mut sum, row, gain));
            sum
        });
        mixed.collect()
    }

    fn times(&self, other: &Self) -> Self {
        Self(self.times_rows(&other.0))
    }

    /// No eigenvalue exceeds it.
    fn largest_row_sum(&self) -> f32 {
        self.0.iter().map(|row| row.iter().map(|entry| entry.abs()).sum()).fold(0.0, f32::max)
    }
}

impl Correlations {
    pub fn new(products: Matrix) -> Self {
        let size = products.0.len();
        let norms: Vec<f32> = (0..size).map(|index| products.0[index][index].sqrt().max(1e-18)).collect();
        let total = norms.iter().map(|norm| norm * norm).sum::<f32>().sqrt();
        let pair = |row: usize, column: usize| {
            if row == column { 1.0 } else { products.0[row][column] / norms[row] / norms[column] }
        };
        Self { pairs: Matrix::from_fn(size, pair), amplitudes: norms.iter().map(|norm| norm / total).collect() }
    }

    /// The mix that gives unrelated signals these correlations: their Cholesky factor.
    pub fn mix_of_unrelated(&self) -> Matrix {
        let size = self.amplitudes.len();
        // The floor keeps speakers with the very same tail from dividing by zero.
        let factor = Cholesky::new(size, |row, column| self.pairs.0[row][column], |_| 1e-3, 1.0);
        Matrix::from_fn(size, |row, column| factor.row(row)[column])
    }

    /// A mix that moves signals with these inner products towards the target. A narrow band has
    /// too few degrees of freedom to reach it, so this descends to the nearest that it can.
    pub fn correction(&self, products: Matrix) -> Matrix {
        let (size, all) = (self.amplitudes.len(), &self.amplitudes);
        let mut found = Self::new(products).pairs;
        let mut mix = Matrix::from_fn(size, |row, column| f32::from(row == column));
        for _ in 0..STEPS {
            let error = Matrix::from_fn(size, |row, column| self.pairs.0[row][column] - found.0[row][column]);
            let rows = error.0.iter().zip(all);
            let error_of_all: f32 =
                rows.map(|(row, a)| a * row.iter().zip(all).map(|(error, b)| error * b).sum::<f32>()).sum();
            let pace = 0.5 / found.largest_row_sum().max(self.pairs.largest_row_sum());
            let step = Matrix::from_fn(size, |row, column| {
                f32::from(row == column)
                    + pace * (error.0[row][column] + WEIGHT_OF_ALL * error_of_all * all[row] * all[column])
            });
            found = Self::new(step.times(&found).times(&step)).pairs;
            mix = step.times(&mix);
        }
        mix
    }
}
