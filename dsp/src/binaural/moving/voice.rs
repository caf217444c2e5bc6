//! One moving sound's direct path to the ears: a short filter that is designed anew in every
//! period, and cross-faded with the last. A period's move is too small to comb.
//!
//! All voices are summed as spectra, so they share the inverse transforms and the fades.

use super::interpolator::{Fir, HrirInterpolator};
use crate::panning::vbap::TriangleHint;
use crate::signal::control::{Ramped, Span};
use crate::signal::copy_feed;
use crate::signal::fft::{Bins, Fft};
use crate::signal::simd::{LANES, with_simd};

/// Of what fades out over the period, what fades in, and what stands still.
const FADES: [Ramped; 3] =
    [Ramped { from: 1.0, to: 0.0 }, Ramped { from: 0.0, to: 1.0 }, Ramped { from: 1.0, to: 1.0 }];
const STILL: usize = 2;

pub(super) struct Voice {
    /// The past as far as a filter and its transform reach, up to the end of the present period.
    line: Vec<f32>,
    period: usize,
    /// Frames until the line holds nothing but silence.
    awake_for: usize,
    /// At the start and the end of the period; then the same for the filters, which lag while it is silent.
    targets: [[f32; 3]; 2],
    designed: [[f32; 3]; 2],
    filters: [[Fir; 2]; 2],
    cursor: TriangleHint,
}

/// The voices' sum in one span.
pub(super) struct VoiceMixer {
    fft: Fft,
    input: Vec<Bins>,
    /// For each of [`FADES`], and whether it holds anything.
    sums: [([Vec<Bins>; 2], bool); 3],
    block: Vec<f32>,
    period: usize,
}

impl Voice {
    pub fn new(direct: &HrirInterpolator, period: usize) -> Self {
        Self {
            line: vec![0.0; direct.reach() + direct.size()],
            period,
            awake_for: 0,
            targets: [[1.0, 0.0, 0.0]; 2],
            designed: [[0.0; 3]; 2],
            filters: [0, 1].map(|_| [0, 1].map(|_| direct.silent_filter())),
            cursor: TriangleHint::default(),
        }
    }

    /// Begins a period, at whose end the sound is at `target`.
    pub fn move_to(&mut self, target: [f32; 3]) {
        self.targets = [self.targets[1], target];
    }

    /// Ends the move, so that the sound is at its target from the start of the period.
    pub fn snap(&mut self) {
        self.targets[0] = self.targets[1];
    }

    pub fn clear(&mut self) {
        self.line.fill(0.0);
        self.awake_for = 0;
    }

    /// A period that is not yet full is transformed as it is, and again when more of it has come.
    pub fn add(&mut self, direct: &HrirInterpolator, feed: Option<&[f32]>, span: &Span, mixer: &mut VoiceMixer) {
        let (frames, present, size) = (span.ramp.len(), self.line.len() - self.period, direct.size());
        if feed.is_some() {
            self.awake_for = self.line.len() + 2 * self.period;
        } else if self.awake_for == 0 {
            return;
        }
        self.awake_for = self.awake_for.saturating_sub(frames);
        if span.begins_period() {
            self.line.copy_within(self.period.., 0);
            self.line[present + frames..].fill(0.0);
        }
        copy_feed(feed, &mut self.line[present + span.elapsed..][..frames]);

        if self.designed[0] != self.targets[0] && self.designed[1] == self.targets[0] {
            self.designed.swap(0, 1);
            self.filters.swap(0, 1);
        }
        let sums: &[usize] = if self.targets[0] == self.targets[1] { &[STILL] } else { &[0, 1] };
        for end in 0..sums.len() {
            if std::mem::replace(&mut self.designed[end], self.targets[end]) != self.targets[end] {
                direct.interpolate(self.targets[end], &mut self.cursor, &mut self.filters[end]);
            }
        }
        let mut transformed = None;
        for ear in 0..2 {
            for (&sum, filters) in sums.iter().zip(&self.filters) {
                let Fir { delay, bins } = &filters[ear];
                if transformed.replace(*delay) != Some(*delay) {
                    let (older, newer) = self.line[self.line.len() - delay - 2 * size..][..2 * size].split_at(size);
                    mixer.fft.forward(older, newer, &mut mixer.input);
                }
                mixer.add_product(sum, ear, bins);
            }
        }
    }
}

impl VoiceMixer {
    /// `size` is that of the voices' filters.
    pub fn new(size: usize, period: usize) -> Self {
        let bins = || vec![Bins::default(); size / LANES];
        Self {
            fft: Fft::new(size),
            input: bins(),
            sums: FADES.map(|_| ([bins(), bins()], false)),
            block: vec![0.0; size],
            period,
        }
    }

    fn add_product(&mut self, sum: usize, ear: usize, filter: &[Bins]) {
        let (sums, is_sounding) = &mut self.sums[sum];
        if !std::mem::replace(is_sounding, true) {
            sums.iter_mut().for_each(|sum| sum.fill(Bins::default()));
        }
        with_simd!(|isa| for ((sum, input), filter) in sums[ear].iter_mut().zip(&self.input).zip(filter) {
            *sum = sum.load(isa).add_product(input.load(isa), filter.load(isa)).bins();
        })
    }

    /// Adds the span to the ears, and empties the sums.
    pub fn play(&mut self, span: &Span, ears: &mut [Vec<f32>; 2]) {
        let start = self.block.len() - self.period + span.elapsed;
        for ((sums, is_sounding), fade) in self.sums.iter_mut().zip(FADES) {
            if std::mem::take(is_sounding) {
                for (sum, ear) in sums.iter_mut().zip(&mut *ears) {
                    self.fft.inverse(sum, &mut self.block);
                    fade.add(&mut ear[span.range.clone()], &self.block[start..], span.ramp);
                }
            }
        }
    }
}
