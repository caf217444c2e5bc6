//! A room as moving sounds need it: in every direction, and not only in those of the speakers.

use super::moving::DirectWindow;
use crate::binaural::moving::HrirInterpolator;
use crate::error::Error;
use crate::geometry::Direction;
use crate::geometry::vector::spread_out;
use crate::layout::{Bus, ChannelMap};
use crate::params::Settings;
use crate::room::conversion::Conversion;
use crate::room::hrtf::{Hrtf, LEAD_MS, LENGTH_MS};
use crate::room::measured::Measurements;
use crate::room::own_hrtf::{as_head, as_room};
use crate::room::{ResponseSet, Room, SpeakerResponses, rings_ahead};
use crate::signal::MAX_FEEDS;
use crate::signal::arrival::arrival;
use crate::signal::spectrum::samples_in;

/// The most directions whose direct sound is used: about every 4 degrees of a sphere.
const MAX_DIRECTIONS: usize = 2600;
/// The most samples that are read for them, which keeps a huge file from being read through.
const MAX_READ: usize = 1 << 24;
/// A set that ends this soon after its first sound is an HRTF, and is played by the direct filter alone.
const HRIR_MS: f32 = 6.0;
/// Responses shorter than this have no reflections to speak of, so a coarse bed does.
const ROOM_MS: f32 = 30.0;
const COARSE_BED: usize = 24;
/// The direct filter of an anechoic set is this much longer than its HRIRs, since it begins before their onsets.
const MODEL_SLACK_MS: f32 = 0.2;
const MEASURED_SLACK_MS: f32 = 0.5;

/// The direct sound in every direction, and whether a bed is needed for the rest.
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
    let directions = Measurements::new(&room.set, settings).directions();
    Ok(bed_entries(&room.set, &directions).into_iter().map(|index| directions[index]).collect())
}

/// Which of a measured set's `directions` make its bed.
pub(super) fn bed_entries(set: &ResponseSet, directions: &[Direction]) -> Vec<usize> {
    spread_out(directions, if ringing(set) < samples_in(ROOM_MS, set.rate()) { COARSE_BED } else { MAX_FEEDS })
}

/// The result has the timing and the level of `responses`. A direction that cannot be read counts as not measured.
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
                (!is_room).then_some(LENGTH_MS - LEAD_MS + MODEL_SLACK_MS),
                responses.colour.clone(),
            );
            for index in set.announced(spread_out(set.directions(), MAX_DIRECTIONS)) {
                if let Ok(ears) = set.read(index) {
                    window.add(set.directions()[index], &hrir_window.cut(&ears));
                }
            }
            (window, is_room)
        }
        None => measured(&as_room(&room.set, settings, &mut Vec::new())?, settings, responses.conversion),
    };
    Ok(Surroundings { direct: window.finish()?, needs_bed })
}

/// Windows a measured set's direct sounds, and says whether the rest needs a bed.
fn measured(set: &ResponseSet, settings: &Settings, conversion: Conversion) -> (DirectWindow, bool) {
    let measurements = Measurements::new(set, settings);
    let directions = measurements.directions();
    let ringing = ringing(set);
    let ms = 1000.0 * ringing as f32 / set.rate() as f32;
    // The direct filter is too short for the pre-ringing of a linear-phase set, so a bed plays that too.
    let sample = || measurements.fetch(spread_out(&directions, 4)).map(|(_, ears)| ears).collect::<Vec<_>>();
    let needs_bed = ms > HRIR_MS || rings_ahead(&sample(), set.rate());
    let mut window = DirectWindow::new(conversion, (!needs_bed).then_some(ms + MEASURED_SLACK_MS), vec![1.0]);
    let entries = spread_out(&directions, (MAX_READ / (2 * ringing.max(1))).clamp(MAX_FEEDS, MAX_DIRECTIONS));
    for (direction, ears) in measurements.fetch(entries) {
        window.add(direction, &ears);
    }
    (window, needs_bed)
}

/// How many samples a set's responses go on for after their first sound.
fn ringing(set: &ResponseSet) -> usize {
    let length = |index: usize| {
        let ears = set.read(index).ok()?;
        Some(ears[0].len().max(ears[1].len()) - arrival(&ears)?)
    };
    set.announced(spread_out(set.directions(), 4)).into_iter().filter_map(length).max().unwrap_or(0)
}
