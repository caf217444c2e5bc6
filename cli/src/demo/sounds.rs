//! The demo's instruments. Sharp attacks and a wide spectrum carry the cues for direction.

use std::f32::consts::TAU;

pub const RATE: u32 = 48_000;

/// A short burst of white noise.
pub fn shaker(seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    sound(0.18, |time| 0.24 * (2.0 * random.f32() - 1.0) * (-time / 0.04).exp())
}

/// A string whose higher partials die sooner.
pub fn pluck(hz: f32, seconds: f32, gain: f32) -> Vec<f32> {
    let partials = (12_000.0 / hz).min(24.0) as u8;
    sound(seconds, |time| {
        let partial =
            |n: f32| (TAU * (n * hz * time).fract() + n * n).sin() / n * (-time * (3.0 + 0.6 * n) / seconds).exp();
        0.18 * gain * (1..=partials).map(|n| partial(n.into())).sum::<f32>()
    })
}

/// A drum that falls from 90 to 50 Hz.
pub fn thump() -> Vec<f32> {
    sound(0.8, |time| {
        let cycles = 50.0 * time + 2.0 * (1.0 - (-time / 0.05).exp());
        0.15 * (TAU * cycles).sin() * (-time / 0.2).exp()
    })
}

/// Samples `wave` over time in seconds, with fades that keep both ends from clicking.
fn sound(seconds: f32, mut wave: impl FnMut(f32) -> f32) -> Vec<f32> {
    let times = (0..(seconds * RATE as f32) as usize).map(|frame| frame as f32 / RATE as f32);
    times.map(|time| wave(time) * (time / 0.002).min(1.0) * ((seconds - time) / 0.05).min(1.0)).collect()
}
