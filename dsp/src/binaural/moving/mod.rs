//! Sounds that move around the head, up to the early/late split.
//!
//! The direct sound is interpolated among all the directions that were measured. What follows it
//! is panned among a bed of fixed responses, of which only those in use cost anything.

mod interpolator;
mod voice;
mod window;

pub(crate) use self::interpolator::{AlignedHrir, Fir, HrirInterpolator, LEAST_DELAY, SHIFT_TAPS};
use self::voice::{Voice, VoiceMixer};
pub(crate) use self::window::DirectWindow;
use crate::convolver::{Convolver, pair_filters};
use crate::geometry::Direction;
use crate::panning::moving::MovingPanner;
use crate::panning::vbap::Vbap;
use crate::signal::BinauralIr;
use crate::signal::add_scaled;
use crate::signal::buses::Buses;
use crate::signal::control::{Span, period};

/// How a sound is heard from each direction.
pub(crate) struct DirectionalResponses {
    pub direct: HrirInterpolator,
    /// Whole early responses. None where the direct sound is all there is.
    pub bed: Vec<(Direction, BinauralIr)>,
}

pub(crate) struct MovingSounds {
    fields: Vec<Ready>,
    sounds: Vec<Sound>,
    buses: Buses,
    bed: Convolver,
    reflections: [Vec<f32>; 2],
    mixer: VoiceMixer,
    scratch: Vec<f32>,
}

struct Ready {
    direct: HrirInterpolator,
    /// With the bus of its first direction.
    bed: Option<(Vbap, usize)>,
}

struct Sound {
    field: usize,
    voice: Voice,
    pan: MovingPanner,
}

impl MovingSounds {
    /// `sounds` names each one's field, whose filters are all of one size. Allocates, as no other method does.
    pub fn new(
        fields: Vec<DirectionalResponses>,
        sounds: &[usize],
        rate: u32,
        block_size: usize,
        max_block: usize,
    ) -> Self {
        let mut responses: Vec<BinauralIr> = Vec::new();
        let ready = |DirectionalResponses { direct, bed }| {
            let (directions, first): (Vec<Direction>, _) = (bed.iter().map(|entry| entry.0).collect(), responses.len());
            for (direction, mut ears) in bed {
                direct.subtract(direction, 1.0, &mut ears);
                responses.push(ears);
            }
            Ready { direct, bed: (!directions.is_empty()).then(|| (Vbap::new(&directions), first)) }
        };
        let fields: Vec<Ready> = fields.into_iter().map(ready).collect();
        let sound = |&field: &usize| Sound {
            field,
            voice: Voice::new(&fields[field].direct, period(rate)),
            pan: MovingPanner::new(rate),
        };
        let size = fields.first().map_or(0, |field| field.direct.size());
        Self {
            sounds: sounds.iter().map(sound).collect(),
            fields,
            buses: Buses::new(responses.len(), max_block),
            bed: Convolver::new(&pair_filters(&responses, 0, 0).collect::<Vec<_>>(), block_size),
            reflections: [0, 1].map(|_| vec![0.0; max_block]),
            mixer: VoiceMixer::new(size, period(rate)),
            scratch: vec![0.0; period(rate)],
        }
    }

    pub fn length(&self) -> usize {
        self.fields.iter().map(|field| field.direct.reach()).fold(self.bed.length(), usize::max)
    }

    /// Forgets all sound, and sets the clock.
    pub fn restart(&mut self, clock: u64) {
        for sound in &mut self.sounds {
            sound.voice.clear();
            sound.pan.clear();
        }
        self.bed.restart(clock);
    }

    /// Begins a period, at whose end the sound is at `target`, seen from the head.
    pub fn move_to(&mut self, index: usize, target: [f32; 3]) {
        let sound = &mut self.sounds[index];
        sound.voice.move_to(target);
        if let Some((mesh, _)) = &self.fields[sound.field].bed {
            sound.pan.move_to(mesh, target);
        }
    }

    /// Ends every sound's move, so that it is at its target from the start of the period.
    pub fn snap(&mut self) {
        for sound in &mut self.sounds {
            sound.voice.snap();
            sound.pan.snap();
        }
    }

    pub fn begin_block(&mut self, frames: usize) {
        self.buses.begin(frames);
    }

    /// For every sound in every span of the call. `feed` is the span's.
    pub fn add(&mut self, index: usize, feed: Option<&[f32]>, span: &Span) {
        let sound = &mut self.sounds[index];
        let field = &self.fields[sound.field];
        sound.voice.add(&field.direct, feed, span, &mut self.mixer);
        if let Some((_, first)) = field.bed {
            sound.pan.add(feed, span, &mut self.scratch, &mut self.buses, first);
        }
    }

    /// Adds the direct sounds.
    pub fn end_span(&mut self, span: &Span, ears: &mut [Vec<f32>; 2]) {
        self.mixer.play(span, ears);
    }

    /// Adds the reflections.
    pub fn end_block(&mut self, ears: &mut [Vec<f32>; 2], frames: usize) {
        self.bed.process_with(|input| self.buses.feed(input), &mut self.reflections, frames);
        ears.iter_mut().zip(&self.reflections).for_each(|(ear, more)| add_scaled(&mut ear[..frames], more, 1.0));
    }
}
