//! Builds what plays the speakers' early sound while the head is turned.

use super::echoes::Echoes;
use super::{Lookup, Modelled, Turning};
use crate::convolver::{Convolver, pair_filters};
use crate::placement::head::Neck;
use crate::placement::moving::{Field, MovingSounds};
use crate::placement::{AROUND, Seat};
use crate::room::{Reflected, TurnedRoom};
use crate::signal::add_scaled;
use crate::signal::buses::Buses;
use crate::signal::control::{Metronome, Ramped, control_rate, period};
use crate::signal::glide::Glide;
use crate::signal::one_pole::OnePole;
use crate::{BinauralIr, Direction};

/// Below here the taps' errors are made up for, so that the room's bass is the same as at rest.
const BASS_HZ: f32 = 500.0;
/// The head must look ahead for this long, and for as long as the fixed responses take to fill again.
const REST_SECONDS: f32 = 0.5;
/// Reflections ride with the speakers' own sounds, and with virtual ones that are this far from any, in degrees.
const GAP: f32 = 35.0;
const LONGEST_CALLS: usize = 2 * 8192;

impl Turning {
    /// `early` are the speakers' responses at rest, with their seats' gains.
    pub fn new(room: TurnedRoom, early: Vec<BinauralIr>, seats: &[Seat], rate: u32, call: usize, chunk: usize) -> Self {
        let (count, early_length) = (seats.len(), early.first().map_or(0, |ears| ears[0].len()));
        let mut lookups: Vec<Lookup> = seats.iter().map(|seat| Lookup::Direction(seat.direction.vector())).collect();
        let (fields, sounds, modelled) = match room {
            TurnedRoom::Panned(field) => (vec![field], vec![0; count], None),
            TurnedRoom::Oriented { fields, is_level } => {
                lookups.fill(Lookup::Nose { is_level });
                (fields, (0..count).collect(), None)
            }
            TurnedRoom::Modelled(direct, reflected) => {
                let (mut remainders, mut all_echoes) = (early, Vec::new());
                let is_in_gap = |extra: &Direction| seats.iter().all(|seat| seat.direction.angle_to(*extra) > GAP);
                let speakers = seats.iter().map(|seat| seat.direction);
                let carriers: Vec<Direction> = speakers.chain(AROUND.into_iter().filter(is_in_gap)).collect();
                for ((remainder, seat), Reflected { echoes, heard }) in remainders.iter_mut().zip(seats).zip(reflected)
                {
                    let echoes = Echoes::new(&echoes, &carriers, rate);
                    direct.subtract(seat.direction, seat.early_gain, remainder);
                    for ((remainder, heard), mut error) in
                        remainder.iter_mut().zip(heard).zip(echoes.response(&direct, &carriers, early_length))
                    {
                        add_scaled(&mut error, &heard, -1.0);
                        keep_bass(&mut error, rate);
                        [heard, error].iter().for_each(|part| add_scaled(remainder, part, -seat.early_gain));
                    }
                    all_echoes.push(echoes);
                }
                lookups.extend(carriers[count..].iter().map(|direction| Lookup::Direction(direction.vector())));
                let modelled = Modelled {
                    echoes: all_echoes,
                    carriers: Buses::new(carriers.len(), period(rate)),
                    inputs: Buses::new(count, chunk),
                    remainders: Convolver::new(&pair_filters(&remainders, 0, 0).collect::<Vec<_>>(), call),
                    ears: [0, 1].map(|_| vec![0.0; chunk]),
                };
                (vec![Field { direct, bed: Vec::new() }], vec![0; lookups.len()], Some(modelled))
            }
        };
        let rest = (REST_SECONDS * rate as f32) as usize + 4 * early_length + LONGEST_CALLS;
        Self {
            sounds: MovingSounds::new(fields, &sounds, rate, call, chunk),
            lookups,
            gains: seats.iter().map(|seat| seat.early_gain).collect(),
            modelled,
            neck: Neck::new(rate),
            rested: 0,
            rest: rest / period(rate),
            fade: Glide::new(0.0, control_rate(rate)),
            share: Ramped::default(),
            awake_for: 0,
            fixed_share: vec![0.0; chunk],
            scaled: vec![0.0; period(rate)],
            ears: [0, 1].map(|_| vec![0.0; chunk]),
            metronome: Metronome::new(rate),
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
