//! Builds the send reverb and its all-passes.

use super::{SendReverb, curves};
use crate::convolver::{Convolver, Filter};
use crate::params::Settings;
use crate::reverb::fdn::{Reverb, log_click_energy};
use crate::signal::control::period;
use crate::signal::noise;
use crate::signal::spectrum::{Transform, energy, fade_out, fast_size, samples_in, scale};

const PRE_DELAY_MS: f32 = 10.0;
const ALL_PASS_MS: f32 = 80.0;
const FLATTENING_ROUNDS: usize = 4;

impl SendReverb {
    pub fn new(speakers: usize, settings: &Settings, rate: u32, block_size: usize) -> Self {
        let log_energy = log_click_energy(rate);
        let transform = Transform::new(4 * fast_size(samples_in(ALL_PASS_MS / 2.0, rate)));
        let delay = samples_in(PRE_DELAY_MS, rate);
        let taps: Vec<Vec<f32>> =
            (0..speakers).map(|seed| all_pass(seed as u64, 2.0 / speakers as f64, &transform, rate)).collect();
        let filters: Vec<Filter> =
            taps.iter().enumerate().map(|(output, taps)| Filter { input: output % 2, output, delay, taps }).collect();
        Self {
            network: Reverb::in_time(curves(settings, log_energy), rate),
            log_energy,
            pair: [0, 1].map(|_| vec![0.0; period(rate)]),
            all_passes: Convolver::new(&filters, block_size),
            speakers: vec![vec![0.0; period(rate)]; speakers],
            ringing: 0,
        }
    }
}

/// An all-pass with the `wanted` energy: noise whose spectrum is flattened and whose length is cut, in turn.
fn all_pass(seed: u64, wanted: f64, transform: &Transform, rate: u32) -> Vec<f32> {
    let length = samples_in(ALL_PASS_MS, rate);
    let mut taps = noise(length, seed);
    fade_out(&mut taps, length);
    for _ in 0..FLATTENING_ROUNDS {
        taps = transform
            .inverse(transform.forward(&taps).into_iter().map(|bin| bin / (bin.norm_sqr() + 1e-20).sqrt()).collect());
        taps.truncate(length);
    }
    let gain = (wanted / energy(&taps)).sqrt();
    scale(&mut taps, gain as f32);
    taps
}
