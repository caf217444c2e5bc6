//! Gathers the responses that head tracking needs from a room.

use crate::binaural::moving::DirectWindow;
use crate::binaural::moving::{DirectionalResponses, HrirInterpolator};
use crate::binaural::surroundings::{Surroundings, bed_entries, surroundings};
use crate::error::Error;
use crate::geometry::Direction;
use crate::geometry::vector::spread_out;
use crate::params::{Param, Settings};
use crate::room::conversion::Conversion;
use crate::room::echo::{Echo, Reflected};
use crate::room::measured::Measurements;
use crate::room::own_hrtf::as_room;
use crate::room::split::Parts;
use crate::room::{ResponseSet, Room, SpeakerResponses};
use crate::signal::BinauralIr;
use crate::signal::resample::resample_after;
use crate::signal::spectrum::{excerpt, samples_in, scale};

/// The most head orientations that are used: every ten degrees, or finer over a part of the circle.
const MAX_ORIENTATIONS: usize = 36;
/// What is resampled beyond the split, so that the cut does not ring into the early part.
const MARGIN_MS: f32 = 5.0;
/// A head that was measured within this many degrees of the horizon counts as level.
const LEVEL_DEGREES: f32 = 5.0;

pub(crate) enum HeadTrackedRoom {
    /// Speakers are panned among the measured directions.
    Panned(DirectionalResponses),
    /// Each speaker's own BRIRs, by look direction.
    Oriented { sets: Vec<DirectionalResponses>, is_level: bool },
    /// The HRTF, and each speaker's strongest reflections.
    Modelled(HrirInterpolator, Vec<Reflected>),
}

/// `split` is the sample at which the early part of `responses` ends.
pub(crate) fn head_tracked_room(
    room: &Room,
    speakers: &[Direction],
    responses: &mut SpeakerResponses,
    split: usize,
    settings: &Settings,
) -> Result<HeadTrackedRoom, Error> {
    let SpeakerResponses { conversion, onset, .. } = *responses;
    let early = |ears: &BinauralIr| early_part(ears, conversion, onset, split);
    if !room.set.turned_heads().is_empty() && room.model.is_none() {
        return oriented(&room.set, speakers, conversion, &early, settings);
    }
    let Surroundings { direct, needs_bed } = surroundings(room, settings, responses)?;
    if room.model.is_some() && needs_bed {
        let convert = |Reflected { echoes, heard }| {
            let [from, to] = conversion.rates.map(|rate| rate as f32);
            let echoes = echoes
                .into_iter()
                .map(|echo: Echo| Echo { delay: (echo.delay as f32 * to / from).round() as usize, ..echo });
            Reflected { echoes: echoes.collect(), heard: early(&heard) }
        };
        return Ok(HeadTrackedRoom::Modelled(
            direct,
            std::mem::take(&mut responses.reflected).into_iter().map(convert).collect(),
        ));
    }
    let mut bed = Vec::new();
    if needs_bed {
        let set = as_room(&room.set, settings, &mut Vec::new())?;
        let measurements = Measurements::new(&set, settings);
        let found = measurements.fetch(bed_entries(&set, &measurements.directions()));
        bed.extend(found.filter(|(_, ears)| is_audible(ears)).map(|(direction, ears)| (direction, early(&ears))));
    }
    Ok(HeadTrackedRoom::Panned(DirectionalResponses { direct, bed }))
}

fn is_audible(ears: &BinauralIr) -> bool {
    crate::signal::arrival::arrival(ears).is_some()
}

fn oriented(
    set: &ResponseSet,
    speakers: &[Direction],
    conversion: Conversion,
    early: &dyn Fn(&BinauralIr) -> BinauralIr,
    settings: &Settings,
) -> Result<HeadTrackedRoom, Error> {
    let side = if settings.is_on(Param::MIRROR) { -1.0 } else { 1.0 };
    let others =
        set.turned_heads().iter().map(|(look, set)| (Direction::new(side * look.azimuth, look.elevation), set));
    let (looks, sets): (Vec<Direction>, Vec<&ResponseSet>) =
        [(Direction::default(), set)].into_iter().chain(others).unzip();
    let mut untrimmed = settings.clone();
    untrimmed.set(Param::TRIM, 0.0);
    let mut parts: Vec<_> =
        speakers.iter().map(|_| (DirectWindow::new(conversion, None, vec![1.0]), Vec::new())).collect();
    for index in spread_out(&looks, MAX_ORIENTATIONS) {
        // An orientation that cannot be read counts as not measured.
        let responses =
            Measurements::new(sets[index], &untrimmed).responses(speakers).map(|found| found.0).unwrap_or_default();
        for ((window, bed), ears) in parts.iter_mut().zip(responses) {
            window.add(looks[index], &ears);
            bed.push((looks[index], early(&ears)));
        }
    }
    let finish = |(window, bed): (DirectWindow, _)| Ok(DirectionalResponses { direct: window.finish()?, bed });
    let is_level = looks.iter().all(|look| look.elevation.abs() < LEVEL_DEGREES);
    Ok(HeadTrackedRoom::Oriented { sets: parts.into_iter().map(finish).collect::<Result<_, Error>>()?, is_level })
}

/// A response as the room has it, in the time and at the level of the speakers' early parts.
fn early_part(ears: &BinauralIr, conversion: Conversion, onset: usize, split: usize) -> BinauralIr {
    let Conversion { rates: [from, to], lead, gain, .. } = conversion;
    let start = conversion.start_of(ears);
    let length = (split as f64 * f64::from(from) / f64::from(to)) as usize + samples_in(MARGIN_MS, from);
    let mut cut = vec![ears.each_ref().map(|ear| excerpt(ear, start, length))];
    resample_after(&mut cut, from, to, lead);
    cut.iter_mut().flatten().for_each(|ear| scale(ear, gain));
    Parts::new(cut, onset, split, to).early.remove(0)
}
