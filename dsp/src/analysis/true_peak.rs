//! The peak between samples, by the fourfold oversampling of ITU-R BS.1770.
//!
//! Oversampling everything would cost a good part of a render, so only the gaps beside high samples are looked into.

use crate::signal::largest;
use crate::signal::simd::{Bins, Complex, Isa, RUN, with_simd};
use crate::signal::sinc::Sinc;

const TAPS: usize = 16;
/// The points between two samples.
const PHASES: [f32; 3] = [0.25, 0.5, 0.75];
/// A crest is taken to be at most 6 dB above the samples beside it. A tone at a quarter of the rate has 3 dB.
const NEAR_PEAK: f32 = 0.5;
const PIECE_FRAMES: usize = 256;

/// Meters one channel. Only making it allocates.
#[derive(Clone)]
pub struct TruePeak {
    /// The last samples, whose gaps have not all been looked into.
    pending: [f32; TAPS - 1],
    weights: [[f32; TAPS]; PHASES.len()],
    highest: f32,
}

impl Default for TruePeak {
    fn default() -> Self {
        let sinc = Sinc::new(TAPS, 1.0);
        let weights = PHASES.map(|phase| std::array::from_fn(|tap| sinc.at(phase).1[tap]));
        Self { pending: [0.0; TAPS - 1], weights, highest: 0.0 }
    }
}

impl TruePeak {
    /// Takes the next samples.
    pub fn add(&mut self, samples: &[f32]) {
        let mut joined = [0.0; TAPS + PIECE_FRAMES];
        for piece in samples.chunks(PIECE_FRAMES) {
            joined[..TAPS - 1].copy_from_slice(&self.pending);
            joined[TAPS - 1..][..piece.len()].copy_from_slice(piece);
            with_simd!(|isa| self.look_into(isa, &joined, piece.len()));
            self.pending.copy_from_slice(&joined[piece.len()..][..TAPS - 1]);
        }
    }

    /// Oversamples so many gaps, a run at a time. Each lies in the middle of the [`TAPS`] samples from its own on.
    #[inline(always)]
    fn look_into<I: Isa>(&mut self, isa: I, samples: &[f32; TAPS + PIECE_FRAMES], gaps: usize) {
        for (run, start) in (0..gaps).step_by(RUN).enumerate() {
            let window = &samples[run * RUN..][..TAPS + RUN];
            let count = RUN.min(gaps - start);
            let beside = largest(&window[TAPS / 2 - 1..][..=count]);
            if beside <= NEAR_PEAK * self.highest {
                continue;
            }
            let mut points = [Bins::default().load(isa); PHASES.len()];
            for (tap, shifted) in window.array_windows().take(TAPS).enumerate() {
                for (points, weights) in points.iter_mut().zip(&self.weights) {
                    *points = points.add_scaled(isa.load_run(shifted), isa.gain(weights[tap]));
                }
            }
            self.highest = self.highest.max(beside);
            for points in points {
                self.highest = self.highest.max(largest(&points.run()[..count]));
            }
        }
    }

    /// The highest magnitude since the last call, but for the last few samples, whose gaps come with the next.
    pub fn take(&mut self) -> f32 {
        std::mem::take(&mut self.highest)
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
    use std::f32::consts::PI;

    use super::*;

    #[test]
    fn a_tone_burst_peaks_at_its_amplitude_at_any_frequency_phase_and_block_size() {
        for (cycles_per_sample, phase) in [(0.02, 0.0), (0.125, 0.4), (0.25, PI / 4.0), (1.0 / 3.0, PI / 6.0)] {
            let fade = |at: f32| (PI * at / 2000.0).sin().powi(2);
            let tone = |at: f32| fade(at) * (2.0 * PI * cycles_per_sample * at + phase).sin();
            let burst: Vec<f32> = (0..2000).map(|at| tone(at as f32)).collect();
            for block in [1, 7, 2000] {
                let mut peak = TruePeak::default();
                for samples in burst.chunks(block) {
                    peak.add(samples);
                }
                assert!((20.0 * peak.highest().log10()).abs() < 0.1, "{cycles_per_sample}: {}", peak.highest());
            }
        }
    }
}
