//! Builds the route from a bus of speakers to a room's receivers.

use super::SpeakersToReceivers;
use crate::engine::DesignCache;
use crate::engine::fixed_room::RoomDesign;
use crate::engine::lfe::{Lfe, LfeAlignment};
use crate::engine::routes::Timing;
use crate::error::Error;
use crate::geometry::Orientation;
use crate::layout::{Bus, Role};
use crate::params::choice::TailKind;
use crate::params::{Param, Settings};
use crate::room::{Report, Room, SpeakerPosition, WantedSpeaker, speakers_of, survey};

impl SpeakersToReceivers {
    pub fn design(
        room: &Room,
        bus: &Bus,
        settings: &Settings,
        timing: Timing,
        cache: &mut DesignCache,
    ) -> Result<(Self, Report), Error> {
        let (settings, notes) = applicable(settings, room.receivers());
        let (map, speakers) = speakers_of(bus, &settings)?;
        if speakers.is_empty() {
            return Err(Error::Stream("the input has no speaker to play to the receivers; choose a layout".into()));
        }
        let mut responses = cache.at_receivers(room, &speakers, &settings, timing.rate)?;
        let mut report = survey(map, &responses, &settings);
        report.warnings.extend(notes);
        // The outputs are no loudspeakers, so a file of them names none.
        report.map.wav_mask = 0;
        let channels: Vec<usize> = report.map.speakers().map(|(channel, ..)| channel).collect();
        let position = |(&channel, speaker): (&usize, &WantedSpeaker)| {
            SpeakerPosition::of_channel(channel, speaker.home, responses.metres, &settings)
        };
        let positions: Vec<SpeakerPosition> = channels.iter().zip(&speakers).map(position).collect();
        let fixed = RoomDesign::new(&mut responses, &positions, &mut report, &settings, timing).finish(None);
        let lfe_channels = (0..report.map.channels.len()).filter(|&at| report.map.channels[at].role == Role::Lfe);
        let route = Self {
            speakers: channels,
            room: fixed,
            lfe: Lfe::new(lfe_channels.collect(), LfeAlignment { delay: 0, gain: 1.0 }, timing.rate, timing.max_block),
            front: responses.front.unwrap_or(0),
            front_with_lfe: vec![0.0; timing.max_block],
        };
        Ok((route, report))
    }
}

/// The settings without those that need a head, and a note for each of these that was asked for.
fn applicable(settings: &Settings, receivers: usize) -> (Settings, Vec<String>) {
    let mut applied = settings.clone();
    let mut notes = Vec::new();
    if settings.chosen::<TailKind>() == TailKind::Fdn {
        applied.choose(TailKind::Shared);
        notes.push("the FDN has two ears only, so the receivers get the shared tail".into());
    }
    if settings.head() != Orientation::default() {
        notes.push("receivers do not turn, so `yaw`, `pitch` and `roll` are ignored".into());
    }
    applied.set(Param::HEAD_TURNING, 0.0);
    for param in [Param::SWAP_EARS, Param::HEAD_EQ] {
        if settings.is_on(param) && receivers != 2 {
            notes.push(format!("`{}` is ignored, since the room's receivers are no ears", param.id()));
        }
    }
    (applied, notes)
}
