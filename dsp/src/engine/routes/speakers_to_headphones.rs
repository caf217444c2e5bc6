//! A bus of speakers, heard in a room.

use super::{BlockContext, Route, Timing};
use crate::binaural::turning::HeadTrackedRenderer;
use crate::binaural::turning::head_tracked_room;
use crate::engine::fixed_room::FixedRoom;
use crate::engine::inputs::Faded;
use crate::engine::lfe::Lfe;
use crate::error::Error;
use crate::geometry::MAX_CHANNELS;
use crate::layout::{Bus, ChannelMap, Role};
use crate::params::{ChannelParam, Param, Settings};
use crate::room::SpeakerPosition;
use crate::room::survey;
use crate::room::{Report, Room};
use crate::signal::add_scaled;
use crate::signal::spectrum::samples_in;

pub(in crate::engine) struct SpeakersToHeadphones {
    /// The input channel of each speaker.
    speakers: Vec<usize>,
    room: FixedRoom,
    turning: Option<HeadTrackedRenderer>,
    lfe: Lfe,
    timing: Timing,
}

impl SpeakersToHeadphones {
    pub fn design(room: &Room, bus: &Bus, settings: &Settings, timing: Timing) -> Result<(Self, Report), Error> {
        let (mut responses, mut report) = survey(room, bus, settings, timing.rate)?;
        let positions = positions(&report.map, settings, responses.metres);
        let (directions, split): (Vec<_>, _) = (
            positions.iter().map(|position| position.direction).collect(),
            responses.onset + samples_in(report.idd_ms, timing.rate),
        );
        let turns = settings.is_on(Param::HEAD_TURNING) && !positions.is_empty();
        let turned =
            turns.then(|| head_tracked_room(room, &directions, &mut responses, split, settings)).transpose()?;
        let (fixed, early) = FixedRoom::design(&mut responses, &positions, true, &mut report, settings, timing);
        let channels = report.map.channels.iter().enumerate();
        let lfe_channels = channels.filter(|(_, channel)| channel.role == Role::Lfe).map(|(index, _)| index).collect();
        let route = Self {
            speakers: report.map.speakers().map(|(channel, ..)| channel).collect(),
            room: fixed,
            turning: turned.map(|room| {
                HeadTrackedRenderer::new(room, early, &positions, timing.rate, timing.block_size, timing.max_block)
            }),
            timing,
            lfe: Lfe::new(lfe_channels, responses.direct, responses.loudness_gain, timing.rate, timing.max_block),
        };
        Ok((route, report))
    }
}

fn positions(map: &ChannelMap, settings: &Settings, usual_metres: f32) -> Vec<SpeakerPosition> {
    let position = |(channel, _, direction)| {
        let metres = settings.manual(Param::channel(channel, ChannelParam::Distance)).unwrap_or(usual_metres);
        SpeakerPosition::new(direction, metres, usual_metres, settings.get(Param::DISTANCE_ROLLOFF))
    };
    map.speakers().map(position).collect()
}

impl Route for SpeakersToHeadphones {
    fn set(&mut self, settings: &Settings) {
        self.room.set(settings);
        self.lfe.set(settings);
    }

    fn restart(&mut self, context: BlockContext) {
        self.room.restart(context.clock);
        self.turning
            .iter_mut()
            .for_each(|turning| turning.restart(context.clock, self.timing.seconds(context, 0), context.head));
        self.lfe.reset();
        self.lfe.gain.snap();
    }

    fn process(&mut self, inputs: &Faded, context: BlockContext, ears: &mut [Vec<f32>]) {
        let (frames, mut feeds) = (inputs.frames(), [None; MAX_CHANNELS]);
        feeds.iter_mut().zip(&self.speakers).for_each(|(feed, &channel)| *feed = inputs.feed(channel));
        let turning = self.turning.as_mut().and_then(|turning| {
            turning.process(&feeds, frames, context.clock, context.position, context.head).then_some(&*turning)
        });
        turning.iter().for_each(|turning| self.room.skip_early(turning.has_taken_over()));
        let early = self.room.early(&feeds, frames);
        turning.iter().for_each(|turning| turning.mix_into(early, frames));
        self.room.finish(&feeds, frames, ears);
        if let Some(lfe) = self.lfe.process(inputs, frames) {
            ears.iter_mut().for_each(|ear| add_scaled(ear, lfe, 1.0));
        }
    }

    fn length(&self) -> usize {
        self.room
            .length()
            .max(self.lfe.length())
            .max(self.turning.as_ref().map_or(0, HeadTrackedRenderer::sounding_length))
    }

    fn tail_gain_db(&self, settings: &Settings) -> Option<f32> {
        self.room.tail_gain_db(settings)
    }
}
