//! Designs a room for sounds in any direction, as objects and downmixes need it.

use super::Timing;
use crate::binaural::moving::DirectionalResponses;
use crate::binaural::surroundings::{Surroundings, bed_directions};
use crate::engine::DesignCache;
use crate::engine::fixed_room::{FixedRoom, RoomDesign};
use crate::error::Error;
use crate::geometry::Direction;
use crate::geometry::vector::{nearest, vectors};
use crate::layout::ChannelMap;
use crate::params::Settings;
use crate::room::alignment::{Aligner, Alignment};
use crate::room::{Report, Room, SpeakerPosition, SpeakerResponses, WantedSpeaker, survey};
use crate::signal::spectrum::samples_in;

/// A room whose directions arrive within this time of each other, and within this factor of the front's level, was
/// aligned by those who measured it. It is left as it is, so that an object at a speaker sounds like that speaker.
const ALIGNED_MS: f32 = 0.5;
const ALIGNED_LEVEL: f32 = 1.5;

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
    pub fn design(room: &Room, settings: &Settings, timing: Timing, cache: &mut DesignCache) -> Result<Self, Error> {
        let bed = bed_directions(room, settings)?;
        let speakers: Vec<WantedSpeaker> = bed.iter().map(|&direction| WantedSpeaker::at(direction)).collect();
        let mut responses = cache.responses(room, &speakers, settings, timing.rate)?;
        let mut report = survey(ChannelMap::of_objects(), &responses, settings);
        let alignments = choose_alignment(&mut responses, &bed);
        let Surroundings { direct, needs_bed } = cache.surroundings(room, settings, &responses)?;
        for ((brir, alignment), &direction) in responses.ears.iter_mut().zip(alignments).zip(&bed) {
            alignment.apply(brir, &direct.response(direction));
        }
        let positions: Vec<SpeakerPosition> = bed
            .iter()
            .map(|&direction| SpeakerPosition::new(direction, responses.metres, responses.metres, 0.0))
            .collect();
        let design = RoomDesign::new(&mut responses, &positions, &mut report, settings, timing);
        let field = DirectionalResponses {
            direct,
            bed: if needs_bed { bed.iter().copied().zip(design.early()).collect() } else { Vec::new() },
        };
        Ok(Self { bed, field, tail: design.tail_only(), direct_peak: responses.direct, report })
    }
}

/// Where a moving object would change its pitch or its level from one direction to the next, sets `responses` to be
/// aligned with the front, and gives what does that to each of the bed's speakers.
fn choose_alignment(responses: &mut SpeakerResponses, bed: &[Direction]) -> Vec<Alignment> {
    let provenance = &mut responses.provenance;
    let (_, front) = provenance.speakers[nearest(&vectors(bed), Direction::default())];
    let alignments: Vec<Alignment> = provenance.speakers.iter().map(|(_, own)| own.relative_to(front)).collect();
    let is_aligned = |own: &Alignment| {
        own.advance.unsigned_abs() <= samples_in(ALIGNED_MS, responses.rate)
            && (ALIGNED_LEVEL.recip()..=ALIGNED_LEVEL).contains(&own.direct_level)
    };
    if alignments.iter().all(is_aligned) {
        provenance.aligner = Aligner::NONE;
        return Vec::new();
    }
    provenance.aligner = provenance.aligner.levelled_to(front);
    responses.direct = responses.direct.saturating_add_signed(-front.advance);
    alignments
}
