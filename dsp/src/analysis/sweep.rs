//! The test signal.

use std::f64::consts::TAU;

use crate::signal::spectrum::{fade_out, ramp};

/// The sweep starts well below hearing, so that its fade over the first octave is not heard either.
const LOWEST_HZ: f64 = 5.0;
const HIGHEST_HZ: f64 = 24_000.0;
const FADE_OUT_SECONDS: f32 = 0.005;

/// A sine of amplitude 1 that rises by as many octaves in every second, from 5 Hz to 24 kHz or half the rate. Its
/// harmonics come out ahead of the impulse response, where they are cut off.
pub fn sweep(seconds: f32, rate: u32) -> Vec<f32> {
    let frames = (f64::from(seconds) * f64::from(rate)).round();
    let growth = (HIGHEST_HZ.min(f64::from(rate) / 2.0) / LOWEST_HZ).ln() / frames;
    let sample = |frame: usize| {
        let risen = (growth * frame as f64).exp();
        ramp(risen as f32, 1.0, 2.0) * (TAU * LOWEST_HZ / f64::from(rate) * (risen - 1.0) / growth).sin() as f32
    };
    let mut samples: Vec<f32> = (0..frames as usize).map(sample).collect();
    fade_out(&mut samples, (FADE_OUT_SECONDS * rate as f32) as usize);
    samples
}
