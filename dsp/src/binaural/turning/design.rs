//! Builds what plays the speakers' early sound under head tracking.

use super::echoes::Echoes;
use super::room::HeadTrackedRoom;
use super::{HeadTrackedRenderer, Lookup, TrackedReflections};
use crate::binaural::head_motion::OrientationSmoother;
use crate::binaural::moving::{DirectionalResponses, HrirInterpolator, MovingSounds};
use crate::convolver::{Convolver, pair_filters};
use crate::geometry::Direction;
use crate::panning::AROUND;
use crate::room::SpeakerPosition;
use crate::signal::BinauralIr;
use crate::signal::add_scaled;
use crate::signal::buses::Buses;
use crate::signal::control::{ControlClock, Ramped, control_rate, period};
use crate::signal::one_pole::OnePole;
use crate::signal::smoother::Smoother;

/// Below here the taps' errors are made up for, so that the room's bass is the same as at rest.
const BASS_HZ: f32 = 500.0;
/// The head must look ahead for this long, and for as long as the fixed responses take to fill again.
const REST_SECONDS: f32 = 0.5;
/// Reflections ride with the speakers' own sounds, and with virtual ones that are this far from any, in degrees.
const GAP_DEGREES: f32 = 35.0;
/// Two of the longest blocks, since the fixed responses can start again only between blocks.
const HAND_BACK_FRAMES: usize = 2 * 8192;

impl HeadTrackedRenderer {
    /// `early` are the speakers' responses at rest, with the gains of their distances.
    pub fn new(
        room: HeadTrackedRoom,
        early: Vec<BinauralIr>,
        positions: &[SpeakerPosition],
        rate: u32,
        block_size: usize,
        max_block: usize,
    ) -> Self {
        let count = positions.len();
        let early_length = early.first().map_or(0, |ears| ears[0].len());
        let mut lookups: Vec<Lookup> =
            positions.iter().map(|position| Lookup::Direction(position.direction.vector())).collect();
        let (sets, sounds, reflections) = match room {
            HeadTrackedRoom::Panned(set) => (vec![set], vec![0; count], None),
            HeadTrackedRoom::Oriented { sets, is_level } => {
                lookups.fill(Lookup::LookDirection { is_level });
                (sets, (0..count).collect(), None)
            }
            HeadTrackedRoom::Modelled(direct, reflected) => {
                let carriers = carrier_directions(positions);
                let mut remainders = early;
                let mut echoes = Vec::new();
                for ((remainder, position), reflected) in remainders.iter_mut().zip(positions).zip(reflected) {
                    let taps = Echoes::new(&reflected.echoes, &carriers, rate);
                    let played = taps.response(&direct, &carriers, early_length);
                    subtract_moving_parts(remainder, position, &direct, reflected.heard, played, rate);
                    echoes.push(taps);
                }
                lookups.extend(carriers[count..].iter().map(|direction| Lookup::Direction(direction.vector())));
                let reflections = TrackedReflections {
                    echoes,
                    carriers: Buses::new(carriers.len(), period(rate)),
                    inputs: Buses::new(count, max_block),
                    remainders: Convolver::new(&pair_filters(&remainders, 0, 0).collect::<Vec<_>>(), block_size),
                    ears: [0, 1].map(|_| vec![0.0; max_block]),
                };
                (vec![DirectionalResponses { direct, bed: Vec::new() }], vec![0; lookups.len()], Some(reflections))
            }
        };
        let rest_frames = (REST_SECONDS * rate as f32) as usize + 4 * early_length + HAND_BACK_FRAMES;
        Self {
            sounds: MovingSounds::new(sets, &sounds, rate, block_size, max_block),
            lookups,
            gains: positions.iter().map(|position| position.early_gain).collect(),
            reflections,
            orientation: OrientationSmoother::new(rate),
            periods_ahead: 0,
            periods_to_rest: rest_frames / period(rate),
            fade: Smoother::new(0.0, control_rate(rate)),
            share: Ramped::default(),
            awake_for: 0,
            fixed_share: vec![0.0; max_block],
            scaled: vec![0.0; period(rate)],
            ears: [0, 1].map(|_| vec![0.0; max_block]),
            control_clock: ControlClock::new(rate),
            rate,
        }
    }
}

/// The speakers' directions, and then those of virtual speakers in the gaps between them.
fn carrier_directions(positions: &[SpeakerPosition]) -> Vec<Direction> {
    let speakers = || positions.iter().map(|position| position.direction);
    let is_in_gap = |extra: &Direction| speakers().all(|speaker| speaker.angle_to(*extra) > GAP_DEGREES);
    speakers().chain(AROUND.into_iter().filter(is_in_gap)).collect()
}

/// Takes the direct sound and the strongest reflections out of a speaker's early BRIR. `exact` is those reflections
/// as the BRIR holds them, and `played` as the taps give them; the bass of their difference is taken out too.
fn subtract_moving_parts(
    early: &mut BinauralIr,
    position: &SpeakerPosition,
    direct: &HrirInterpolator,
    exact: BinauralIr,
    played: BinauralIr,
    rate: u32,
) {
    direct.subtract(position.direction, position.early_gain, early);
    for ((ear, exact), mut error) in early.iter_mut().zip(exact).zip(played) {
        add_scaled(&mut error, &exact, -1.0);
        keep_bass(&mut error, rate);
        add_scaled(ear, &exact, -position.early_gain);
        add_scaled(ear, &error, -position.early_gain);
    }
}

/// A low-pass that is run both ways, and so has no delay.
fn keep_bass(samples: &mut [f32], rate: u32) {
    for _ in 0..2 {
        OnePole::new(BASS_HZ, rate).process(samples);
        samples.reverse();
    }
}
