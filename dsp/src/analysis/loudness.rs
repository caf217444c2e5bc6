//! Sample peak, and the gated loudness of ITU-R BS.1770.

use crate::layout::{ChannelMap, Role};
use crate::signal::flush::FlushGuard;
use crate::signal::k_weighting::{PASS_BAND_GAIN, k_filter};
use crate::signal::peak;
use crate::signal::simd::dot;
use crate::signal::state_space::StateSpace;

pub(crate) const ABSOLUTE_GATE_LUFS: f64 = -70.0;
pub(crate) const RELATIVE_GATE_LU: f64 = -10.0;
/// A gating block lasts this many steps of 100 ms.
pub(crate) const BLOCK_STEPS: usize = 4;
const PIECE_FRAMES: usize = 256;

pub(crate) fn lufs(power: f64) -> f64 {
    -0.691 + 10.0 * power.log10()
}

/// The factor on each loudspeaker's power. The standard counts those at the sides 1.5 dB more, and the LFE not at all.
pub fn loudspeaker_weights(map: &ChannelMap) -> Vec<f64> {
    let weight = |role| match role {
        Role::Speaker(at) if at.elevation.abs() < 30.0 && (60.0..=120.0).contains(&at.azimuth.abs()) => 1.41,
        Role::Speaker(_) => 1.0,
        Role::Lfe | Role::Unused => 0.0,
    };
    map.channels.iter().map(|channel| weight(channel.role)).collect()
}

/// Meters a programme piece by piece. Any channels have a peak, but only as many as were weighted have a loudness.
pub struct LoudnessMeter {
    /// The factor on each channel's power.
    weights: Vec<f64>,
    steps: Steps,
    peak: f32,
    step_powers: Vec<f64>,
}

/// Gives the K-weighted power of every 100 ms. Only making it allocates.
pub(crate) struct Steps {
    /// The K-weighting of each channel.
    weighting: Vec<StateSpace<4>>,
    step_frames: usize,
    frames_in_step: usize,
    energy_in_step: f64,
}

impl LoudnessMeter {
    /// A meter for two channels.
    pub fn new(rate: u32) -> Self {
        Self::weighted(rate, vec![1.0; 2])
    }

    /// A meter for channels whose powers count with these `weights`.
    pub fn weighted(rate: u32, weights: Vec<f64>) -> Self {
        Self { steps: Steps::new(rate, weights.len()), weights, peak: 0.0, step_powers: Vec::new() }
    }

    /// Takes the next samples, as many of each channel.
    pub fn add(&mut self, channels: &[&[f32]]) {
        self.peak = channels.iter().map(|samples| peak(samples)).fold(self.peak, f32::max);
        if channels.len() == self.weights.len() {
            self.steps.add(channels, &self.weights, |power| self.step_powers.push(power));
        }
    }

    /// The largest magnitude so far.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// The integrated loudness in LUFS, or `None` where no 400 ms block passes the gate.
    pub fn loudness(&self) -> Option<f64> {
        let above = |gate: f64| {
            let blocks = self.step_powers.windows(BLOCK_STEPS).map(mean);
            let loud: Vec<f64> = blocks.filter(|&power| lufs(power) > gate).collect();
            (!loud.is_empty()).then(|| lufs(mean(&loud)))
        };
        above((above(ABSOLUTE_GATE_LUFS)? + RELATIVE_GATE_LU).max(ABSOLUTE_GATE_LUFS))
    }
}

pub(crate) fn mean(powers: &[f64]) -> f64 {
    powers.iter().sum::<f64>() / powers.len() as f64
}

impl Steps {
    pub fn new(rate: u32, channels: usize) -> Self {
        Self {
            weighting: vec![k_filter(rate); channels],
            step_frames: (rate as usize + 5) / 10,
            frames_in_step: 0,
            energy_in_step: 0.0,
        }
    }

    /// Starts a step now.
    pub fn restart(&mut self) {
        self.frames_in_step = 0;
        self.energy_in_step = 0.0;
    }

    /// Calls `take` with the power of each step that these samples complete.
    pub fn add(&mut self, channels: &[impl AsRef<[f32]>], weights: &[f64], mut take: impl FnMut(f64)) {
        let _flush = FlushGuard::new();
        let length = channels.first().map_or(0, |samples| samples.as_ref().len());
        let mut start = 0;
        while start < length {
            let frames = (length - start).min(self.step_frames - self.frames_in_step);
            for ((samples, weight), weighting) in channels.iter().zip(weights).zip(&mut self.weighting) {
                self.energy_in_step += weight * weighted_energy(weighting, &samples.as_ref()[start..][..frames]);
            }
            self.frames_in_step += frames;
            if self.frames_in_step == self.step_frames {
                take(self.energy_in_step / self.step_frames as f64);
                self.restart();
            }
            start += frames;
        }
    }
}

fn weighted_energy(weighting: &mut StateSpace<4>, samples: &[f32]) -> f64 {
    let mut scratch = [0.0; PIECE_FRAMES];
    let mut energy = 0.0;
    for piece in samples.chunks(PIECE_FRAMES) {
        let weighted = &mut scratch[..piece.len()];
        weighted.copy_from_slice(piece);
        weighting.process(weighted);
        energy += f64::from(dot(weighted, weighted));
    }
    energy * PASS_BAND_GAIN.powi(2)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    /// Stereo 1 kHz tones of (dBFS, seconds), as in EBU Tech 3341.
    fn measure(rate: u32, parts: &[(f64, u32)]) -> LoudnessMeter {
        let mut meter = LoudnessMeter::new(rate);
        for &(level, seconds) in parts {
            let sample = |n| 10f64.powf(level / 20.0) * (2.0 * PI * 1000.0 * f64::from(n) / f64::from(rate)).sin();
            let tone: Vec<f32> = (0..seconds * rate).map(|n| sample(n) as f32).collect();
            for block in tone.chunks(735) {
                meter.add(&[block, block]);
            }
        }
        meter
    }

    #[test]
    fn a_tone_reads_its_level_at_any_rate() {
        for rate in [44_100, 48_000, 192_000] {
            let meter = measure(rate, &[(-23.0, 2)]);
            assert!((meter.loudness().unwrap() + 23.0).abs() < 0.05, "{rate}");
            assert!((20.0 * meter.peak().log10() + 23.0).abs() < 0.01, "{rate}");
        }
    }

    #[test]
    fn quiet_passages_are_gated_out() {
        let parts = [(-72.0, 10), (-36.0, 10), (-23.0, 60), (-36.0, 10), (-72.0, 10)];
        assert!((measure(48_000, &parts).loudness().unwrap() + 23.0).abs() < 0.1);
        assert_eq!(measure(48_000, &[(-80.0, 1)]).loudness(), None);
    }
}
