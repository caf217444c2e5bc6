//! Builds what plays the speakers' early sound while the head is turned.

use super::echoes::Echoes;
use super::room::HeadTrackedRoom;
use super::{HeadTrackedRenderer, Lookup, Modelled};
use crate::binaural::head_motion::OrientationSmoother;
use crate::binaural::moving::{DirectionalResponses, MovingSounds};
use crate::convolver::{Convolver, pair_filters};
use crate::geometry::Direction;
use crate::panning::AROUND;
use crate::room::SpeakerPosition;
use crate::room::echo::Reflected;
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
const GAP: f32 = 35.0;
const LONGEST_CALLS: usize = 2 * 8192;

impl HeadTrackedRenderer {
    /// `early` are the speakers' responses at rest, with their seats' gains.
    pub fn new(
        room: HeadTrackedRoom,
        early: Vec<BinauralIr>,
        positions: &[SpeakerPosition],
        rate: u32,
        block_size: usize,
        max_block: usize,
    ) -> Self {
        let (count, early_length) = (positions.len(), early.first().map_or(0, |ears| ears[0].len()));
        let mut lookups: Vec<Lookup> =
            positions.iter().map(|position| Lookup::Direction(position.direction.vector())).collect();
        let (fields, sounds, modelled) = match room {
            HeadTrackedRoom::Panned(field) => (vec![field], vec![0; count], None),
            HeadTrackedRoom::Oriented { fields, is_level } => {
                lookups.fill(Lookup::Nose { is_level });
                (fields, (0..count).collect(), None)
            }
            HeadTrackedRoom::Modelled(direct, reflected) => {
                let (mut remainders, mut all_echoes) = (early, Vec::new());
                let is_in_gap =
                    |extra: &Direction| positions.iter().all(|position| position.direction.angle_to(*extra) > GAP);
                let speakers = positions.iter().map(|position| position.direction);
                let carriers: Vec<Direction> = speakers.chain(AROUND.into_iter().filter(is_in_gap)).collect();
                for ((remainder, position), Reflected { echoes, heard }) in
                    remainders.iter_mut().zip(positions).zip(reflected)
                {
                    let echoes = Echoes::new(&echoes, &carriers, rate);
                    direct.subtract(position.direction, position.early_gain, remainder);
                    for ((remainder, heard), mut error) in
                        remainder.iter_mut().zip(heard).zip(echoes.response(&direct, &carriers, early_length))
                    {
                        add_scaled(&mut error, &heard, -1.0);
                        keep_bass(&mut error, rate);
                        [heard, error].iter().for_each(|part| add_scaled(remainder, part, -position.early_gain));
                    }
                    all_echoes.push(echoes);
                }
                lookups.extend(carriers[count..].iter().map(|direction| Lookup::Direction(direction.vector())));
                let modelled = Modelled {
                    echoes: all_echoes,
                    carriers: Buses::new(carriers.len(), period(rate)),
                    inputs: Buses::new(count, max_block),
                    remainders: Convolver::new(&pair_filters(&remainders, 0, 0).collect::<Vec<_>>(), block_size),
                    ears: [0, 1].map(|_| vec![0.0; max_block]),
                };
                (vec![DirectionalResponses { direct, bed: Vec::new() }], vec![0; lookups.len()], Some(modelled))
            }
        };
        let rest = (REST_SECONDS * rate as f32) as usize + 4 * early_length + LONGEST_CALLS;
        Self {
            sounds: MovingSounds::new(fields, &sounds, rate, block_size, max_block),
            lookups,
            gains: positions.iter().map(|position| position.early_gain).collect(),
            modelled,
            orientation: OrientationSmoother::new(rate),
            rested: 0,
            rest: rest / period(rate),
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

/// A low-pass that is run both ways, and so has no delay.
fn keep_bass(samples: &mut [f32], rate: u32) {
    for _ in 0..2 {
        OnePole::new(BASS_HZ, rate).process(samples);
        samples.reverse();
    }
}
