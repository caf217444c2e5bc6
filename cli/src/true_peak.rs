//! The peak between samples, by the fourfold oversampling of ITU-R BS.1770.
//!
//! Oversampling everything would cost a good part of a render, so only the gaps beside high samples are looked into.

use std::f32::consts::PI;

const TAPS: usize = 16;
/// The points between two samples.
const PHASES: usize = 3;
/// A crest is taken to be at most 6 dB above the samples beside it. A tone at a quarter of the rate has 3 dB.
const NEAR_PEAK: f32 = 0.5;

#[derive(Clone)]
pub struct TruePeak {
    /// The samples whose gaps have not all been looked into.
    pending: Vec<f32>,
    weights: [[f32; TAPS]; PHASES],
    highest: f32,
}

impl TruePeak {
    pub fn new() -> Self {
        let weight = |phase: usize, tap: usize| {
            let distance = tap as f32 - (TAPS / 2 - 1) as f32 - (phase + 1) as f32 / (PHASES + 1) as f32;
            let hann = 0.5 + 0.5 * (2.0 * PI * distance / TAPS as f32).cos();
            hann * (PI * distance).sin() / (PI * distance)
        };
        let weights = std::array::from_fn(|phase| std::array::from_fn(|tap| weight(phase, tap)));
        Self { pending: vec![0.0; TAPS - 1], weights, highest: 0.0 }
    }

    pub fn add(&mut self, samples: &[f32]) {
        self.pending.extend(samples);
        for window in self.pending.windows(TAPS) {
            let beside = window[TAPS / 2 - 1].abs().max(window[TAPS / 2].abs());
            if beside > NEAR_PEAK * self.highest {
                let point = |weights: &[f32; TAPS]| weights.iter().zip(window).map(|(a, b)| a * b).sum::<f32>().abs();
                self.highest = self.weights.iter().map(point).fold(self.highest.max(beside), f32::max);
            }
        }
        self.pending.drain(..samples.len());
    }

    /// The highest magnitude, if silence follows.
    pub fn highest(&self) -> f32 {
        let mut ended = self.clone();
        ended.add(&[0.0; TAPS]);
        ended.highest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_burst_peaks_at_its_amplitude_at_any_frequency_phase_and_block_size() {
        for (cycles_per_sample, phase) in [(0.02, 0.0), (0.125, 0.4), (0.25, PI / 4.0), (1.0 / 3.0, PI / 6.0)] {
            let fade = |at: f32| (PI * at / 2000.0).sin().powi(2);
            let tone = |at: f32| fade(at) * (2.0 * PI * cycles_per_sample * at + phase).sin();
            let burst: Vec<f32> = (0..2000).map(|at| tone(at as f32)).collect();
            for block in [1, 7, 2000] {
                let mut peak = TruePeak::new();
                for samples in burst.chunks(block) {
                    peak.add(samples);
                }
                assert!((20.0 * peak.highest().log10()).abs() < 0.1, "{cycles_per_sample}: {}", peak.highest());
            }
        }
    }
}
