//! Renders objects' early sound, and pans them into the tail.

use crate::binaural::BlockContext;
use crate::binaural::head_motion::{HeadMotion, OrientationSmoother};
use crate::binaural::moving::MovingSounds;
use crate::objects::{EarFeeds, FeedBuffers, ObjectPanner, Objects};
use crate::panning::AROUND;
use crate::panning::moving::MovingPanner;
use crate::panning::vbap::Vbap;
use crate::signal::buses::Buses;
use crate::signal::control::Span;
use crate::signal::{MAX_FEEDS, add_scaled, sounding};

/// With the head ahead for so many control periods, the tail's panners have come to the state of the reflections'.
const PERIODS_TO_AGREE: usize = 16;

#[derive(Clone)]
pub(super) struct BinauralPanner {
    /// The objects, then the speakers of [`AROUND`], which play their reverb.
    pub sounds: MovingSounds,
    pub ears: [Vec<f32>; 2],
    pub ear_feeds: Vec<EarFeeds>,
    pub buffers: FeedBuffers,
    pub bed: Vbap,
    pub tail_panners: Vec<MovingPanner>,
    pub tail_feeds: Buses,
    /// While the head looks ahead, the tail takes the reflections' feeds and its own panners rest. This counts the
    /// periods for which it has, unless the two are panned differently even then.
    pub periods_ahead: Option<usize>,
    pub orientation: OrientationSmoother,
    pub scratch: Vec<f32>,
    /// What a helper sends to the reverb in a block, or what all helpers do. There is one reverb, the leader's.
    pub sends: Buses,
    pub is_helper: bool,
}

impl BinauralPanner {
    pub fn tail_feeds(&self) -> [Option<&[f32]>; MAX_FEEDS] {
        self.tail_feeds.feeds()
    }

    /// Forgets all sound, and jumps to where `objects` are.
    pub fn restart(&mut self, objects: &Objects, context: BlockContext) {
        self.follow(objects, context.head, context.seconds(0), true);
        self.sounds.snap();
        self.ear_feeds.iter_mut().for_each(EarFeeds::restart);
        self.sounds.restart(context.clock);
        for panner in &mut self.tail_panners {
            panner.snap();
            panner.clear();
        }
    }

    pub fn begin_block(&mut self, frames: usize) {
        for ear in &mut self.ears {
            ear[..frames].fill(0.0);
        }
        self.sounds.begin_block(frames);
        self.tail_feeds.begin(frames);
        self.sends.begin(frames);
    }

    /// Adds the block that a helper has played.
    pub fn take_over(&mut self, helper: &Self, frames: usize) {
        for (ear, other) in self.ears.iter_mut().zip(&helper.ears) {
            add_scaled(&mut ear[..frames], other, 1.0);
        }
        self.sounds.take_over(&helper.sounds);
        self.tail_feeds.add(|speaker| helper.tail_feeds.feed(speaker), 0);
        self.sends.add(|bus| helper.sends.feed(bus), 0);
    }

    fn shares_panning(&self) -> bool {
        self.periods_ahead.is_some_and(|periods| periods >= PERIODS_TO_AGREE)
    }

    /// The tail does not turn with the head. With `jumps` the head does not glide.
    fn follow(&mut self, objects: &Objects, head: &HeadMotion, seconds: f64, jumps: bool) {
        let head = self.orientation.step(head.at(seconds), jumps);
        if self.shares_panning() && !head.is_ahead() {
            for (index, panner) in self.tail_panners.iter_mut().enumerate() {
                panner.clone_from(self.sounds.panner(index));
            }
        }
        if let Some(periods) = &mut self.periods_ahead {
            let step = if jumps { PERIODS_TO_AGREE } else { 1 };
            *periods = if head.is_ahead() { periods.saturating_add(step) } else { 0 };
        }
        for (index, pose) in objects.poses().enumerate() {
            let target = pose.direction.vector();
            let seen = head.sees(target);
            if !self.shares_panning() {
                self.tail_panners[index].move_to(&self.bed, target);
            }
            self.ear_feeds[index].move_to(seen, pose.width, pose.depth, objects.sums_amplitudes());
            self.sounds.move_to(index, seen);
        }
        for (speaker, direction) in AROUND.into_iter().enumerate() {
            self.sounds.move_to(self.ear_feeds.len() + speaker, head.sees(direction.vector()));
        }
    }
}

impl ObjectPanner for BinauralPanner {
    const DEPTH_IS_A_FADER: bool = false;

    fn begin_period(&mut self, objects: &Objects, head: &HeadMotion, seconds: f64) {
        self.follow(objects, head, seconds, false);
    }

    fn add_object(&mut self, index: usize, samples: Option<&mut [f32]>, span: &Span) {
        let shares_panning = self.shares_panning();
        let feeds = self.ear_feeds[index].process(samples.as_deref(), span, &mut self.buffers);
        self.sounds.add_feeds(index, feeds, span);
        if !shares_panning {
            self.tail_panners[index].add(feeds.room, span, &mut self.scratch, &mut self.tail_feeds, 0);
        }
    }

    fn pass_send(&mut self, send: &mut [f32], span: &Span) {
        if self.is_helper {
            self.sends.open(0)[span.range.clone()].swap_with_slice(send);
        } else if let Some(gathered) = span.of(self.sends.feed(0)) {
            add_scaled(send, gathered, 1.0);
        }
    }

    fn end_span(&mut self, reverb: Option<&[Vec<f32>]>, span: &Span) {
        // The reverb, which comes next, has reflections but no tail.
        if self.shares_panning() {
            self.tail_feeds.add(|speaker| span.of(self.sounds.bed_feed(speaker)), span.range.start);
        }
        for speaker in 0..AROUND.len() {
            let feed = reverb.and_then(|speakers| sounding(&speakers[speaker][..span.ramp.len()]));
            self.sounds.add(self.ear_feeds.len() + speaker, feed, span);
        }
        self.sounds.end_span(span, &mut self.ears);
    }
}
