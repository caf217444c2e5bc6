//! A bus of speakers, heard in a room.

use super::fixed::FixedRoom;
use super::{Moment, Route, Timing};
use crate::engine::inputs::Faded;
use crate::engine::lfe::Lfe;
use crate::engine::survey;
use crate::placement::Seat;
use crate::placement::turning::Turning;
use crate::room::turned;
use crate::signal::add_scaled;
use crate::signal::spectrum::samples_in;
use crate::{Bus, ChannelMap, ChannelParam, Error, MAX_CHANNELS, Param, Report, Role, Room, Settings};

pub(in crate::engine) struct SpeakersOnHeadphones {
    /// The input channel of each speaker.
    speakers: Vec<usize>,
    room: FixedRoom,
    turning: Option<Turning>,
    lfe: Lfe,
    timing: Timing,
}

impl SpeakersOnHeadphones {
    pub fn design(room: &Room, bus: &Bus, settings: &Settings, timing: Timing) -> Result<(Self, Report), Error> {
        let (mut responses, mut report) = survey(room, bus, settings, timing.rate)?;
        let seats = seats(&report.map, settings, responses.metres);
        let (directions, split): (Vec<_>, _) = (
            seats.iter().map(|seat| seat.direction).collect(),
            responses.onset + samples_in(report.idd_ms, timing.rate),
        );
        let turns = settings.is_on(Param::HEAD_TURNING) && !seats.is_empty();
        let turned = turns.then(|| turned(room, &directions, &mut responses, split, settings)).transpose()?;
        let (fixed, early) = FixedRoom::design(&mut responses, &seats, true, &mut report, settings, timing);
        let channels = report.map.channels.iter().enumerate();
        let lfe_channels = channels.filter(|(_, channel)| channel.role == Role::Lfe).map(|(index, _)| index).collect();
        let route = Self {
            speakers: report.map.speakers().map(|(channel, ..)| channel).collect(),
            room: fixed,
            turning: turned.map(|room| Turning::new(room, early, &seats, timing.rate, timing.call, timing.chunk)),
            timing,
            lfe: Lfe::new(lfe_channels, responses.direct, responses.loudness_gain, timing.rate, timing.chunk),
        };
        Ok((route, report))
    }
}

fn seats(map: &ChannelMap, settings: &Settings, usual_metres: f32) -> Vec<Seat> {
    let seat = |(channel, _, direction)| {
        let metres = settings.manual(Param::channel(channel, ChannelParam::Distance)).unwrap_or(usual_metres);
        Seat::new(direction, metres, usual_metres, settings.get(Param::DISTANCE_ROLLOFF))
    };
    map.speakers().map(seat).collect()
}

impl Route for SpeakersOnHeadphones {
    fn set(&mut self, settings: &Settings) {
        self.room.set(settings);
        self.lfe.set(settings);
    }

    fn restart(&mut self, moment: Moment) {
        self.room.restart(moment.clock);
        self.turning
            .iter_mut()
            .for_each(|turning| turning.restart(moment.clock, self.timing.seconds(moment, 0), moment.head));
        self.lfe.reset();
        self.lfe.gain.settle();
    }

    fn process(&mut self, inputs: &Faded, moment: Moment, ears: &mut [Vec<f32>]) {
        let (frames, mut feeds) = (inputs.frames(), [None; MAX_CHANNELS]);
        feeds.iter_mut().zip(&self.speakers).for_each(|(feed, &channel)| *feed = inputs.feed(channel));
        let turning = self.turning.as_mut().and_then(|turning| {
            turning.process(&feeds, frames, moment.clock, moment.position, moment.head).then_some(&*turning)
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
        self.room.length().max(self.lfe.length()).max(self.turning.as_ref().map_or(0, Turning::sounding_length))
    }

    fn tail_gain_db(&self, settings: &Settings) -> Option<f32> {
        self.room.tail_gain_db(settings)
    }
}
