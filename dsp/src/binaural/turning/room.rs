//! Gathers the responses that head tracking needs from a room.

use crate::binaural::moving::DirectionalResponses;
use crate::binaural::surroundings::{Surroundings, bed_entries};
use crate::error::Error;
use crate::geometry::Direction;
use crate::geometry::vector::spread_out;
use crate::params::{Param, Settings};
use crate::room::alignment::Alignment;
use crate::room::conversion::Conversion;
use crate::room::echo::Echo;
use crate::room::hrir::{DirectWindow, HrirInterpolator};
use crate::room::measured::Measurements;
use crate::room::own_hrtf::as_room;
use crate::room::split::{Parts, early_end};
use crate::room::{ResponseSet, Room, SpeakerResponses};
use crate::signal::arrival::arrival;
use crate::signal::resample::resample_after;
use crate::signal::spectrum::{excerpt, samples_in, scale};
use crate::signal::{BinauralIr, add_scaled};

/// The most head orientations that are used: every ten degrees, or finer over a part of the circle.
const MAX_ORIENTATIONS: usize = 36;
/// What is resampled beyond the split, so that the cut does not ring into the early part.
const MARGIN_MS: f32 = 5.0;
/// A head that was measured within this many degrees of the horizon counts as level.
const LEVEL_DEGREES: f32 = 5.0;
/// Speakers that arrive within this time of each other have early parts of practically one length.
const SAME_LENGTH_MS: f32 = 0.5;

pub(crate) struct HeadTrackedRoom {
    pub(super) kind: Kind,
    /// For each speaker: the direction that it is looked up by, and its own time and level.
    pub(super) speakers: Vec<(Direction, Alignment)>,
}

pub(super) enum Kind {
    /// Speakers are panned among the measured directions. Where they arrive at different times, the bed has the early
    /// part's length of the latest, and the others keep the end of theirs as `remainders`.
    Panned { set: DirectionalResponses, remainders: Vec<BinauralIr> },
    /// Each speaker's own BRIRs, by look direction.
    Oriented { sets: Vec<DirectionalResponses>, is_level: bool },
    /// The HRTF, and each speaker's strongest reflections, at the engine's rate.
    Modelled(HrirInterpolator, Vec<Vec<Echo>>),
}

/// `split` is the sample at which the early part of `responses` ends.
pub(crate) fn head_tracked_room(
    room: &Room,
    directions: &[Direction],
    responses: &SpeakerResponses,
    split: usize,
    settings: &Settings,
    surroundings: impl FnOnce() -> Result<Surroundings, Error>,
) -> Result<HeadTrackedRoom, Error> {
    if !room.set.turned_heads().is_empty() && room.model.is_none() {
        let kind = oriented(&room.set, directions, responses, split, settings)?;
        return Ok(HeadTrackedRoom { kind, speakers: directions.iter().map(|&at| (at, Alignment::NONE)).collect() });
    }
    let Surroundings { direct, needs_bed } = surroundings()?;
    let kind = match (needs_bed, room.model) {
        (false, _) => Kind::Panned { set: DirectionalResponses { direct, bed: Vec::new() }, remainders: Vec::new() },
        (true, Some(_)) => Kind::Modelled(direct, early_echoes(responses, split)),
        (true, None) => panned(&as_room(&room.set, settings, &mut Vec::new())?, direct, responses, split, settings),
    };
    Ok(HeadTrackedRoom { kind, speakers: responses.provenance.speakers.clone() })
}

/// The reflections that have passed before the split.
fn early_echoes(responses: &SpeakerResponses, split: usize) -> Vec<Vec<Echo>> {
    let [from, to] = responses.conversion.rates.map(|rate| rate as f32);
    let latest = early_end(split, responses.rate).saturating_sub(responses.direct);
    let converted = |echo: &Echo| Echo { delay: (echo.delay as f32 * to / from).round() as usize, ..*echo };
    let early = |echoes: &Vec<Echo>| echoes.iter().map(converted).filter(|echo| echo.delay < latest).collect();
    responses.echoes.iter().map(early).collect()
}

fn panned(
    set: &ResponseSet,
    direct: HrirInterpolator,
    responses: &SpeakerResponses,
    split: usize,
    settings: &Settings,
) -> Kind {
    let SpeakerResponses { conversion, provenance, rate, .. } = responses;
    let delays = || provenance.speakers.iter().map(|(_, own)| own.advance.unsigned_abs());
    let latest = delays().max().filter(|&latest| latest > samples_in(SAME_LENGTH_MS, *rate));
    // A speaker that comes later than the split has no early sound that could turn.
    let bed_end = split.saturating_sub(latest.unwrap_or(0)).max(split.min(responses.onset + direct.size()));

    let measurements = Measurements::new(set, settings);
    let mut bed = Vec::new();
    for (direction, ears) in measurements.fetch(bed_entries(&measurements, set.rate(), &provenance.sources)) {
        if arrival(&ears).is_some() {
            let alignment = provenance.aligner.of(&ears, *conversion);
            let mut brir = converted(&ears, *conversion, bed_end + alignment.advance.max(0) as usize);
            alignment.apply(&mut brir, &direct.response(direction));
            bed.push((direction, cut(brir, bed_end, *rate)));
        }
    }
    let remainder = |(ears, delay): (&BinauralIr, usize)| {
        let start = |end: usize| cut(ears.each_ref().map(|ear| excerpt(ear, 0, end)), end, *rate);
        let mut remainder = start(split);
        for (ear, played) in remainder.iter_mut().zip(start(bed_end + delay)) {
            add_scaled(ear, &played, -1.0);
        }
        remainder
    };
    let remainders = responses.ears.iter().zip(delays()).filter(|_| latest.is_some()).map(remainder).collect();
    Kind::Panned { set: DirectionalResponses { direct, bed }, remainders }
}

fn oriented(
    set: &ResponseSet,
    speakers: &[Direction],
    responses: &SpeakerResponses,
    split: usize,
    settings: &Settings,
) -> Result<Kind, Error> {
    let SpeakerResponses { conversion, rate, .. } = *responses;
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
        let picked = Measurements::new(sets[index], &untrimmed).pick(speakers);
        let Ok(brirs) = picked.and_then(|picked| picked.into_brirs(set.rate())) else { continue };
        for ((window, bed), ears) in parts.iter_mut().zip(brirs.ears) {
            window.add(looks[index], &ears, Alignment::NONE);
            bed.push((looks[index], cut(converted(&ears, conversion, split), split, rate)));
        }
    }
    let finish = |(window, bed): (DirectWindow, _)| Ok(DirectionalResponses { direct: window.finish()?, bed });
    let is_level = looks.iter().all(|look| look.elevation.abs() < LEVEL_DEGREES);
    Ok(Kind::Oriented { sets: parts.into_iter().map(finish).collect::<Result<_, Error>>()?, is_level })
}

/// A response of the room in the time and at the level of the speakers', up to a little after the sample `end`.
fn converted(ears: &BinauralIr, conversion: Conversion, end: usize) -> BinauralIr {
    let Conversion { rates: [from, to], lead, gain, .. } = conversion;
    let start = conversion.start_of(ears);
    let length = (end as f64 * f64::from(from) / f64::from(to)) as usize + samples_in(MARGIN_MS, from);
    let mut part = [ears.each_ref().map(|ear| excerpt(ear, start, length))];
    resample_after(&mut part, from, to, lead);
    let [mut part] = part;
    for ear in &mut part {
        scale(ear, gain);
    }
    part
}

/// Fades a response out as the early part is at a split.
fn cut(ears: BinauralIr, end: usize, rate: u32) -> BinauralIr {
    Parts::new(vec![ears], 0, end, rate).early.remove(0)
}
