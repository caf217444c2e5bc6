//! Takes signals down to a half, a quarter or an eighth of their rate and back up, as they come.
//!
//! A low-rate sample is made whenever the clock is a multiple of the factor, and no block waits for the next.

mod design;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use self::design::RateChange;
use super::aligned::Aligned;
use super::buses::Buses;
use super::simd::{Bins, Complex, Isa, RUN, with_simd};
use super::{Feeds, copy_feed, phase};

/// The filters' lengths, in samples at the low rate.
const DOWN_TAPS: usize = 32;
const UP_TAPS: usize = 64;

/// So many outputs are summed at a time. Buffers are whole batches long.
const BATCH: usize = RUNS * RUN;
const RUNS: usize = 4;

/// A block at the high rate, and its counterpart at the low one.
#[derive(Clone, Copy)]
pub(crate) struct Frames {
    high: usize,
    /// The frames before the first that makes a low-rate sample.
    wait: usize,
    pub low: usize,
    pub low_clock: u64,
}

#[derive(Clone)]
pub(crate) struct Decimator {
    /// For each phase, its taps from the oldest sample to the newest.
    phases: Arc<[[f32; DOWN_TAPS]]>,
    inputs: Vec<Input>,
    /// An input's past and its block, and then the same by phase.
    line: Vec<f32>,
    lines_by_phase: Vec<f32>,
    sums: Aligned,
    pub outputs: Buses,
}

#[derive(Clone)]
struct Input {
    past: Vec<f32>,
    /// Frames until the past is silent.
    awake_for: usize,
}

#[derive(Clone)]
pub(crate) struct Interpolator {
    phases: Arc<[[f32; UP_TAPS]]>,
    /// For each channel, the last [`UP_TAPS`] samples and room for a block.
    lines: Vec<Vec<f32>>,
    by_phase: Vec<f32>,
    interleaved: Vec<f32>,
}

impl Frames {
    pub fn new(clock: u64, frames: usize, factor: usize) -> Self {
        let wait = phase(clock.wrapping_neg(), factor);
        let low = frames.saturating_sub(wait).div_ceil(factor);
        Self { high: frames, wait, low, low_clock: clock.div_ceil(factor as u64) }
    }
}

impl Decimator {
    pub fn reset(&mut self) {
        for input in &mut self.inputs {
            input.past.fill(0.0);
            input.awake_for = 0;
        }
    }

    /// Fills the outputs.
    pub fn process(&mut self, feeds: &Feeds, frames: Frames) {
        self.outputs.begin(frames.low);
        let factor = self.phases.len();
        let memory = factor * DOWN_TAPS;
        let stride = frames.low.next_multiple_of(BATCH) + DOWN_TAPS;
        for (index, input) in self.inputs.iter_mut().enumerate() {
            let feed = feeds.get(index).copied().flatten();
            if feed.is_none() && input.awake_for == 0 {
                continue;
            }
            input.awake_for = if feed.is_some() { memory } else { input.awake_for.saturating_sub(frames.high) };
            self.line[..memory].copy_from_slice(&input.past);
            copy_feed(feed, &mut self.line[memory..][..frames.high]);
            input.past.copy_from_slice(&self.line[frames.high..][..memory]);

            let line = &self.line[frames.wait + 1..][..factor * stride];
            with_simd!(|isa| {
                match factor {
                    2 => deal::<2>(line, &mut self.lines_by_phase),
                    4 => deal::<4>(line, &mut self.lines_by_phase),
                    _ => deal::<8>(line, &mut self.lines_by_phase),
                }
                let sums = &mut self.sums[..stride - DOWN_TAPS];
                filter(isa, &self.phases, &self.lines_by_phase, stride, sums);
            });
            self.outputs.open(index).copy_from_slice(&self.sums[..frames.low]);
        }
    }
}

impl Interpolator {
    pub fn reset(&mut self) {
        self.lines.iter_mut().for_each(|line| line.fill(0.0));
    }

    /// How long both rate changers ring, in frames at the high rate.
    pub fn ringing(&self) -> usize {
        self.phases.len() * (DOWN_TAPS + UP_TAPS)
    }

    pub fn process(&mut self, inputs: &[Vec<f32>], outputs: &mut [Vec<f32>], frames: Frames) {
        let factor = self.phases.len();
        // The frames that wait belong to the last block's last sample.
        let earlier = usize::from(frames.wait > 0);
        let count = (earlier + frames.low).next_multiple_of(BATCH);
        for ((line, input), output) in self.lines.iter_mut().zip(inputs).zip(outputs) {
            line[UP_TAPS..][..frames.low].copy_from_slice(&input[..frames.low]);
            let by_phase = &mut self.by_phase[..factor * count];
            with_simd!(|isa| {
                for (phase, taps) in self.phases.chunks(1).enumerate() {
                    filter(isa, taps, &line[1 - earlier..], 0, &mut by_phase[phase * count..][..count]);
                }
                match factor {
                    2 => interleave::<2>(by_phase, &mut self.interleaved),
                    4 => interleave::<4>(by_phase, &mut self.interleaved),
                    _ => interleave::<8>(by_phase, &mut self.interleaved),
                }
            });
            output[..frames.high].copy_from_slice(&self.interleaved[earlier * factor - frames.wait..][..frames.high]);
            line.copy_within(frames.low..frames.low + UP_TAPS, 0);
        }
    }
}

/// Deals the samples out to `PHASES` rows in turn.
#[inline(always)]
fn deal<const PHASES: usize>(samples: &[f32], rows: &mut [f32]) {
    let rounds = samples.as_chunks::<PHASES>().0;
    for phase in 0..PHASES {
        for (slot, round) in rows[phase * rounds.len()..].iter_mut().zip(rounds) {
            *slot = round[phase];
        }
    }
}

/// The reverse.
#[inline(always)]
fn interleave<const PHASES: usize>(rows: &[f32], samples: &mut [f32]) {
    let length = rows.len() / PHASES;
    let rows: [&[f32]; PHASES] = std::array::from_fn(|phase| &rows[phase * length..][..length]);
    for (at, round) in samples.as_chunks_mut::<PHASES>().0[..length].iter_mut().enumerate() {
        for phase in 0..PHASES {
            round[phase] = rows[phase][at];
        }
    }
}

/// Correlates rows that lie `stride` apart each with its taps, and writes the sum.
#[inline(always)]
fn filter<I: Isa, const TAPS: usize>(isa: I, taps: &[[f32; TAPS]], rows: &[f32], stride: usize, sums: &mut [f32]) {
    for (batch, sums) in sums.as_chunks_mut::<BATCH>().0.iter_mut().enumerate() {
        // A second set of totals hides the latency of the first, where there are registers for it.
        let mut totals = [[Bins::default().load(isa); RUNS]; 2];
        for (row, taps) in taps.iter().enumerate() {
            let samples = &rows[row * stride + batch * BATCH..][..BATCH + TAPS - 1];
            for shift in 0..RUN {
                // These loads straddle cache lines and set the pace. Taps that lie a run apart share them.
                let runs = samples[shift..][..BATCH + TAPS - RUN].as_chunks().0;
                for group in 0..TAPS / RUN {
                    let totals = &mut totals[if I::Complex::IS_WIDE { group % 2 } else { 0 }];
                    let tap = isa.gain(taps[group * RUN + shift]);
                    for at in 0..RUNS {
                        totals[at] = totals[at].add_scaled(isa.load_run(&runs[group + at]), tap);
                    }
                }
            }
        }
        for (at, sum) in sums.as_chunks_mut().0.iter_mut().enumerate() {
            *sum = (totals[0][at] + totals[1][at]).run();
        }
    }
}
