//! Builds the route from a bus of speakers to headphones.

use super::SpeakersToHeadphones;
use crate::binaural::turning::{HeadTrackedRenderer, head_tracked_room};
use crate::engine::fixed_room::FixedRoom;
use crate::engine::lfe::{Lfe, LfeAlignment};
use crate::engine::routes::Timing;
use crate::error::Error;
use crate::layout::{Bus, ChannelMap, Role};
use crate::params::{ChannelParam, Param, Settings};
use crate::room::{Report, Room, SpeakerPosition, survey};
use crate::signal::spectrum::samples_in;

impl SpeakersToHeadphones {
    pub fn design(room: &Room, bus: &Bus, settings: &Settings, timing: Timing) -> Result<(Self, Report), Error> {
        let Timing { rate, block_size, max_block } = timing;
        let (mut responses, mut report) = survey(room, bus, settings, rate)?;
        let positions = positions(&report.map, settings, responses.metres);
        let directions: Vec<_> = positions.iter().map(|position| position.direction).collect();
        let split = responses.onset + samples_in(report.idd_ms, rate);
        let turns = settings.is_on(Param::HEAD_TURNING) && !positions.is_empty();
        let turned = turns.then(|| head_tracked_room(room, &directions, &responses, split, settings)).transpose()?;
        let alignment = LfeAlignment::new(&responses);
        let (fixed, early) = FixedRoom::design(&mut responses, &positions, true, &mut report, settings, timing);
        let channels = report.map.channels.iter().enumerate();
        let lfe_channels = channels.filter(|(_, channel)| channel.role == Role::Lfe).map(|(index, _)| index).collect();
        let route = Self {
            speakers: report.map.speakers().map(|(channel, ..)| channel).collect(),
            room: fixed,
            turning: turned.map(|room| HeadTrackedRenderer::new(room, early, &positions, rate, block_size, max_block)),
            lfe: Lfe::new(lfe_channels, alignment, rate, max_block),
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
