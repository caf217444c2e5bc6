//! The Cholesky factorisation, for design work. It allocates.

use std::iter::Sum;

use realfft::num_traits::Float;

/// The lower triangular matrix L for which L·Lᵀ is a given matrix.
pub(crate) struct Cholesky<F> {
    /// The entries of L, row by row.
    lower: Vec<F>,
    size: usize,
}

impl<F: Float + Sum> Cholesky<F> {
    /// Factors the matrix whose lower triangle `entry` gives by row and column.
    ///
    /// Two bounds keep a singular matrix's factor finite. `floor` gives, for an entry on the matrix's diagonal, the
    /// least square of the factor's entry there. No entry below the factor's diagonal is larger than `limit`.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> F, floor: impl Fn(F) -> F, limit: F) -> Self {
        let mut lower = vec![F::zero(); size * size];
        for row in 0..size {
            let (above, current) = lower.split_at_mut(row * size);
            for (column, other) in above.chunks(size).enumerate() {
                let rest = entry(row, column) - inner(&current[..column], other);
                current[column] = (rest / other[column]).clamp(-limit, limit);
            }
            let diagonal = entry(row, row);
            current[row] = (diagonal - inner(&current[..row], current)).max(floor(diagonal)).sqrt();
        }
        Self { lower, size }
    }

    pub fn row(&self, row: usize) -> &[F] {
        &self.lower[row * self.size..][..self.size]
    }

    /// Solves `L·Lᵀ·x = values`, by forward and back substitution.
    pub fn solve(&self, values: impl IntoIterator<Item = F>) -> Vec<F> {
        let mut solution = Vec::with_capacity(self.size);
        for (row, value) in values.into_iter().enumerate() {
            solution.push((value - inner(&solution, self.row(row))) / self.row(row)[row]);
        }
        for row in (0..self.size).rev() {
            let found = solution[row] / self.row(row)[row];
            solution[row] = found;
            for (value, &factor) in solution[..row].iter_mut().zip(self.row(row)) {
                *value = *value - factor * found;
            }
        }
        solution
    }
}

fn inner<F: Float + Sum>(a: &[F], b: &[F]) -> F {
    a.iter().zip(b).map(|(&a, &b)| a * b).sum()
}
