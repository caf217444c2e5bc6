//! Signals with known properties, for this module's tests.

use realfft::num_complex::Complex64;

pub const RATE: u32 = 48_000;

pub fn click(at: usize, gain: f32, length: usize) -> Vec<f32> {
    let mut samples = vec![0.0; length];
    samples[at] = gain;
    samples
}

/// Adds nearly Gaussian noise with this standard deviation.
pub fn add_noise(samples: &mut [f32], deviation: f32, seed: u64) {
    let mut random = fastrand::Rng::with_seed(seed);
    for sample in samples {
        *sample += deviation * 2.0 * (random.f32() + random.f32() + random.f32() - 1.5);
    }
}

/// Noise that starts at a deviation of one and falls by 60 dB in `t60`.
pub fn decaying_noise(t60: f32, seconds: f32, seed: u64) -> Vec<f32> {
    let mut samples = vec![0.0; (seconds * RATE as f32) as usize];
    add_noise(&mut samples, 1.0, seed);
    samples.iter_mut().enumerate().for_each(|(at, sample)| *sample *= 1e-3f32.powf(at as f32 / RATE as f32 / t60));
    samples
}

/// The frequency response, by the Fourier sum itself.
pub fn response_at(samples: &[f32], hz: f64, rate: u32) -> Complex64 {
    let step = -std::f64::consts::TAU * hz / f64::from(rate);
    samples.iter().enumerate().map(|(at, &sample)| Complex64::from_polar(sample.into(), step * at as f64)).sum()
}
