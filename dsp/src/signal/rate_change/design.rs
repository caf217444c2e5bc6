//! Designs the rate changers, and the responses that make up for them.
//!
//! Both filters have minimum phase, which delays the sound by 0.07 ms in the bass and 0.25 ms at 20 kHz. A response
//! that is played between them is advanced by as much, into the lead that resampling has given it.

use std::f32::consts::{PI, TAU};

use super::{BATCH, DOWN_TAPS, Decimator, Input, Interpolator, UP_TAPS};
use crate::signal::BinauralIr;
use crate::signal::aligned::Aligned;
use crate::signal::buses::Buses;
use crate::signal::solve::Cholesky;
use crate::signal::spectrum::{Complex32, Transform, fast_size, kaiser_sinc};

/// No rate is lowered below this, nor by more than the factor.
const LOWEST_RATE: u32 = 44_100;
const LARGEST_FACTOR: u32 = 8;

/// Responses are kept up to this share of the low rate: 20 kHz at 44.1 kHz. The other frequencies here are shares too.
const PASSBAND: f32 = 0.455;

/// The cutoffs and betas of the Kaiser-windowed sincs. They keep aliases 90 dB and images 85 dB below the passband.
/// Every input has a decimator, so that is short and droops, and the interpolator makes up for it.
const DOWN: [f32; 2] = [0.44, 10.0];
const UP: [f32; 2] = [0.495, 9.0];
/// The droop is made up for as far as this gain.
const LEAST_DROOP: f32 = 0.25;

/// The transform that finds the minimum phase is so many low-rate samples long.
const CEPSTRUM: usize = 4096;
const MAGNITUDE_FLOOR: f32 = 1e-6;

/// What would have to sound before a response's start is stood in for by so many of its first taps, by least squares.
const STAND_INS: usize = 64;
/// Above this frequency their error has only the next weight.
const AUDIBLE_HZ: f32 = 20_500.0;
const INAUDIBLE_WEIGHT: f32 = 1e-3;

pub(crate) struct RateChange {
    pub factor: usize,
    /// The share of the low rate up to which errors count in full.
    audible: f32,
    down: Vec<f32>,
    up: Vec<f32>,
}

impl RateChange {
    /// The low-rate samples by which both filters delay all but the highest octave.
    pub const DELAY: usize = 4;

    /// `None` unless a lower rate holds all that can be heard of responses that were measured at `own_rate`.
    pub fn new(rate: u32, own_rate: u32) -> Option<Self> {
        let holds = |factor: &u32| {
            let low = rate / factor;
            rate.is_multiple_of(*factor) && low >= LOWEST_RATE && low as f32 >= 2.0 * PASSBAND * own_rate as f32
        };
        let factor = (1..=LARGEST_FACTOR.ilog2()).rev().map(|bits| 1 << bits).find(holds)? as usize;
        let transform = Transform::new(factor * CEPSTRUM);
        let magnitudes = |length: usize, [cutoff, beta]: [f32; 2]| -> Vec<f32> {
            let bins = transform.forward(&kaiser_sinc(factor * length, 2.0 * cutoff / factor as f32, beta));
            bins.iter().map(|bin| bin.norm() / bins[0].norm()).collect()
        };
        let taps = |length: usize, magnitudes: &[f32]| {
            let floored = magnitudes.iter().map(|magnitude| magnitude.max(MAGNITUDE_FLOOR));
            let mut taps = transform.inverse(transform.minimum_phase(floored));
            taps.truncate(factor * length);
            taps
        };
        let down = magnitudes(DOWN_TAPS, DOWN);
        // The correction lengthens the interpolator, so its sinc is shorter.
        let mut up = magnitudes(UP_TAPS * 3 / 4, UP);
        for (up, down) in up.iter_mut().zip(&down) {
            *up *= 1f32.hypot(LEAST_DROOP) / down.hypot(LEAST_DROOP);
        }
        let audible = PASSBAND.min(AUDIBLE_HZ * factor as f32 / rate as f32);
        Some(Self { factor, audible, down: taps(DOWN_TAPS, &down), up: taps(UP_TAPS, &up) })
    }

    pub fn decimator(&self, inputs: usize, max_block: usize) -> Decimator {
        let factor = self.factor;
        let taps = |phase: usize| std::array::from_fn(|at| self.down[self.down.len() - 1 - (at * factor + phase)]);
        let longest = max_block.div_ceil(factor).next_multiple_of(BATCH);
        Decimator {
            phases: (0..factor).map(taps).collect(),
            inputs: vec![Input { past: vec![0.0; factor * DOWN_TAPS], awake_for: 0 }; inputs],
            line: vec![0.0; factor * (longest + DOWN_TAPS + 1)],
            lines_by_phase: vec![0.0; factor * (longest + DOWN_TAPS)],
            sums: Aligned::zeros(longest),
            outputs: Buses::new(inputs, longest),
        }
    }

    pub fn interpolator(&self, channels: usize, max_block: usize) -> Interpolator {
        let factor = self.factor;
        let taps =
            |phase: usize| std::array::from_fn(|at| factor as f32 * self.up[(UP_TAPS - 1 - at) * factor + phase]);
        let longest = (max_block.div_ceil(factor) + 1).next_multiple_of(BATCH);
        Interpolator {
            phases: (0..factor).map(taps).collect(),
            lines: vec![vec![0.0; UP_TAPS + longest]; channels],
            by_phase: vec![0.0; factor * longest],
            interleaved: vec![0.0; factor * longest],
        }
    }

    /// Transforms at the high and the low rate with room for so many low-rate samples, and both filters' spectrum.
    fn transforms(&self, length: usize) -> (Transform, Transform, Vec<Complex32>) {
        let size = 2 * fast_size(length / 2 + 2 * (DOWN_TAPS + UP_TAPS));
        let (high, low) = (Transform::new(self.factor * size), Transform::new(size));
        let both = high.forward(&self.down).into_iter().zip(high.forward(&self.up)).map(|(down, up)| down * up);
        let both = both.take(low.bins()).collect();
        (high, low, both)
    }

    /// Turns responses at the high rate into those that sound the same between the rate changers.
    pub fn lower(&self, responses: &mut [BinauralIr]) {
        let longest = responses.iter().flatten().map(Vec::len).max().unwrap_or(0);
        let (high, low, both) = self.transforms(longest / self.factor);
        let inverse = |(bin, gain): (usize, &Complex32)| {
            // The filters fall steeply above the passband, where the inverse therefore gives way.
            let beyond = ((bin as f32 / low.size() as f32 - PASSBAND) / (0.5 - PASSBAND)).max(0.0);
            gain.conj() / (gain.norm_sqr() + beyond.powi(4))
        };
        let inverse: Vec<Complex32> = both.iter().enumerate().map(inverse).collect();
        let weights: Vec<f32> = (0..=STAND_INS + UP_TAPS).map(|lag| weighting(lag, self.audible)).collect();
        let normal = Cholesky::new(STAND_INS, |row, column| weights[row - column], |_| 0.0, f32::INFINITY);
        for taps in responses.iter_mut().flatten() {
            let mut lowered = low.inverse(high.forward(taps).iter().zip(&inverse).map(|(bin, by)| bin * by).collect());
            let too_early: Vec<f32> = lowered.iter().rev().take(UP_TAPS).copied().collect();
            let lost = |tap: usize| too_early.iter().zip(tap + 1..).map(|(sample, lag)| sample * weights[lag]).sum();
            for (tap, stand_in) in lowered.iter_mut().zip(normal.solve((0..STAND_INS).map(lost))) {
                *tap += stand_in;
            }
            lowered.truncate(taps.len().div_ceil(self.factor));
            *taps = lowered;
        }
    }

    /// The reverse: what low-rate responses sound like between the rate changers.
    pub fn raise(&self, responses: &mut [BinauralIr]) {
        let longest = responses.iter().flatten().map(Vec::len).max().unwrap_or(0);
        let (high, low, both) = self.transforms(longest);
        for taps in responses.iter_mut().flatten() {
            let mut raised = high.inverse(low.forward(taps).iter().zip(&both).map(|(bin, by)| bin * by).collect());
            raised.truncate(self.factor * (taps.len() + Self::DELAY));
            *taps = raised;
        }
    }
}

/// The autocorrelation of the weight that an error has over frequency.
fn weighting(lag: usize, audible: f32) -> f32 {
    if lag == 0 {
        return INAUDIBLE_WEIGHT + (1.0 - INAUDIBLE_WEIGHT) * 2.0 * audible;
    }
    (1.0 - INAUDIBLE_WEIGHT) * (TAU * audible * lag as f32).sin() / (PI * lag as f32)
}
