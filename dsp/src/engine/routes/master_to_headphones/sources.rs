//! Plays a master's objects and bed channels up to the early/late split, and pans them into the tail.

use crate::binaural::BlockContext;
use crate::binaural::head_motion::OrientationSmoother;
use crate::binaural::moving::{MovingSounds, SoundFeeds};
use crate::convolver::Convolver;
use crate::engine::inputs::Faded;
use crate::master::{BinauralSource, Imager, Master, SourceBuffers, VIRTUAL_SPEAKERS};
use crate::panning::moving::MovingPanner;
use crate::panning::vbap::Vbap;
use crate::signal::buses::Buses;
use crate::signal::control::{ControlClock, Span};
use crate::signal::{add_scaled, sounding};

pub(super) struct Sources {
    /// A leader with helpers has none.
    pub sources: Vec<(BinauralSource, MovingPanner)>,
    pub imager: Imager,
    pub buffers: SourceBuffers,
    pub decorrelators: Convolver,
    /// What each virtual speaker plays in the present span.
    pub spread: Vec<Vec<f32>>,
    /// The sources, then the virtual speakers.
    pub sounds: MovingSounds,
    pub bed: Vbap,
    pub orientation: OrientationSmoother,
    pub control_clock: ControlClock,
    /// A control period long.
    pub scratch: Vec<f32>,
    /// What a helper spreads in a block, or what all helpers do. Only the leader plays the virtual speakers.
    pub gathered_spread: Buses,
    pub is_helper: bool,
}

/// Some of the sources, with a block of their own to play into.
pub(super) struct Helper {
    pub sources: Sources,
    pub ears: [Vec<f32>; 2],
    pub tail: Buses,
}

impl Helper {
    pub fn play(&mut self, master: &Master, inputs: &Faded, context: BlockContext) {
        self.ears.iter_mut().for_each(|ear| ear.fill(0.0));
        self.tail.begin(inputs.frames());
        self.sources.add(master, inputs, context, &[], &mut self.ears, &mut self.tail);
    }
}

impl Sources {
    pub fn length(&self) -> usize {
        self.decorrelators.length() + self.sounds.length()
    }

    pub fn restart(&mut self, master: &Master, context: BlockContext) {
        self.follow(master, context, 0, true);
        for (source, tail_panner) in &mut self.sources {
            source.clear();
            tail_panner.snap();
            tail_panner.clear();
        }
        self.decorrelators.restart(context.clock);
        self.sounds.snap();
        self.sounds.restart(context.clock);
    }

    /// Begins a control period, `start` frames into the block. With `jumps` nothing glides.
    fn follow(&mut self, master: &Master, context: BlockContext, start: usize, jumps: bool) {
        let head = self.orientation.step(context.head.at(context.seconds(start)), jumps);
        let end = start + if jumps { 0 } else { self.scratch.len() };
        for (index, (source, tail_panner)) in self.sources.iter_mut().enumerate() {
            let frame = context.position.saturating_add(end as i64);
            let (direction, is_head_locked) = source.direction(&master.parts[source.part], frame, &mut self.imager);
            let target = direction.vector();
            tail_panner.move_to(&self.bed, target);
            self.sounds.move_to(index, if is_head_locked { target } else { head.sees(target) });
        }
        for (speaker, direction) in VIRTUAL_SPEAKERS.into_iter().enumerate() {
            self.sounds.move_to(self.sources.len() + speaker, head.sees(direction.vector()));
        }
    }

    /// Adds a block to the ears and to the tail's feeds, with what `helpers` have played of it.
    pub fn add(
        &mut self,
        master: &Master,
        inputs: &Faded,
        context: BlockContext,
        helpers: &[Helper],
        ears: &mut [Vec<f32>; 2],
        tail: &mut Buses,
    ) {
        self.sounds.begin_block(inputs.frames());
        self.gathered_spread.begin(inputs.frames());
        for helper in helpers {
            for (ear, other) in ears.iter_mut().zip(&helper.ears) {
                add_scaled(&mut ear[..inputs.frames()], other, 1.0);
            }
            tail.add(|speaker| helper.tail.feed(speaker), 0);
            self.sounds.take_over(&helper.sources.sounds);
            self.gathered_spread.add(|speaker| helper.sources.gathered_spread.feed(speaker), 0);
        }
        // The spans borrow the clock, so it is moved out while the rest changes.
        let control_clock = std::mem::take(&mut self.control_clock);
        for span in control_clock.spans(context.clock, inputs.frames()) {
            if span.begins_period() {
                self.follow(master, context, span.range.start, false);
            }
            self.add_span(master, inputs, context.position.saturating_add(span.range.start as i64), &span, tail);
            self.sounds.end_span(&span, ears);
        }
        self.control_clock = control_clock;
        if !self.is_helper {
            self.sounds.end_block(ears, inputs.frames());
        }
    }

    fn add_span(&mut self, master: &Master, inputs: &Faded, position: i64, span: &Span, tail: &mut Buses) {
        let frames = span.ramp.len();
        self.buffers.spread.begin(frames);
        for (index, (source, tail_panner)) in self.sources.iter_mut().enumerate() {
            let part = &master.parts[source.part];
            let feed = span.of(inputs.feed(part.track));
            let feeds = source.process(part, feed, (position, frames), &mut self.imager, &mut self.buffers);
            self.sounds.add_feeds(index, feeds, span);
            tail_panner.add(feeds.room, span, &mut self.scratch, tail, 0);
        }
        if self.is_helper {
            return self.gathered_spread.add(|speaker| self.buffers.spread.feed(speaker), span.range.start);
        }
        let feed = |speaker| self.buffers.spread.feed(speaker).or(span.of(self.gathered_spread.feed(speaker)));
        self.decorrelators.process_with(feed, &mut self.spread, frames);
        // Each source excites the room from its own direction, so the spread is direct sound alone.
        for (speaker, samples) in self.spread.iter().enumerate() {
            let feeds = SoundFeeds { direct: sounding(&samples[..frames]), right_ear: None, room: None };
            self.sounds.add_feeds(self.sources.len() + speaker, feeds, span);
        }
    }
}
