//! From a room to one BRIR for each speaker, at the rate of the audio.

use std::ops::Range;

use super::conversion::Conversion;
use super::echo::Reflected;
use super::loudness::pair_gain;
use super::measured::{self, Measurements};
use super::model::{Design, Model};
use super::onset::{direct_peak, mixing_time};
use super::own_hrtf::{as_head, as_room};
use super::split::latest_early_reflection_ms;
use super::{ResponseSet, Room};
use crate::error::Error;
use crate::geometry::Direction;
use crate::params::{Param, Settings};
use crate::signal::arrival::{arrival, first_arrival};
use crate::signal::resample::resample;
use crate::signal::spectrum::{samples_in, scale};
use crate::signal::{BinauralIr, check_rate};

const FRONT_PAIR: [Direction; 2] =
    [Direction { azimuth: 30.0, elevation: 0.0 }, Direction { azimuth: -30.0, elevation: 0.0 }];

/// Stands in where a room does not say how far its speakers are.
const USUAL_METRES: f32 = 2.0;

/// The most samples in all the speakers' BRIRs as they are played. Preparing them takes about 24 bytes for each.
const MAX_SAMPLES: f64 = (1 << 27) as f64;

/// A front pair whose gain is 240 dB from unity comes from a damaged file.
const PLAUSIBLE_GAINS: Range<f32> = 1e-12..1e12;

pub(crate) struct SpeakerResponses {
    pub rate: u32,
    /// One BRIR for each speaker, all of one length.
    pub ears: Vec<BinauralIr>,
    /// The first sample at which any speaker is heard.
    pub onset: usize,
    /// The speaker nearest the front, and the sample at which its direct sound peaks.
    pub front: Option<usize>,
    pub direct: usize,
    /// Samples from `onset` to where the room is diffuse. A short response ends before that.
    pub auto_idd: usize,
    /// For each speaker, whether the room had no measurement for it.
    pub panned: Vec<bool>,
    pub normalize_db: f32,
    /// The K-weighted amplitude gain of the ±30° pair for pink noise, relative to plain stereo; 1 when normalised.
    pub loudness_gain: f32,
    /// The distance of the speakers, for which the responses hold.
    pub metres: f32,
    pub warnings: Vec<String>,
    pub(crate) conversion: Conversion,
    /// The filter that a built-in room's speakers have in common, at the room's rate.
    pub(crate) colour: Vec<f32>,
    /// For a built-in room and a head that turns: each speaker's strongest reflections, at the room's rate.
    pub(crate) reflected: Vec<Reflected>,
}

/// The speakers' BRIRs at the room's own rate and level.
struct RawBrirs {
    ears: Vec<BinauralIr>,
    panned: Vec<bool>,
    /// The BRIRs of [`FRONT_PAIR`] set the gain. They are made apart, so that the layout has no say in it.
    front_pair: Vec<BinauralIr>,
    metres: f32,
    earliest_split_ms: f32,
    /// The sample that trimming made the first, if it did.
    start: Option<isize>,
    colour: Vec<f32>,
    reflected: Vec<Reflected>,
}

/// Makes each speaker's BRIR, resamples it to `rate` and normalises it. `speakers` are labels and directions.
pub(crate) fn speaker_responses(
    room: &Room,
    speakers: &[(&str, Direction)],
    settings: &Settings,
    rate: u32,
) -> Result<SpeakerResponses, Error> {
    check_rate(rate)?;
    let directions: Vec<Direction> = speakers.iter().map(|speaker| speaker.1).collect();
    let mut warnings = Vec::new();
    let raw = match room.model {
        Some(design) => modelled_brirs(design, &room.set, speakers, settings, &mut warnings)?,
        None => measured_brirs(&room.set, &directions, settings, &mut warnings)?,
    };
    let RawBrirs { mut ears, panned, front_pair, metres, earliest_split_ms, start, colour, reflected } = raw;
    if !room.set.is_finished_head() {
        warnings.extend(measured::warnings(speakers, &ears, &panned, room.rate()));
    }

    let loudness = pair_gain(&front_pair, room.rate(), rate);
    if !PLAUSIBLE_GAINS.contains(&loudness) {
        return Err(Error::Room("the level of its front responses is too far from full scale to be sound".into()));
    }
    check_size(&ears, f64::from(rate) / f64::from(room.rate()) * f64::from(settings.get(Param::DECAY_SCALE).max(1.0)))?;
    let lead = resample(&mut ears, room.rate(), rate);
    let normalize = settings.is_on(Param::NORMALIZE);
    if normalize {
        ears.iter_mut().flatten().for_each(|ear| scale(ear, 1.0 / loudness));
    }

    let onset = first_arrival(&ears);
    let audible = (0..ears.len()).filter(|&speaker| arrival(&ears[speaker]).is_some());
    let front = audible.max_by(|&a, &b| directions[a].vector()[0].total_cmp(&directions[b].vector()[0]));
    Ok(SpeakerResponses {
        rate,
        onset,
        front,
        direct: front.map_or(onset, |front| direct_peak(&ears[front], rate)),
        auto_idd: mixing_time(&ears, onset, rate).max(samples_in(earliest_split_ms, rate)),
        ears,
        panned,
        normalize_db: if normalize { -20.0 * loudness.log10() } else { 0.0 },
        loudness_gain: if normalize { 1.0 } else { loudness },
        metres,
        warnings,
        conversion: Conversion {
            rates: [room.rate(), rate],
            start,
            lead,
            gain: if normalize { 1.0 / loudness } else { 1.0 },
        },
        colour,
        reflected,
    })
}

/// Synthesises the BRIRs of a built-in room, heard through `hrtf`.
fn modelled_brirs(
    design: &'static Design,
    hrtf: &ResponseSet,
    speakers: &[(&str, Direction)],
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<RawBrirs, Error> {
    let rate = hrtf.rate();
    let hrtf = as_head(hrtf, settings, warnings)?;
    let mut model = Model::new(design, &hrtf, settings)?;
    warnings.extend(model.distance_warning(speakers));
    let earliest_split_ms = model.earliest_split_ms();
    let ears = speakers.iter().map(|&(_, direction)| model.response(direction)).collect::<Result<Vec<_>, _>>()?;

    let mut reflected = Vec::new();
    if settings.is_on(Param::HEAD_TURNING) {
        let mixing_ms = || 1000.0 * mixing_time(&ears, first_arrival(&ears), rate) as f32 / rate as f32;
        let split_ms = settings.manual(Param::IDD).unwrap_or_else(|| mixing_ms().max(earliest_split_ms));
        for speaker in 0..ears.len() {
            reflected.push(model.reflected(speaker, latest_early_reflection_ms(split_ms))?);
        }
    }

    let mut front_pair = Vec::new();
    for front in FRONT_PAIR {
        front_pair.push(match speakers.iter().position(|&(_, direction)| direction == front) {
            Some(index) => ears[index].clone(),
            None => model.response(front)?,
        });
    }
    Ok(RawBrirs {
        ears,
        panned: vec![false; speakers.len()],
        front_pair,
        metres: model.metres().unwrap_or(USUAL_METRES),
        earliest_split_ms,
        start: None,
        colour: model.colour(),
        reflected,
    })
}

/// Picks the BRIRs from a measured set, or interpolates them where it has none.
fn measured_brirs(
    set: &ResponseSet,
    directions: &[Direction],
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<RawBrirs, Error> {
    let set = as_room(set, settings, warnings)?;
    let mut measurements = Measurements::new(&set, settings);
    let (ears, panned) = measurements.responses(directions)?;
    // Making the front pair trims anew, so the speakers' start is read first.
    let start = measurements.start;
    let (front_pair, _) = measurements.responses(&FRONT_PAIR)?;
    Ok(RawBrirs {
        ears,
        panned,
        front_pair,
        metres: USUAL_METRES,
        earliest_split_ms: 0.0,
        start,
        colour: vec![1.0],
        reflected: Vec::new(),
    })
}

/// `growth` is what resampling and `decay_scale` will multiply the length by.
fn check_size(ears: &[BinauralIr], growth: f64) -> Result<(), Error> {
    let samples = growth * ears.iter().flatten().map(Vec::len).sum::<usize>() as f64;
    if samples <= MAX_SAMPLES {
        return Ok(());
    }
    Err(Error::Room(format!(
        "its responses would hold {samples:.0} samples as played, over the limit of {MAX_SAMPLES}; shorten them, or lower the rate or `decay_scale`"
    )))
}
