//! Sample peak, and the gated loudness of ITU-R BS.1770.

use crate::signal::biquad::Biquad;
use crate::signal::flush::FlushGuard;
use crate::signal::k_weighting::{PASS_BAND_GAIN, k_filters};
use crate::signal::peak;

const ABSOLUTE_GATE_LUFS: f64 = -70.0;
const RELATIVE_GATE_LU: f64 = -10.0;

/// Meters a programme piece by piece. Any channels have a peak, but only as many as were weighted have a loudness.
pub struct LoudnessMeter {
    /// The factor on each channel's power.
    weights: Vec<f64>,
    /// The K-weighting of each pair of channels. Two are filtered at once, which hides each filter's latency.
    weighting: Vec<[[Biquad; 2]; 2]>,
    peak: f32,
    /// Gating blocks last four steps of 100 ms.
    step_frames: usize,
    frames_in_step: usize,
    energy_in_step: f64,
    step_powers: Vec<f64>,
}

impl LoudnessMeter {
    /// A meter for two channels.
    pub fn new(rate: u32) -> Self {
        Self::weighted(rate, vec![1.0; 2])
    }

    /// A meter for channels whose powers count with these `weights`.
    pub fn weighted(rate: u32, weights: Vec<f64>) -> Self {
        Self {
            weighting: vec![[k_filters(rate); 2]; weights.len().div_ceil(2)],
            weights,
            peak: 0.0,
            step_frames: (rate as usize + 5) / 10,
            frames_in_step: 0,
            energy_in_step: 0.0,
            step_powers: Vec::new(),
        }
    }

    /// Takes the next samples, as many of each channel.
    pub fn add(&mut self, channels: &[&[f32]]) {
        self.peak = channels.iter().map(|samples| peak(samples)).fold(self.peak, f32::max);
        if channels.len() != self.weights.len() {
            return;
        }
        let _flush = FlushGuard::new();
        let length = channels.first().map_or(0, |samples| samples.len());
        let mut start = 0;
        while start < length {
            let frames = (length - start).min(self.step_frames - self.frames_in_step);
            for ((pair, weights), weighting) in channels.chunks(2).zip(self.weights.chunks(2)).zip(&mut self.weighting)
            {
                // An odd last channel is filtered twice, and counted once.
                let samples = [pair[0], pair[pair.len() - 1]].map(|samples| &samples[start..][..frames]);
                let energies = weighted_energies(weighting, samples);
                self.energy_in_step +=
                    weights.iter().zip(energies).map(|(weight, energy)| weight * energy).sum::<f64>();
            }
            self.frames_in_step += frames;
            if self.frames_in_step == self.step_frames {
                self.step_powers.push(self.energy_in_step / self.step_frames as f64);
                self.frames_in_step = 0;
                self.energy_in_step = 0.0;
            }
            start += frames;
        }
    }

    /// The largest magnitude so far.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// The integrated loudness in LUFS, or `None` where no 400 ms block passes the gate.
    pub fn loudness(&self) -> Option<f64> {
        let lufs = |power: f64| -0.691 + 10.0 * power.log10();
        let above = |gate: f64| {
            let blocks = self.step_powers.windows(4).map(|steps| steps.iter().sum::<f64>() / 4.0);
            let loud: Vec<f64> = blocks.filter(|&power| lufs(power) > gate).collect();
            (!loud.is_empty()).then(|| lufs(loud.iter().sum::<f64>() / loud.len() as f64))
        };
        above((above(ABSOLUTE_GATE_LUFS)? + RELATIVE_GATE_LU).max(ABSOLUTE_GATE_LUFS))
    }
}

fn weighted_energies(state: &mut [[Biquad; 2]; 2], [left, right]: [&[f32]; 2]) -> [f64; 2] {
    // A local copy lets the filters' state stay in registers.
    let mut weighting = *state;
    let mut energies = [0.0; 2];
    for (&left, &right) in left.iter().zip(right) {
        for (([shelf, high_pass], sample), energy) in weighting.iter_mut().zip([left, right]).zip(&mut energies) {
            *energy += high_pass.step(shelf.step(sample.into())).powi(2);
        }
    }
    *state = weighting;
    energies.map(|energy| energy * PASS_BAND_GAIN.powi(2))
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
