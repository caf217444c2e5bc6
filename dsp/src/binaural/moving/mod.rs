//! Sounds that move around the head, up to the early/late split.
//!
//! The direct sound is interpolated among all the directions that were measured. What follows it
//! is panned among a bed of fixed responses, of which only those in use cost anything.

mod design;
mod voice;

use std::sync::Arc;

pub(crate) use self::design::DirectionalResponses;
use self::voice::{Voice, VoiceMixer};
use crate::convolver::Convolver;
use crate::panning::moving::MovingPanner;
use crate::panning::vbap::Vbap;
use crate::room::hrir::HrirInterpolator;
use crate::signal::add_scaled;
use crate::signal::buses::Buses;
use crate::signal::control::Span;

/// Each block is played by `begin_block`, then `add` and `end_span` for each span of a control period, then `end_block`.
#[derive(Clone)]
pub(crate) struct MovingSounds {
    sets: Arc<[PreparedResponses]>,
    sounds: Vec<Sound>,
    buses: Buses,
    bed: Convolver,
    reflections: [Vec<f32>; 2],
    mixer: VoiceMixer,
    scratch: Vec<f32>,
}

/// [`DirectionalResponses`] in the form in which they are played.
struct PreparedResponses {
    direct: HrirInterpolator,
    /// The triangulation of the bed's directions, and the bus of the first of them.
    bed: Option<(Vbap, usize)>,
}

#[derive(Clone)]
struct Sound {
    /// The index of the responses that it is heard through.
    set: usize,
    voice: Voice,
    panner: MovingPanner,
}

/// One sound's input for a span, by the way that it takes to the ears.
#[derive(Clone, Copy)]
pub(crate) struct SoundFeeds<'a> {
    pub direct: Option<&'a [f32]>,
    /// The right ear's direct sound, where it differs from `direct`, which is then the left ear's.
    pub right_ear: Option<&'a [f32]>,
    /// What the room reflects.
    pub room: Option<&'a [f32]>,
}

impl<'a> SoundFeeds<'a> {
    pub fn same(feed: Option<&'a [f32]>) -> Self {
        Self { direct: feed, right_ear: None, room: feed }
    }
}

impl MovingSounds {
    /// The frames for which the output goes on after the input.
    pub fn length(&self) -> usize {
        self.sets.iter().map(|set| set.direct.reach()).fold(self.bed.length(), usize::max)
    }

    /// Forgets all sound, and sets the clock.
    pub fn restart(&mut self, clock: u64) {
        for sound in &mut self.sounds {
            sound.voice.restart(clock);
            sound.panner.clear();
        }
        self.bed.restart(clock);
    }

    /// Begins a control period, at whose end the sound is at `target`, seen from the head.
    pub fn move_to(&mut self, index: usize, target: [f32; 3]) {
        let sound = &mut self.sounds[index];
        sound.voice.move_to(target);
        if let Some((vbap, _)) = &self.sets[sound.set].bed {
            sound.panner.move_to(vbap, target);
        }
    }

    /// Ends every sound's move, so that it is at its target from the start of the period.
    pub fn snap(&mut self) {
        for sound in &mut self.sounds {
            sound.voice.snap();
            sound.panner.snap();
        }
    }

    pub fn begin_block(&mut self, frames: usize) {
        self.buses.begin(frames);
    }

    /// Takes one sound's input for a span. It must be called for every sound, also for a silent one.
    pub fn add(&mut self, index: usize, feed: Option<&[f32]>, span: &Span) {
        self.add_feeds(index, SoundFeeds::same(feed), span);
    }

    /// Does the same for a sound whose ears and reflections have inputs of their own.
    pub fn add_feeds(&mut self, index: usize, feeds: SoundFeeds, span: &Span) {
        let sound = &mut self.sounds[index];
        let set = &self.sets[sound.set];
        sound.voice.add(&set.direct, feeds, span, &mut self.mixer);
        if let Some((_, first)) = set.bed {
            sound.panner.add(feeds.room, span, &mut self.scratch, &mut self.buses, first);
        }
    }

    /// Adds the direct sounds.
    pub fn end_span(&mut self, span: &Span, ears: &mut [Vec<f32>; 2]) {
        self.mixer.play(span, ears);
    }

    /// Whether the reflections of every sound are panned just as `vbap` would pan them.
    pub fn pans_as(&self, vbap: &Vbap) -> bool {
        matches!(&*self.sets, [PreparedResponses { bed: Some((own, _)), .. }] if own == vbap)
    }

    /// What pans a sound's reflections.
    pub fn panner(&self, index: usize) -> &MovingPanner {
        &self.sounds[index].panner
    }

    /// What has been panned to one of the bed's directions in this block.
    pub fn bed_feed(&self, direction: usize) -> Option<&[f32]> {
        self.buses.feed(direction)
    }

    /// Takes on the reflections of a [`MovingSounds::helper`], in place of its `end_block`.
    pub fn take_over(&mut self, helper: &Self) {
        self.buses.add(|bus| helper.buses.feed(bus), 0);
    }

    /// Adds the reflections.
    pub fn end_block(&mut self, ears: &mut [Vec<f32>; 2], frames: usize) {
        self.bed.process_with(|input| self.buses.feed(input), &mut self.reflections, frames);
        for (ear, reflections) in ears.iter_mut().zip(&self.reflections) {
            add_scaled(&mut ear[..frames], reflections, 1.0);
        }
    }
}
