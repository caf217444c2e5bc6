//! Oracles for the unit tests.

/// The energy of the difference relative to the reference's. The shorter signal counts as padded.
pub(crate) fn residual_db(signal: &[f32], reference: &[f32]) -> f64 {
    let at = |samples: &[f32], index| f64::from(samples.get(index).copied().unwrap_or(0.0));
    let error: f64 =
        (0..signal.len().max(reference.len())).map(|index| (at(signal, index) - at(reference, index)).powi(2)).sum();
    10.0 * (error / crate::signal::spectrum::energy(reference)).log10()
}

/// Adds the direct convolution, delayed, as far as it fits.
pub(crate) fn add_convolution(sum: &mut [f32], signal: &[f32], taps: &[f32], delay: usize) {
    let mut exact = vec![0.0; sum.len()];
    for (start, &sample) in signal.iter().enumerate().filter(|(_, sample)| **sample != 0.0) {
        for (slot, &tap) in exact.iter_mut().skip(start + delay).zip(taps) {
            *slot += f64::from(sample) * f64::from(tap);
        }
    }
    sum.iter_mut().zip(exact).for_each(|(sum, exact)| *sum += exact as f32);
}
