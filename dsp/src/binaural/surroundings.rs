//! A room as moving sounds need it: in every direction, and not only in those of the speakers.

use crate::error::Error;
use crate::geometry::Direction;
use crate::geometry::vector::spread_out;
use crate::layout::{Bus, ChannelMap};
use crate::params::Settings;
use crate::room::alignment::Alignment;
use crate::room::hrir::{DirectWindow, HrirInterpolator, MAX_DIRECTIONS};
use crate::room::hrtf::{Hrtf, INTERPOLATED_MS};
use crate::room::measured::{Measurements, hrir_ms};
use crate::room::own_hrtf::{as_head, as_room};
use crate::room::{ResponseSet, Room, SpeakerResponses, rings_ahead};
use crate::signal::MAX_FEEDS;
use crate::signal::spectrum::samples_in;

/// The most samples that are read for them, which keeps a huge file from being read through.
const MAX_READ: usize = 1 << 24;
/// Responses shorter than this have no reflections to speak of, so a coarse bed does.
const ROOM_MS: f32 = 30.0;
const COARSE_BED: usize = 24;

/// The direct sound in every direction, and whether a bed is needed for the rest.
#[derive(Clone)]
pub(crate) struct Surroundings {
    pub direct: HrirInterpolator,
    pub needs_bed: bool,
}

/// The directions whose reflections and tails moving sounds are panned among.
pub(crate) fn bed_directions(room: &Room, settings: &Settings) -> Result<Vec<Direction>, Error> {
    if room.model.is_some() {
        let map = ChannelMap::resolve(&Bus::counted(24), &Settings::default())?;
        return Ok(map.speakers().map(|(.., direction)| direction).collect());
    }
    let measurements = Measurements::new(&room.set, settings);
    let directions = measurements.directions();
    Ok(bed_entries(&measurements, room.rate(), &[]).into_iter().map(|index| directions[index]).collect())
}

/// Which of a measured set's directions make its bed. Those in `wanted` are among them.
pub(super) fn bed_entries(measurements: &Measurements, rate: u32, wanted: &[Direction]) -> Vec<usize> {
    let most = if measurements.ringing() < samples_in(ROOM_MS, rate) { COARSE_BED } else { MAX_FEEDS };
    entries_with(&measurements.directions(), most, wanted)
}

/// The indices of at most `most` directions that are spread evenly, and of those in `wanted`.
fn entries_with(directions: &[Direction], most: usize, wanted: &[Direction]) -> Vec<usize> {
    let mut entries = spread_out(directions, most);
    entries.extend((0..directions.len()).filter(|&index| wanted.contains(&directions[index])));
    entries.sort_unstable();
    entries.dedup();
    entries
}

/// The result is converted and aligned as `responses` say. A direction that cannot be read counts as not measured.
pub(crate) fn surroundings(
    room: &Room,
    settings: &Settings,
    responses: &SpeakerResponses,
) -> Result<Surroundings, Error> {
    let (window, needs_bed) = match room.model {
        Some(design) => {
            let set = as_head(&room.set, settings, &mut Vec::new())?;
            let hrir_window = Hrtf::new(&set)?.window();
            let is_room = design.has_walls();
            let mut window = DirectWindow::new(
                responses.conversion,
                (!is_room).then_some(INTERPOLATED_MS),
                responses.colour.clone(),
            );
            for index in set.announced(spread_out(set.directions(), MAX_DIRECTIONS)) {
                if let Ok(ears) = set.read(index) {
                    window.add(set.directions()[index], &hrir_window.cut(&ears), Alignment::NONE);
                }
            }
            (window, is_room)
        }
        None => measured(&as_room(&room.set, settings, &mut Vec::new())?, settings, responses),
    };
    Ok(Surroundings { direct: window.finish()?, needs_bed })
}

/// Windows a measured set's direct sounds, and says whether the rest needs a bed.
fn measured(set: &ResponseSet, settings: &Settings, responses: &SpeakerResponses) -> (DirectWindow, bool) {
    let SpeakerResponses { conversion, provenance, .. } = responses;
    let measurements = Measurements::new(set, settings);
    let ringing = measurements.ringing();
    // The direct filter is too short for the pre-ringing of a linear-phase set, so a bed plays that too.
    let probes: Vec<_> = measurements.fetch(spread_out(&measurements.directions(), 4)).map(|(_, ears)| ears).collect();
    let hrir_ms = hrir_ms(ringing, set.rate()).filter(|_| !rings_ahead(&probes, set.rate()));
    let mut window = DirectWindow::new(*conversion, hrir_ms, vec![1.0]);
    let most = (MAX_READ / (2 * ringing.max(1))).clamp(MAX_FEEDS, MAX_DIRECTIONS);
    for (direction, ears) in measurements.fetch(entries_with(&measurements.directions(), most, &provenance.sources)) {
        window.add(direction, &ears, provenance.aligner.of(&ears, *conversion));
    }
    (window, hrir_ms.is_none())
}
