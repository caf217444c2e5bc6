//! Builds what plays the speakers' early sound under head tracking.

use super::echoes::{BATCH, Echoes};
use super::room::{HeadTrackedRoom, Kind};
use super::{HeadTrackedRenderer, Lookup, Speaker, TrackedReflections};
use crate::binaural::head_motion::OrientationSmoother;
use crate::binaural::moving::{DirectionalResponses, MovingSounds};
use crate::geometry::Direction;
use crate::room::SpeakerPosition;
use crate::room::alignment::Alignment;
use crate::room::echo::{CARRIERS, Echo};
use crate::room::hrir::HrirInterpolator;
use crate::signal::buses::Buses;
use crate::signal::control::{ControlClock, Ramped, control_rate, period};
use crate::signal::delay::Delay;
use crate::signal::smoother::Smoother;
use crate::signal::spectrum::scale;
use crate::signal::{BinauralIr, add_scaled};

/// The head must look ahead for this long before the fixed responses take over again.
const REST_SECONDS: f32 = 0.5;

impl HeadTrackedRenderer {
    /// `early` are the speakers' responses at rest, with the gains of their distances. It also returns the faint or
    /// diffuse rest of each, which has no direction to keep and is left to fixed filters.
    pub fn new(
        HeadTrackedRoom { kind, speakers }: HeadTrackedRoom,
        early: Vec<BinauralIr>,
        positions: &[SpeakerPosition],
        rate: u32,
        block_size: usize,
        max_block: usize,
    ) -> (Self, Vec<BinauralIr>) {
        let count = positions.len();
        let mut directions: Vec<Direction> = speakers.iter().map(|(direction, _)| *direction).collect();
        let mut look_direction = None;
        let (sets, remainders, reflections) = match kind {
            Kind::Panned { set, mut remainders } => {
                for (ears, position) in remainders.iter_mut().zip(positions) {
                    ears.iter_mut().for_each(|ear| scale(ear, position.early_gain));
                }
                (vec![set], remainders, None)
            }
            Kind::Oriented { sets, is_level } => {
                look_direction = Some(Lookup::LookDirection { is_level });
                (sets, Vec::new(), None)
            }
            Kind::Modelled(direct, echoes) => {
                let mut remainders = early;
                let reflections = modelled(&direct, &echoes, positions, &mut directions, &mut remainders, rate);
                (vec![DirectionalResponses { direct, bed: Vec::new() }], remainders, Some(reflections))
            }
        };
        let set_of = |sound: usize| if look_direction.is_some() { sound } else { 0 };
        let sounds: Vec<usize> = (0..directions.len()).map(set_of).collect();
        let speaker = |(&(direction, own), position): (&(Direction, Alignment), &SpeakerPosition)| Speaker {
            direction,
            offsets: [Smoother::new(0.0, control_rate(rate)); 2],
            delay: Delay::new(own.advance.unsigned_abs()),
            awake_for: 0,
            direct_gain: own.direct_level * position.early_gain,
            room_gain: own.room_level * position.early_gain,
        };
        let renderer = Self {
            sounds: MovingSounds::new(sets, &sounds, rate, block_size, max_block),
            lookups: directions.iter().map(|at| look_direction.unwrap_or(Lookup::Direction(at.vector()))).collect(),
            speakers: speakers.iter().zip(positions).map(speaker).collect(),
            reflections,
            orientation: OrientationSmoother::new(rate),
            periods_ahead: 0,
            periods_to_rest: (REST_SECONDS * control_rate(rate) as f32) as usize,
            fade: Smoother::new(0.0, control_rate(rate)),
            share: Ramped::default(),
            awake_for: 0,
            still_feeds: Buses::new(count, max_block),
            moving_feeds: Buses::new(count, max_block),
            scratch: [0, 1].map(|_| vec![0.0; period(rate)]),
            ears: [0, 1].map(|_| vec![0.0; max_block]),
            control_clock: ControlClock::new(rate),
        };
        (renderer, remainders)
    }
}

/// Gives the carriers moving sounds, adding `directions` where no speaker has one, and takes all that moves out of the
/// speakers' `early` responses. From the front, the moving sounds and what is left then add up to those exactly.
fn modelled(
    direct: &HrirInterpolator,
    echoes: &[Vec<Echo>],
    positions: &[SpeakerPosition],
    directions: &mut Vec<Direction>,
    early: &mut [BinauralIr],
    rate: u32,
) -> TrackedReflections {
    let mut sounds = [0; CARRIERS.len()];
    for carrier in echoes.iter().flatten().map(|echo| echo.carrier) {
        sounds[carrier] = directions.iter().position(|&known| known == CARRIERS[carrier]).unwrap_or_else(|| {
            directions.push(CARRIERS[carrier]);
            directions.len() - 1
        });
    }
    let hrirs: Vec<BinauralIr> = directions.iter().map(|&direction| direct.response(direction)).collect();
    let taps_of = |(echoes, at): (&Vec<Echo>, &SpeakerPosition)| Echoes::new(echoes, &sounds, at.early_gain, rate);
    let taps: Vec<Echoes> = echoes.iter().zip(positions).map(taps_of).collect();
    for ((ears, position), taps) in early.iter_mut().zip(positions).zip(&taps) {
        direct.subtract(position.direction, position.early_gain, ears);
        let played = taps.response(&hrirs, ears[0].len());
        for (ear, played) in ears.iter_mut().zip(played) {
            add_scaled(ear, &played, -1.0);
        }
    }
    TrackedReflections { echoes: taps, carriers: Buses::new(directions.len(), period(rate).next_multiple_of(BATCH)) }
}
