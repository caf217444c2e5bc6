//! Designs a room for sounds in any direction, as objects and downmixes need it.

use super::Timing;
use crate::binaural::moving::DirectionalResponses;
use crate::binaural::surroundings::{Surroundings, bed_directions, surroundings};
use crate::engine::fixed_room::FixedRoom;
use crate::error::Error;
use crate::geometry::Direction;
use crate::layout::ChannelMap;
use crate::params::{Param, Settings};
use crate::room::{Report, Room, SpeakerPosition, survey_speakers};

pub(super) struct OpenRoom {
    /// The virtual speakers that reflections and the tail are panned among.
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
