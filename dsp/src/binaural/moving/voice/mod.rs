//! One moving sound's direct path to the ears: an HRIR pair that is interpolated anew in every control period, and
//! cross-faded with the last. The move within one period is too small to make a comb filter.
//!
//! All voices are summed as spectra, so they share the inverse transforms and the fades.

mod design;

use super::SoundFeeds;
use crate::panning::vbap::TriangleHint;
use crate::room::hrir::{Fir, HrirInterpolator};
use crate::signal::control::{Ramped, Span};
use crate::signal::copy_feed;
use crate::signal::fft::Fft;
use crate::signal::simd::{Bins, Complex, with_simd};

/// The gains of the mixer's three sums: the filters that fade out over the period, those that fade in, and those of
/// sounds that stand still.
const FADES: [Ramped; 3] =
    [Ramped { from: 1.0, to: 0.0 }, Ramped { from: 0.0, to: 1.0 }, Ramped { from: 1.0, to: 1.0 }];
const STILL: usize = 2;

#[derive(Clone)]
pub(super) struct Voice {
    /// The input's delay line, from as far back as a filter and its transform reach to the end of the present period.
    /// The second is the right ear's, and is used only while the ears' inputs differ.
    lines: [Vec<f32>; 2],
    period: usize,
    /// Frames until the line holds nothing but silence.
    awake_for: usize,
    /// Frames until both lines hold the same.
    apart_for: usize,
    /// The sound's direction at the start and at the end of the period.
    targets: [[f32; 3]; 2],
    /// The directions that `filters` were interpolated for, which fall behind while the sound is silent.
    interpolated: [[f32; 3]; 2],
    filters: [[Fir; 2]; 2],
    hint: TriangleHint,
}

/// Sums the voices' spectra over one span of a control period.
#[derive(Clone)]
pub(super) struct VoiceMixer {
    fft: Fft,
    input: Vec<Bins>,
    /// For each of [`FADES`], the two ears' spectra and whether they hold anything.
    sums: [([Vec<Bins>; 2], bool); 3],
    block: Vec<f32>,
    period: usize,
}

impl Voice {
    /// Begins a period, at whose end the sound is at `target`.
    pub fn move_to(&mut self, target: [f32; 3]) {
        self.targets = [self.targets[1], target];
    }

    /// Ends the move, so that the sound is at its target from the start of the period.
    pub fn snap(&mut self) {
        self.targets[0] = self.targets[1];
    }

    pub fn clear(&mut self) {
        self.lines[0].fill(0.0);
        self.apart_for = 0;
        self.awake_for = 0;
    }

    /// Filters the span by overlap-save, into the mixer.
    /// A period that is not yet full is transformed as it is, and again when more of it has come.
    pub fn add(&mut self, direct: &HrirInterpolator, feeds: SoundFeeds, span: &Span, mixer: &mut VoiceMixer) {
        if feeds.direct.is_none() && self.awake_for == 0 {
            return;
        }
        let line_count = self.write(feeds, span);
        let size = direct.size();

        if self.interpolated[0] != self.targets[0] && self.interpolated[1] == self.targets[0] {
            self.interpolated.swap(0, 1);
            self.filters.swap(0, 1);
        }
        let sums: &[usize] = if self.targets[0] == self.targets[1] { &[STILL] } else { &[0, 1] };
        for end in 0..sums.len() {
            if std::mem::replace(&mut self.interpolated[end], self.targets[end]) != self.targets[end] {
                direct.interpolate(self.targets[end], &mut self.hint, &mut self.filters[end]);
            }
        }
        // Filters that have the same line and delay share one transform of the input.
        let mut transformed = None;
        for ear in 0..2 {
            let line_index = ear % line_count;
            let line = &self.lines[line_index];
            for (&sum, filters) in sums.iter().zip(&self.filters) {
                let Fir { delay, bins } = &filters[ear];
                if transformed.replace((line_index, *delay)) != Some((line_index, *delay)) {
                    let (older, newer) = line[line.len() - delay - 2 * size..][..2 * size].split_at(size);
                    mixer.fft.forward(older, newer, &mut mixer.input);
                }
                mixer.add_product(sum, ear, bins);
            }
        }
    }

    /// Writes the span into the lines that are in use, and returns how many those are.
    fn write(&mut self, feeds: SoundFeeds, span: &Span) -> usize {
        let frames = span.ramp.len();
        let period_start = self.lines[0].len() - self.period;
        let memory = self.lines[0].len() + 2 * self.period;
        if feeds.direct.is_some() {
            self.awake_for = memory;
        }
        if feeds.right_ear.is_some() && std::mem::replace(&mut self.apart_for, memory) == 0 {
            let [left, right] = &mut self.lines;
            right.copy_from_slice(left);
        }
        let line_count = if self.apart_for > 0 { 2 } else { 1 };
        self.awake_for = self.awake_for.saturating_sub(frames);
        self.apart_for = self.apart_for.saturating_sub(frames);
        for (line, feed) in self.lines[..line_count].iter_mut().zip([feeds.direct, feeds.right_ear.or(feeds.direct)]) {
            if span.begins_period() {
                line.copy_within(self.period.., 0);
                line[period_start + frames..].fill(0.0);
            }
            copy_feed(feed, &mut line[period_start + span.elapsed..][..frames]);
        }
        line_count
    }
}

impl VoiceMixer {
    fn add_product(&mut self, sum: usize, ear: usize, filter: &[Bins]) {
        let (sums, is_sounding) = &mut self.sums[sum];
        if !std::mem::replace(is_sounding, true) {
            sums.iter_mut().for_each(|sum| sum.fill(Bins::default()));
        }
        with_simd!(|isa| for ((sum, input), filter) in sums[ear].iter_mut().zip(&self.input).zip(filter) {
            *sum = (sum.load(isa) + input.load(isa).times(filter.factor(isa))).bins();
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
