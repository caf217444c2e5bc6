//! Turns a correction into one impulse response at any rate.
//!
//! Biquads would change shape towards half the rate. A long filter of minimum phase does not, has
//! their phase, and serves every kind of correction alike.

use super::filter::tangent;
use super::{Correction, Curve};
use crate::signal::resample::resample;
use crate::signal::spectrum::{Transform, fade_out};

/// The shortest and the longest impulse response.
const SECONDS: [f32; 2] = [0.05, 2.0];

/// A curve's points say nothing of how it rings, so it gets time enough for the bass.
const CURVE_SECONDS: f32 = 0.3;

/// After this many time constants a filter has fallen by 60 dB.
const TIME_CONSTANTS: f32 = 7.0;

/// Deeper notches would ring for ever.
const FLOOR_DB: f32 = -90.0;

impl Correction {
    /// The gain at each of these frequencies.
    pub fn response_db(&self, frequencies: &[f32]) -> Vec<f32> {
        let tangents: Vec<f64> = frequencies.iter().map(|&hz| tangent(hz)).collect();
        let mut powers = vec![1.0; frequencies.len()];
        for filter in &self.filters {
            let own = tangent(filter.hz);
            let power = filter.power();
            for (product, tangent) in powers.iter_mut().zip(&tangents) {
                *product *= power(tangent / own);
            }
        }
        let fir = self.fir.as_ref().and_then(|(rate, taps)| Curve::of_responses(&[taps], *rate).ok());
        let curves = |hz: f32| self.curve.iter().chain(&fir).map(|curve| curve.at(hz)).sum::<f32>();
        powers
            .iter()
            .zip(frequencies)
            .map(|(power, &hz)| self.preamp_db + 10.0 * power.max(1e-30).log10() as f32 + curves(hz))
            .collect()
    }

    /// An impulse response with this share of the correction's decibels. It has minimum phase,
    /// except that a given one is kept as it is where all of it is wanted and nothing else.
    pub fn impulse_response(&self, amount: f32, rate: u32) -> Vec<f32> {
        let preamp = 10f32.powf(amount * self.preamp_db / 20.0);
        match &self.fir {
            None if self.filters.is_empty() && self.curve.is_none() => vec![preamp],
            Some((own_rate, taps)) if amount == 1.0 && self.filters.is_empty() && self.curve.is_none() => {
                let mut responses = [[taps.iter().map(|tap| tap * preamp).collect(), vec![0.0; taps.len()]]];
                resample(&mut responses, *own_rate, rate);
                std::mem::take(&mut responses[0][0])
            }
            _ => self.minimum_phase(&[amount], rate).remove(0),
        }
    }

    /// One response for each of the `amounts`.
    pub(super) fn minimum_phase(&self, amounts: &[f32], rate: u32) -> Vec<Vec<f32>> {
        if amounts.is_empty() {
            return Vec::new();
        }
        let shaped = if self.curve.is_some() || self.fir.is_some() { CURVE_SECONDS } else { 0.0 };
        let seconds = self.filters.iter().map(|filter| TIME_CONSTANTS * filter.time_constant()).fold(shaped, f32::max);
        let length = (seconds.clamp(SECONDS[0], SECONDS[1]) * rate as f32) as usize;
        let transform = Transform::new((3 * length).next_power_of_two());
        let gains = self.response_db(&transform.frequencies(rate).collect::<Vec<_>>());
        let response = |amount: &f32| {
            let mut taps = transform
                .inverse(transform.minimum_phase(gains.iter().map(|db| 10f32.powf(amount * db.max(FLOOR_DB) / 20.0))));
            taps.truncate(length);
            fade_out(&mut taps, length / 4);
            taps
        };
        amounts.iter().map(response).collect()
    }
}
