//! Objects, heard in a room. They share its one tail, which they enter by its bed's speakers.

use super::{BlockContext, Route, Timing};
use crate::binaural::head_motion::OrientationSmoother;
use crate::binaural::moving::{DirectionalResponses, MovingSounds};
use crate::binaural::surroundings::{Surroundings, bed_directions, surroundings};
use crate::engine::fixed_room::FixedRoom;
use crate::engine::inputs::Faded;
use crate::error::Error;
use crate::geometry::{Direction, Orientation};
use crate::layout::ChannelMap;
use crate::objects::Motion;
use crate::objects::{Objects, Ring};
use crate::panning::AROUND;
use crate::panning::moving::MovingPanner;
use crate::panning::vbap::Vbap;
use crate::params::{Param, Settings};
use crate::room::SpeakerPosition;
use crate::room::survey_speakers;
use crate::room::{Report, Room};
use crate::signal::buses::Buses;
use crate::signal::control::{ControlClock, period};
use crate::signal::{MAX_FEEDS, add_scaled};

pub(in crate::engine) struct ObjectsToHeadphones {
    objects: Objects,
    /// The objects' middles, then the speakers of [`AROUND`], which play their width and reverb.
    sounds: MovingSounds,
    ears: [Vec<f32>; 2],
    bed: Vbap,
    pans: Vec<MovingPanner>,
    tail_feeds: Buses,
    room: FixedRoom,
    orientation: OrientationSmoother,
    scratch: Vec<f32>,
    control_clock: ControlClock,
    timing: Timing,
}

/// A room for sounds in any direction.
pub(super) struct OpenRoom {
    pub bed: Vec<Direction>,
    pub field: DirectionalResponses,
    /// The tail alone, fed by the bed's speakers.
    pub tail: FixedRoom,
    /// The sample at which the direct sound from the front peaks.
    pub direct_peak: usize,
    pub report: Report,
}

impl OpenRoom {
    pub fn design(room: &Room, settings: &Settings, timing: Timing) -> Result<Self, Error> {
        let bed = bed_directions(room, settings)?;
        let labels: Vec<String> = bed.iter().map(|at| format!("{:.0}°/{:.0}°", at.azimuth, at.elevation)).collect();
        let speakers: Vec<(&str, Direction)> = labels.iter().map(String::as_str).zip(bed.iter().copied()).collect();
        // The bed's reflections turn as a whole, so the model need not single out the strongest.
        let mut still = settings.clone();
        still.set(Param::HEAD_TURNING, 0.0);
        let (mut responses, mut report) =
            survey_speakers(room, ChannelMap::of_objects(), &speakers, &still, timing.rate)?;
        let Surroundings { direct, needs_bed } = surroundings(room, settings, &responses)?;
        let positions: Vec<SpeakerPosition> = bed
            .iter()
            .map(|&direction| SpeakerPosition::new(direction, responses.metres, responses.metres, 0.0))
            .collect();
        let (tail, early) = FixedRoom::design(&mut responses, &positions, false, &mut report, settings, timing);
        let field =
            DirectionalResponses { direct, bed: bed.iter().copied().zip(early).filter(|_| needs_bed).collect() };
        Ok(Self { bed, field, tail, direct_peak: responses.direct, report })
    }
}

impl ObjectsToHeadphones {
    pub fn design(
        room: &Room,
        motions: &[Motion],
        settings: &Settings,
        timing: Timing,
    ) -> Result<(Self, Report), Error> {
        let (OpenRoom { bed, field, tail, report, .. }, Timing { rate, block_size, max_block }) =
            (OpenRoom::design(room, settings, timing)?, timing);
        let route = Self {
            objects: Objects::new(motions, &AROUND, Ring::default(), settings, rate, block_size),
            sounds: MovingSounds::new(vec![field], &vec![0; motions.len() + AROUND.len()], rate, block_size, max_block),
            ears: [0, 1].map(|_| vec![0.0; max_block]),
            bed: Vbap::new(&bed),
            pans: vec![MovingPanner::new(rate); motions.len()],
            tail_feeds: Buses::new(bed.len(), max_block),
            room: tail,
            orientation: OrientationSmoother::new(rate),
            scratch: vec![0.0; period(rate)],
            control_clock: ControlClock::new(rate),
            timing,
        };
        Ok((route, report))
    }
}

/// Begins a period for all that follows the objects. The tail does not turn with the head.
fn follow(objects: &Objects, head: Orientation, sounds: &mut MovingSounds, bed: &Vbap, pans: &mut [MovingPanner]) {
    pans.iter_mut().zip(objects.directions()).for_each(|(pan, target)| pan.move_to(bed, target));
    for (index, target) in objects.directions().chain(AROUND.map(Direction::vector)).enumerate() {
        sounds.move_to(index, head.sees(target));
    }
}

impl Route for ObjectsToHeadphones {
    fn set(&mut self, settings: &Settings) {
        self.objects.set(settings);
        self.room.set(settings);
    }

    fn restart(&mut self, context: BlockContext) {
        self.objects.restart(context.clock, self.timing.seconds(context, 0));
        let head = self.orientation.step(context.head.at(self.timing.seconds(context, 0)), true);
        (0..2).for_each(|_| follow(&self.objects, head, &mut self.sounds, &self.bed, &mut self.pans));
        self.sounds.restart(context.clock);
        self.pans.iter_mut().for_each(MovingPanner::clear);
        self.room.restart(context.clock);
    }

    fn process(&mut self, inputs: &Faded, context: BlockContext, outputs: &mut [Vec<f32>]) {
        let frames = inputs.frames();
        self.ears.iter_mut().for_each(|ear| ear[..frames].fill(0.0));
        self.sounds.begin_block(frames);
        self.tail_feeds.begin(frames);
        for span in self.control_clock.spans(context.clock, frames) {
            let seconds = self.timing.seconds(context, span.range.start);
            self.objects.begin(&span, seconds);
            if span.begins_period() {
                follow(
                    &self.objects,
                    self.orientation.step(context.head.at(seconds), false),
                    &mut self.sounds,
                    &self.bed,
                    &mut self.pans,
                );
            }
            for (index, pan) in self.pans.iter_mut().enumerate() {
                let heard = self.objects.process(index, span.of(inputs.feed(index)), &span);
                self.sounds.add(index, heard.middle, &span);
                pan.add(heard.whole, &span, &mut self.scratch, &mut self.tail_feeds, 0);
            }
            self.objects.finish(&span);
            for speaker in 0..AROUND.len() {
                self.sounds.add(self.pans.len() + speaker, self.objects.fixed(speaker, &span), &span);
            }
            self.sounds.end_span(&span, &mut self.ears);
        }
        self.sounds.end_block(&mut self.ears, frames);

        let feeds: [_; MAX_FEEDS] = std::array::from_fn(|speaker| self.tail_feeds.feed(speaker));
        let early = self.room.early(&feeds, frames);
        early.iter_mut().zip(&self.ears).for_each(|(sum, ear)| add_scaled(&mut sum[..frames], ear, 1.0));
        self.room.finish(&feeds, frames, outputs);
    }

    fn length(&self) -> usize {
        self.objects.length() + self.sounds.length().max(self.room.length())
    }

    fn tail_gain_db(&self, settings: &Settings) -> Option<f32> {
        self.room.tail_gain_db(settings)
    }
}
