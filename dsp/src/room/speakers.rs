//! From a room to one response for each speaker, at the rate of the audio.

use super::Room;
use super::conversion::Conversion;
use super::echo::Reflected;
use super::loudness::pair_gain;
use super::measured::{self, Measurements};
use super::model::Model;
use super::onset::{direct_peak, mixing_time};
use super::own_hrtf::{as_head, as_room};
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

/// In all the speakers' responses as they are played. Preparing them takes about 24 bytes for each.
const MAX_SAMPLES: f64 = (1 << 27) as f64;

pub(crate) struct SpeakerResponses {
    pub rate: u32,
    /// One for each speaker, all of one length.
    pub ears: Vec<BinauralIr>,
    /// The first sample at which any speaker is heard.
    pub onset: usize,
    /// The sample at which the direct sound of the speaker nearest the front peaks.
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

pub(crate) fn speaker_responses(
    room: &Room,
    speakers: &[(&str, Direction)],
    settings: &Settings,
    rate: u32,
) -> Result<SpeakerResponses, Error> {
    check_rate(rate)?;
    let directions: Vec<Direction> = speakers.iter().map(|speaker| speaker.1).collect();
    // The front pair is made apart from the speakers, so that the layout has no say in the gain.
    let mut warnings = Vec::new();
    let (mut earliest_split, mut start, mut colour, mut reflected) = (0, None, vec![1.0], Vec::new());
    let (mut ears, panned, pair, metres) = match room.model {
        Some(design) => {
            let head = as_head(&room.set, settings, &mut warnings)?;
            let mut model = Model::new(design, &head, settings)?;
            warnings.extend(model.distance_warning(speakers));
            earliest_split = samples_in(model.earliest_split_ms(), rate);
            let ears = directions.iter().map(|&speaker| model.response(speaker)).collect::<Result<Vec<_>, _>>()?;
            if settings.is_on(Param::HEAD_TURNING) {
                let mixing_ms =
                    || 1000.0 * mixing_time(&ears, first_arrival(&ears), room.rate()) as f32 / room.rate() as f32;
                let split_ms =
                    settings.manual(Param::IDD).unwrap_or_else(|| mixing_ms().max(model.earliest_split_ms()));
                // They must end before the split, which rounding may bring forward.
                let latest_ms = split_ms - (split_ms / 8.0).min(6.0) - 3.0;
                reflected =
                    (0..ears.len()).map(|speaker| model.reflected(speaker, latest_ms)).collect::<Result<_, _>>()?;
            }
            let front = |speaker: &Direction| match directions.iter().position(|known| known == speaker) {
                Some(index) => Ok(ears[index].clone()),
                None => model.response(*speaker),
            };
            let pair = FRONT_PAIR.iter().map(front).collect::<Result<_, Error>>()?;
            colour = model.colour();
            (ears, vec![false; speakers.len()], pair, model.metres())
        }
        None => {
            let set = as_room(&room.set, settings, &mut warnings)?;
            let mut measurements = Measurements::new(&set, settings);
            let (ears, panned) = measurements.responses(&directions)?;
            start = measurements.start;
            (ears, panned, measurements.responses(&FRONT_PAIR)?.0, None)
        }
    };
    if !room.set.is_finished_head() {
        warnings.extend(measured::warnings(speakers, &ears, &panned, room.rate()));
    }

    let loudness = pair_gain(&pair, room.rate(), rate);
    if !(1e-12..1e12).contains(&loudness) {
        return Err(Error::Room("the level of its front responses is too far from full scale to be sound".into()));
    }
    check_size(&ears, f64::from(rate) / f64::from(room.rate()) * f64::from(settings.get(Param::DECAY_SCALE).max(1.0)))?;
    let lead = resample(&mut ears, room.rate(), rate);
    let normalize = settings.is_on(Param::NORMALIZE);
    if normalize {
        ears.iter_mut().flatten().for_each(|ear| scale(ear, 1.0 / loudness));
    }

    let onset = first_arrival(&ears);
    let audible = directions.iter().zip(&ears).filter(|(_, ears)| arrival(ears).is_some());
    let front = audible.max_by(|a, b| a.0.vector()[0].total_cmp(&b.0.vector()[0]));
    Ok(SpeakerResponses {
        rate,
        onset,
        direct: front.map_or(onset, |(_, ears)| direct_peak(ears, rate)),
        auto_idd: mixing_time(&ears, onset, rate).max(earliest_split),
        ears,
        panned,
        normalize_db: if normalize { -20.0 * loudness.log10() } else { 0.0 },
        loudness_gain: if normalize { 1.0 } else { loudness },
        metres: metres.unwrap_or(USUAL_METRES),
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
