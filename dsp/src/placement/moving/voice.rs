//! One moving sound's direct path to the ears: a short filter that is designed anew in every
//! period, and cross-faded with the last. A period's move is too small to comb.

use super::direct::{DirectSounds, Fir, TAP_GROUP};
use crate::placement::mesh::Cursor;
use crate::signal::control::{Ramped, Span};
use crate::signal::copy_feed;
use crate::signal::simd::{Floats, Isa, LANES, Lanes, with_simd};

/// The most outputs that are worked out at a time, and so how far past its end a span may be read.
pub(super) const GROUP: usize = 8 * LANES;

pub(super) struct Voice {
    /// The past as far as the filters reach, the present period, and slack for the kernel.
    line: Vec<f32>,
    period: usize,
    /// Frames until the line holds nothing but silence.
    awake_for: usize,
    /// At the start and the end of the period; then the same for the filters, which lag while it is silent.
    targets: [[f32; 3]; 2],
    designed: [[f32; 3]; 2],
    filters: [[Fir; 2]; 2],
    cursor: Cursor,
}

impl Voice {
    pub fn new(direct: &DirectSounds, period: usize) -> Self {
        let filter = direct.silent_filter();
        Self {
            line: vec![0.0; direct.reach() + period + filter.reversed.len() + GROUP],
            period,
            awake_for: 0,
            targets: [[1.0, 0.0, 0.0]; 2],
            designed: [[0.0; 3]; 2],
            filters: [0, 1].map(|_| [filter.clone(), filter.clone()]),
            cursor: Cursor::default(),
        }
    }

    /// Begins a period, at whose end the sound is at `target`.
    pub fn move_to(&mut self, target: [f32; 3]) {
        self.targets = [self.targets[1], target];
    }

    pub fn clear(&mut self) {
        self.line.fill(0.0);
        self.awake_for = 0;
    }

    /// `scratch` holds a filter, and a period with a group to spare.
    pub fn add(
        &mut self,
        direct: &DirectSounds,
        feed: Option<&[f32]>,
        span: &Span,
        scratch: &mut [f32],
        ears: &mut [Vec<f32>; 2],
    ) {
        let (frames, past) = (span.ramp.len(), direct.reach());
        if feed.is_some() {
            self.awake_for = past + 3 * self.period;
        } else if self.awake_for == 0 {
            return;
        }
        self.awake_for = self.awake_for.saturating_sub(frames);
        if span.begins_period() {
            self.line.copy_within(self.period..self.period + past, 0);
        }
        copy_feed(feed, &mut self.line[past + span.elapsed..][..frames]);

        if self.designed[0] != self.targets[0] && self.designed[1] == self.targets[0] {
            self.designed.swap(0, 1);
            self.filters.swap(0, 1);
        }
        let fades: &[Ramped] = match self.targets[0] == self.targets[1] {
            true => &[Ramped { from: 1.0, to: 1.0 }],
            false => &[Ramped { from: 1.0, to: 0.0 }, Ramped { from: 0.0, to: 1.0 }],
        };
        for (end, fade) in fades.iter().enumerate() {
            if std::mem::replace(&mut self.designed[end], self.targets[end]) != self.targets[end] {
                direct.design(self.targets[end], &mut self.cursor, &mut self.filters[end], scratch);
            }
            for (ear, filter) in ears.iter_mut().zip(&self.filters[end]) {
                filter_into(&self.line[past + span.elapsed - filter.oldest..], &filter.reversed, scratch, frames);
                fade.add(&mut ear[span.range.clone()], scratch, span.ramp);
            }
        }
    }
}

/// Writes at least `frames` outputs, each the inner product of the taps with the line from there on.
#[inline(never)]
fn filter_into(line: &[f32], taps: &[f32], outputs: &mut [f32], frames: usize) {
    with_simd!(|isa| for (start, group) in (0..frames).step_by(GROUP).zip(outputs.chunks_exact_mut(GROUP)) {
        if frames - start > GROUP / 2 {
            filter_group::<_, 8>(isa, &line[start..], taps, group.as_chunks_mut().0);
        } else {
            filter_group::<_, 4>(isa, &line[start..], taps, group.as_chunks_mut().0);
        }
    })
}

/// Taps that are a register apart meet the same stretch of the line, so each load serves four of them.
#[inline(always)]
fn filter_group<I: Isa, const SUMS: usize>(isa: I, line: &[f32], taps: &[f32], outputs: &mut [Lanes]) {
    const SHARING: usize = TAP_GROUP / LANES;
    let mut sums = [isa.splat(0.0); SUMS];
    for (group, taps) in taps.as_chunks::<TAP_GROUP>().0.iter().enumerate() {
        for offset in 0..LANES {
            let stretch = line[group * TAP_GROUP + offset..][..(SUMS + SHARING - 1) * LANES].as_chunks().0;
            let mut weights = [isa.splat(0.0); SHARING];
            for (apart, weight) in weights.iter_mut().enumerate() {
                *weight = isa.splat(taps[apart * LANES + offset]);
            }
            for (at, lanes) in stretch.iter().enumerate() {
                let samples = isa.load(lanes);
                for (apart, weight) in weights.iter().enumerate() {
                    if at >= apart && at - apart < SUMS {
                        sums[at - apart] = sums[at - apart].add_product(samples, *weight);
                    }
                }
            }
        }
    }
    for (lanes, sum) in outputs.iter_mut().zip(sums) {
        *lanes = sum.lanes();
    }
}
