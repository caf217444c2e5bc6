//! Linear algebra for symmetric, positive definite matrices, which need no pivoting.

mod cholesky;

pub(crate) use cholesky::Cholesky;

/// Replaces `values` by the solution of `matrix · x = values`, by Gauss-Jordan elimination. It spoils the matrix.
/// Unlike [`Cholesky`] it does not allocate, so it may run on the audio thread.
pub(crate) fn solve_in_place<const SIZE: usize>(matrix: &mut [[f32; SIZE]; SIZE], values: &mut [f32; SIZE]) {
    for pivot in 0..SIZE {
        let pivot_row = matrix[pivot];
        for row in (0..SIZE).filter(|&row| row != pivot) {
            let factor = matrix[row][pivot] / pivot_row[pivot];
            for (entry, above) in matrix[row].iter_mut().zip(pivot_row) {
                *entry -= factor * above;
            }
            values[row] -= factor * values[pivot];
        }
    }
    for (row, value) in values.iter_mut().enumerate() {
        *value /= matrix[row][row];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::noise;
    use crate::signal::simd::dot;

    #[test]
    fn both_methods_find_the_vector_that_the_matrix_was_applied_to() {
        for seed in 0..20 {
            let signals: [_; 6] = std::array::from_fn(|row| noise(40, 10 * seed + row as u64));
            let mut matrix = signals.each_ref().map(|a| signals.each_ref().map(|b| dot(a, b)));
            let wanted = noise(6, 1000 + seed);
            let mut values = matrix.map(|row| dot(&row, &wanted));
            let by_factor = Cholesky::new(6, |row, column| matrix[row][column], |_| 0.0, f32::INFINITY).solve(values);
            solve_in_place(&mut matrix, &mut values);
            for found in [&by_factor[..], &values] {
                assert!(found.iter().zip(&wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-4), "{seed}");
            }
        }
    }
}
