//! Measures a room's tail per octave, and corrects a reverb until it measures the same.

use super::bank::BankNetwork;
use super::curves::{ByOctave, Curves, OCTAVES, T60_RANGE, bands, fill_gaps, log_mean};
use super::lines::LINES;
use super::networks::{BANK_SEEDS, TIME_SEED};
use super::reverb::Reverb;
use super::time::TimeNetwork;
use crate::room::measure::{band_energies, t60};
use crate::signal::BinauralIr;

const ROUNDS: usize = 3;

/// The usual number of seeds to try, and the miss in decay time at which to stop.
const SEEDS: u64 = 24;
const NEAR_ENOUGH: f32 = 0.04;

/// A larger miss is worth more seeds, and a search for better curves. Only short tails scatter so much.
const TOLERABLE: f32 = 0.06;
const MOST_SEEDS: u64 = 96;
const MOST_TRIES: usize = 40;

/// The 4 kHz octave. From there up a decay scatters little, and falls as shelves do.
const TREBLE: usize = 6;

/// How far a correction may take each curve from the room's: as logarithms, and in coherence.
const MAX_CORRECTION: [f32; 3] = [0.3, 0.7, 0.3];

/// The curves of the mean tail, unless no octave has a decay.
pub(super) fn measure(tails: &[BinauralIr], rate: u32) -> Option<Curves> {
    let energies = band_energies(tails, 0..usize::MAX, &bands(rate), rate);
    let times = t60(tails, &bands(rate), rate);
    let log_times: Vec<_> =
        times.iter().map(|time| time.map(|time| time.clamp(T60_RANGE[0], T60_RANGE[1]).ln())).collect();
    let coherences: Vec<_> = energies.iter().map(|energy| energy.coherence()).collect();
    Some(Curves {
        log_t60: fill_gaps(&log_times)?,
        log_energy: log_mean(&energies, tails.len()),
        coherence: fill_gaps(&coherences).unwrap_or_default(),
    })
}

/// The `time` form's shelves cannot follow a decay that changes from octave to octave. But each
/// seed's network scatters differently in the bass, so take the one that scatters most like the room.
pub(super) fn imitate_in_time(room: &Curves, rate: u32) -> Reverb {
    let judged = |seed: u64| {
        let mut reverb = Reverb::new(Box::new(TimeNetwork::<LINES>::new(seed, rate)), *room, rate);
        let found = measure_reverb(&mut reverb, room, rate).unwrap_or(*room);
        (decay_miss(&found, room, TREBLE), reverb)
    };
    let mut best = judged(TIME_SEED);
    for seed in 0..MOST_SEEDS {
        if best.0 > if seed < SEEDS { NEAR_ENOUGH } else { TOLERABLE } {
            best = std::cmp::min_by(best, judged(seed), |a, b| a.0.total_cmp(&b.0));
        }
    }
    correct(best.1, room, TREBLE, rate)
}

/// The largest miss in the logarithm of decay time, from 125 Hz to below the octave `end`.
fn decay_miss(found: &Curves, room: &Curves, end: usize) -> f32 {
    // The 125 Hz octave counts half, as a room's own figure is least certain there.
    let miss =
        |octave: usize| (found.log_t60[octave] - room.log_t60[octave]).abs() * if octave == 1 { 0.5 } else { 1.0 };
    (1..end).map(miss).fold(0.0, f32::max)
}

pub(super) fn imitate_in_bank(room: &Curves, inputs: usize, rate: u32) -> Reverb {
    correct(Reverb::new(Box::new(BankNetwork::<LINES>::new(&BANK_SEEDS, inputs, rate)), *room, rate), room, 0, rate)
}

fn measure_reverb(reverb: &mut Reverb, room: &Curves, rate: u32) -> Option<Curves> {
    let length = reverb.latency() + (room.longest_t60() * rate as f32) as usize;
    measure(&[respond(reverb, [1.0; 2], length)], rate)
}

/// What a measurement finds differs from what was set, by chance and as neighbouring octaves leak.
/// Decay times below the octave `first_t60` are left to the search.
fn correct(mut reverb: Reverb, room: &Curves, first_t60: usize, rate: u32) -> Reverb {
    let mut curves = *room;
    for _ in 0..ROUNDS {
        let Some(found) = measure_reverb(&mut reverb, room, rate) else { break };
        curves = corrected(curves, &found, room, std::array::from_fn(|octave| f32::from(octave >= first_t60)));
        reverb.set_target(curves);
    }
    let curves = search(&mut reverb, curves, room, rate);
    reverb.set_target(curves);
    reverb
}

/// A short tail's measured decay jumps as single echoes enter the fitted range, so whole corrections may overshoot
/// for ever. This tries random shares of them, and keeps what helps.
fn search(reverb: &mut Reverb, mut curves: Curves, room: &Curves, rate: u32) -> Curves {
    let miss = |found: &Curves| decay_miss(found, room, OCTAVES - 1);
    let mut found = measure_reverb(reverb, room, rate).unwrap_or(*room);
    let mut random = fastrand::Rng::with_seed(0);
    for _ in 0..MOST_TRIES {
        if miss(&found) <= TOLERABLE {
            break;
        }
        let tried = corrected(curves, &found, room, std::array::from_fn(|_| 2.0 * random.f32() - 0.5));
        reverb.set_target(tried);
        if let Some(better) = measure_reverb(reverb, room, rate).filter(|now| miss(now) < miss(&found)) {
            (curves, found) = (tried, better);
        }
    }
    curves
}

/// Moves the curves against what was `found` with them: level and coherence all the way, decay times by these shares.
fn corrected(set: Curves, found: &Curves, room: &Curves, t60_shares: ByOctave) -> Curves {
    let moved = |curve: fn(&Curves) -> &ByOctave, shares: ByOctave, most: f32| {
        std::array::from_fn(|octave| {
            let wanted = curve(room)[octave];
            let value = curve(&set)[octave] + shares[octave] * (wanted - curve(found)[octave]);
            value.clamp(wanted - most, wanted + most)
        })
    };
    Curves {
        log_t60: moved(|curves| &curves.log_t60, t60_shares, MAX_CORRECTION[0]),
        log_energy: moved(|curves| &curves.log_energy, [1.0; OCTAVES], MAX_CORRECTION[1]),
        coherence: moved(|curves| &curves.coherence, [1.0; OCTAVES], MAX_CORRECTION[2]),
    }
}

/// The ears' response to clicks of these sizes on the two inputs.
pub(super) fn respond(reverb: &mut Reverb, clicks: [f32; 2], length: usize) -> BinauralIr {
    let mut ears = clicks.map(|click| [vec![click], vec![0.0; length - 1]].concat());
    reverb.restart(0);
    reverb.process(&mut ears, length);
    ears
}
