//! Things that move are worked out once a period, on the engine's clock, and ramped in between.
//! So the size of a call changes nothing.

use std::ops::Range;

use super::simd::with_simd;
use super::{add_scaled, phase, pieces, tick};

/// About 2.7 ms, in which a fast turn covers a degree.
const PERIOD_TICKS: usize = 4;

#[derive(Default)]
pub(crate) struct ControlClock {
    ramp: Vec<f32>,
}

/// The part of a call that lies within one period.
pub(crate) struct Span<'a> {
    /// Its frames within the call.
    pub range: Range<usize>,
    /// The frames of the period that came before it.
    pub elapsed: usize,
    /// For each frame, how much of the period is over.
    pub ramp: &'a [f32],
}

pub(crate) fn period(rate: u32) -> usize {
    PERIOD_TICKS * tick(rate)
}

/// Periods per second, to the nearest whole one.
pub(crate) fn control_rate(rate: u32) -> u32 {
    (rate as f32 / period(rate) as f32).round() as u32
}

impl ControlClock {
    pub fn new(rate: u32) -> Self {
        Self { ramp: (1..=period(rate)).map(|frame| frame as f32 / period(rate) as f32).collect() }
    }

    pub fn period(&self) -> usize {
        self.ramp.len()
    }

    pub fn spans(&self, clock: u64, frames: usize) -> impl Iterator<Item = Span<'_>> {
        pieces(clock, frames, self.ramp.len()).map(move |range| {
            let elapsed = phase(clock + range.start as u64, self.ramp.len());
            Span { ramp: &self.ramp[elapsed..][..range.len()], elapsed, range }
        })
    }
}

impl Span<'_> {
    pub fn begins_period(&self) -> bool {
        self.elapsed == 0
    }

    /// Its part of a call's feed.
    pub fn of<'a>(&self, feed: Option<&'a [f32]>) -> Option<&'a [f32]> {
        feed.map(|samples| &samples[self.range.clone()])
    }
}

/// A value at the start and at the end of the present period.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Ramped {
    pub from: f32,
    pub to: f32,
}

impl Ramped {
    pub fn move_to(&mut self, value: f32) {
        *self = Self { from: self.to, to: value };
    }

    pub fn is(self, value: f32) -> bool {
        self.from == value && self.to == value
    }

    #[inline(always)]
    pub fn at(self, along: f32) -> f32 {
        self.from + (self.to - self.from) * along
    }

    /// Adds the samples times the value.
    pub fn add(self, sum: &mut [f32], samples: &[f32], ramp: &[f32]) {
        if self.from == self.to {
            return add_scaled(sum, samples, self.to);
        }
        with_simd!(|_isa| {
            let gain = self;
            for ((sum, sample), along) in sum.iter_mut().zip(samples).zip(ramp) {
                *sum += gain.at(*along) * sample;
            }
        })
    }

    pub fn scale(self, samples: &mut [f32], ramp: &[f32]) {
        if !self.is(1.0) {
            with_simd!(|_isa| {
                let gain = self;
                for (sample, along) in samples.iter_mut().zip(ramp) {
                    *sample *= gain.at(*along);
                }
            })
        }
    }
}
