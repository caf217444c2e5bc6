//! Builds the route from a bus of speakers to headphones.

use super::SpeakersToHeadphones;
use super::moves::{PlacedSpeaker, SpeakerMoves};
use crate::binaural::turning::{HeadTrackedRenderer, head_tracked_room};
use crate::engine::DesignCache;
use crate::engine::fixed_room::RoomDesign;
use crate::engine::lfe::{Lfe, LfeAlignment};
use crate::engine::routes::Timing;
use crate::error::Error;
use crate::layout::{Bus, Role};
use crate::params::{Param, Settings};
use crate::room::{Report, Room, SpeakerPosition, WantedSpeaker, speakers_of, survey};
use crate::signal::buses::Buses;
use crate::signal::smoother::Smoother;
use crate::signal::spectrum::samples_in;

impl SpeakersToHeadphones {
    pub fn design(
        room: &Room,
        bus: &Bus,
        settings: &Settings,
        timing: Timing,
        cache: &mut DesignCache,
    ) -> Result<(Self, Report), Error> {
        let Timing { rate, block_size, max_block } = timing;
        let (map, speakers) = speakers_of(bus, settings)?;
        let mut responses = cache.responses(room, &speakers, settings, rate)?;
        let mut report = survey(map, &responses, settings);
        let channels: Vec<usize> = report.map.speakers().map(|(channel, ..)| channel).collect();
        let position = |(&channel, speaker): (&usize, &WantedSpeaker)| {
            SpeakerPosition::of_channel(channel, speaker.home, responses.metres, settings)
        };
        let positions: Vec<SpeakerPosition> = channels.iter().zip(&speakers).map(position).collect();
        let placed = channels.iter().zip(&speakers).zip(&positions).map(|((&channel, speaker), &built)| {
            PlacedSpeaker { channel, home: speaker.home, built, gains: [Smoother::new(1.0, rate); 2] }
        });
        let moves = SpeakerMoves {
            speakers: placed.collect(),
            usual_metres: responses.metres,
            feeds: [0, 1].map(|_| Buses::new(speakers.len(), max_block)),
        };
        let directions: Vec<_> = positions.iter().map(|position| position.direction).collect();
        let split = responses.onset + samples_in(report.idd_ms, rate);
        let turns = settings.is_on(Param::HEAD_TURNING) && !positions.is_empty();
        let surroundings = || cache.surroundings(room, settings, &responses);
        let turned = turns
            .then(|| head_tracked_room(room, &directions, &responses, split, settings, surroundings))
            .transpose()?;
        let alignment = LfeAlignment::new(&responses);
        let design = RoomDesign::new(&mut responses, &positions, &mut report, settings, timing);
        let renderer = |room| HeadTrackedRenderer::new(room, design.early(), &positions, rate, block_size, max_block);
        let (turning, remainders) = turned.map(renderer).unzip();
        let roles = report.map.channels.iter().enumerate();
        let lfe_channels = roles.filter(|(_, channel)| channel.role == Role::Lfe).map(|(index, _)| index).collect();
        let route = Self {
            speakers: channels,
            moves,
            room: design.finish(remainders),
            turning,
            lfe: Lfe::new(lfe_channels, alignment, rate, max_block),
        };
        Ok((route, report))
    }
}
