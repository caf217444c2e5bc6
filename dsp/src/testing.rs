//! Oracles, and signals with known properties, for the unit tests.

use realfft::num_complex::Complex64;

pub(crate) const RATE: u32 = 48_000;

pub(crate) fn click(at: usize, gain: f32, length: usize) -> Vec<f32> {
    let mut samples = vec![0.0; length];
    samples[at] = gain;
    samples
}

/// Adds nearly Gaussian noise with this standard deviation.
pub(crate) fn add_noise(samples: &mut [f32], deviation: f32, seed: u64) {
    let mut random = fastrand::Rng::with_seed(seed);
    for sample in samples {
        *sample += deviation * 2.0 * (random.f32() + random.f32() + random.f32() - 1.5);
    }
}

/// Noise that starts at a deviation of one and falls by 60 dB in `t60`.
pub(crate) fn decaying_noise(t60: f32, seconds: f32, seed: u64) -> Vec<f32> {
    let mut samples = vec![0.0; (seconds * RATE as f32) as usize];
    add_noise(&mut samples, 1.0, seed);
    samples.iter_mut().enumerate().for_each(|(at, sample)| *sample *= 1e-3f32.powf(at as f32 / RATE as f32 / t60));
    samples
}

/// The frequency response, by the Fourier sum itself.
pub(crate) fn response_at(samples: &[f32], hz: f64, rate: u32) -> Complex64 {
    let step = -std::f64::consts::TAU * hz / f64::from(rate);
    samples.iter().enumerate().map(|(at, &sample)| Complex64::from_polar(sample.into(), step * at as f64)).sum()
}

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
