//! Band-limited interpolation between samples.

use std::sync::Arc;

use super::spectrum::kaiser_sinc;

/// Fine enough that rounding to one is 55 dB down at 20 kHz.
const PHASES: usize = 512;
const BETA: f32 = 5.0;

#[derive(Clone)]
pub(crate) struct Sinc {
    /// Phase by phase.
    weights: Arc<[f32]>,
    taps: usize,
}

impl Sinc {
    /// `taps` is even, and `cutoff` a share of half the rate.
    pub fn new(taps: usize, cutoff: f32) -> Self {
        let fine = kaiser_sinc(taps * PHASES, cutoff / PHASES as f32, BETA);
        let phase = |phase: usize| {
            let weights: Vec<f32> =
                (1..=taps).map(|tap| fine.get(tap * PHASES - phase).copied().unwrap_or(0.0)).collect();
            let sum: f32 = weights.iter().sum();
            weights.into_iter().map(move |weight| weight / sum)
        };
        Self { weights: (0..=PHASES).flat_map(phase).collect(), taps }
    }

    /// The first of the samples that make up the one at `time`, and their weights.
    pub fn at(&self, time: f32) -> (isize, &[f32]) {
        let phase = ((time - time.floor()) * PHASES as f32).round() as usize;
        (time.floor() as isize + 1 - self.taps as isize / 2, &self.weights[phase * self.taps..][..self.taps])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::simd::dot;

    #[test]
    fn tones_up_to_17_khz_are_met_between_their_samples() {
        let sinc = Sinc::new(16, 1.0);
        for hz in [100.0, 5000.0, 17_000.0] {
            let tone = |time: f32| (std::f32::consts::TAU * hz * time / 48_000.0).sin();
            let samples: Vec<f32> = (0..40).map(|at| tone(at as f32)).collect();
            for time in [20.0, 20.3, 20.5, 20.999_9] {
                let (first, weights) = sinc.at(time);
                assert!((dot(&samples[first as usize..][..16], weights) - tone(time)).abs() < 0.01);
            }
        }
    }
}
