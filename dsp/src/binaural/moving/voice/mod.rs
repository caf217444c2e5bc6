//! One moving sound's direct path to the ears: an HRIR pair that is interpolated anew as the sound moves, and
//! cross-faded with the last. The move within one cross-fade is too small to make a comb filter.

mod design;
mod glide;
mod mixer;

use self::glide::Glide;
pub(super) use self::mixer::VoiceMixer;
use super::SoundFeeds;
use crate::panning::vbap::TriangleHint;
use crate::room::hrir::{Fir, HrirInterpolator};
use crate::signal::aligned::Aligned;
use crate::signal::control::Span;
use crate::signal::copy_feed;

#[derive(Clone)]
pub(super) struct Voice {
    /// The input's delay line, from as far back as a filter and its transform reach to the end of the present period.
    /// The second is the right ear's, and is used only while the ears' inputs differ.
    lines: [Aligned; 2],
    period: usize,
    /// Frames until the line holds nothing but silence.
    awake_for: usize,
    /// Frames until both lines hold the same.
    apart_for: usize,
    glide: Glide,
    /// The directions that `filters` were interpolated for, which fall behind while the sound is silent.
    interpolated: [[f32; 3]; 2],
    /// Both ears' filters at each end of the glide.
    filters: [[Fir; 2]; 2],
    hint: TriangleHint,
}

impl Voice {
    /// Begins a period, at whose end the sound is at `target`.
    pub fn move_to(&mut self, target: [f32; 3]) {
        self.glide.move_to(target);
    }

    /// Ends the move, so that the sound is at its target from the start of the period.
    pub fn snap(&mut self) {
        self.glide.snap();
    }

    /// Forgets all sound, and sets the clock.
    pub fn restart(&mut self, clock: u64) {
        self.lines[0].fill(0.0);
        self.apart_for = 0;
        self.awake_for = 0;
        self.glide.periods = clock.div_ceil(self.period as u64);
    }

    /// Filters the span by overlap-save, into the mixer.
    /// A period that is not yet full is transformed as it is, and again when more of it has come.
    pub fn add(&mut self, direct: &HrirInterpolator, feeds: SoundFeeds, span: &Span, mixer: &mut VoiceMixer) {
        if feeds.direct.is_none() && self.awake_for == 0 {
            return;
        }
        let line_count = self.write(feeds, span);
        let ends = self.glide.ends;
        if self.interpolated[0] != ends[0] && self.interpolated[1] == ends[0] {
            self.interpolated.swap(0, 1);
            self.filters.swap(0, 1);
        }
        let filter_count = if ends[0] == ends[1] { 1 } else { 2 };
        for ((end, known), filters) in
            ends.into_iter().zip(&mut self.interpolated).zip(&mut self.filters[..filter_count])
        {
            if std::mem::replace(known, end) != end {
                direct.interpolate(end, &mut self.hint, filters);
            }
        }
        mixer.add(&self.lines[..line_count], &self.filters[..filter_count], self.glide.weight);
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
