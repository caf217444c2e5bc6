//! A bus of speakers, heard in a room.

use super::fixed::FixedRoom;
use super::{Moment, Route, Timing};
use crate::engine::inputs::Faded;
use crate::engine::lfe::Lfe;
use crate::engine::survey;
use crate::placement::Seat;
use crate::signal::add_scaled;
use crate::{Bus, ChannelMap, ChannelParam, Error, MAX_CHANNELS, Param, Report, Role, Room, Settings};

pub(in crate::engine) struct SpeakersOnHeadphones {
    /// The input channel of each speaker.
    speakers: Vec<usize>,
    room: FixedRoom,
    lfe: Lfe,
}

impl SpeakersOnHeadphones {
    pub fn design(room: &Room, bus: &Bus, settings: &Settings, timing: Timing) -> Result<(Self, Report), Error> {
        let (mut responses, mut report) = survey(room, bus, settings, timing.rate)?;
        let seats = seats(&report.map, settings, responses.metres);
        let (fixed, _) = FixedRoom::design(&mut responses, &seats, true, &mut report, settings, timing);
        let channels = report.map.channels.iter().enumerate();
        let lfe_channels = channels.filter(|(_, channel)| channel.role == Role::Lfe).map(|(index, _)| index).collect();
        let route = Self {
            speakers: report.map.speakers().map(|(channel, ..)| channel).collect(),
            room: fixed,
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
        self.lfe.reset();
        self.lfe.gain.settle();
    }

    fn process(&mut self, inputs: &Faded, _moment: Moment, ears: &mut [Vec<f32>]) {
        let (frames, mut feeds) = (inputs.frames(), [None; MAX_CHANNELS]);
        feeds.iter_mut().zip(&self.speakers).for_each(|(feed, &channel)| *feed = inputs.feed(channel));
        self.room.early(&feeds, frames);
        self.room.finish(&feeds, frames, ears);
        if let Some(lfe) = self.lfe.process(inputs, frames) {
            ears.iter_mut().for_each(|ear| add_scaled(ear, lfe, 1.0));
        }
    }

    fn length(&self) -> usize {
        self.room.length().max(self.lfe.length())
    }

    fn tail_gain_db(&self, settings: &Settings) -> Option<f32> {
        self.room.tail_gain_db(settings)
    }
}
