//! Measures a room's tail per octave, and corrects a reverb until it measures the same.

use super::bank::BankNetwork;
use super::curves::{ByOctave, Curves, OCTAVES, T60_RANGE, bands, fill_gaps};
use super::lines::LINES;
use super::networks::{BANK_SEEDS, TIME_SEED};
use super::reverb::Reverb;
use super::time::TimeNetwork;
use crate::room::measure::{BandEnergy, band_energies, t60};
use crate::signal::BinauralIr;

const ROUNDS: usize = 3;

/// The most seeds to try, and the miss in decay time at which to stop.
const SEEDS: u64 = 24;
const NEAR_ENOUGH: f32 = 0.04;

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

/// The logarithm of one speaker's energy per octave, where `energies` pools that of all.
pub(super) fn log_mean(energies: &[BandEnergy], speakers: usize) -> ByOctave {
    let logs: Vec<_> =
        energies.iter().map(|energy| Some((energy.total() / speakers as f64).max(1e-20).ln() as f32)).collect();
    fill_gaps(&logs).unwrap_or_default()
}

/// The `time` form's shelves cannot follow a decay that changes from octave to octave. But each
/// seed's network scatters differently in the bass, so take the one that scatters most like the room.
pub(super) fn imitate_in_time(room: &Curves, rate: u32) -> Reverb {
    let judged = |seed: u64| {
        let mut reverb = Reverb::new(Box::new(TimeNetwork::<LINES>::new(seed, rate)), *room, rate);
        let found = measure_reverb(&mut reverb, room, rate).unwrap_or(*room);
        // The 125 Hz octave counts half, as a room's own figure is least certain there.
        let miss =
            |octave: usize| (found.log_t60[octave] - room.log_t60[octave]).abs() * if octave == 1 { 0.5 } else { 1.0 };
        ((1..TREBLE).map(miss).fold(0.0, f32::max), reverb)
    };
    let mut best = judged(TIME_SEED);
    for seed in 0..SEEDS {
        if best.0 > NEAR_ENOUGH {
            best = std::cmp::min_by(best, judged(seed), |a, b| a.0.total_cmp(&b.0));
        }
    }
    correct(best.1, room, TREBLE, rate)
}

pub(super) fn imitate_in_bank(room: &Curves, inputs: usize, rate: u32) -> Reverb {
    correct(Reverb::new(Box::new(BankNetwork::<LINES>::new(&BANK_SEEDS, inputs, rate)), *room, rate), room, 0, rate)
}

fn measure_reverb(reverb: &mut Reverb, room: &Curves, rate: u32) -> Option<Curves> {
    let length = reverb.latency() + (room.longest_t60() * rate as f32) as usize;
    measure(&[respond(reverb, [1.0; 2], length)], rate)
}

/// What a measurement finds differs from what was set, by chance and as neighbouring octaves leak.
/// Decay times below the octave `first_t60` are left as they are.
fn correct(mut reverb: Reverb, room: &Curves, first_t60: usize, rate: u32) -> Reverb {
    let mut curves = *room;
    for _ in 0..ROUNDS {
        let Some(found) = measure_reverb(&mut reverb, room, rate) else { break };
        let correct = |set: &mut ByOctave, wanted: &ByOctave, found: &ByOctave, most: f32| {
            for octave in 0..OCTAVES {
                set[octave] = wanted[octave] + (set[octave] - found[octave]).clamp(-most, most);
            }
        };
        correct(&mut curves.log_t60, &room.log_t60, &found.log_t60, MAX_CORRECTION[0]);
        correct(&mut curves.log_energy, &room.log_energy, &found.log_energy, MAX_CORRECTION[1]);
        correct(&mut curves.coherence, &room.coherence, &found.coherence, MAX_CORRECTION[2]);
        curves.log_t60[..first_t60].copy_from_slice(&room.log_t60[..first_t60]);
        reverb.set_target(curves);
    }
    reverb
}

/// The ears' response to clicks of these sizes on the two inputs.
pub(super) fn respond(reverb: &mut Reverb, clicks: [f32; 2], length: usize) -> BinauralIr {
    let mut ears = clicks.map(|click| [vec![click], vec![0.0; length - 1]].concat());
    reverb.restart(0);
    reverb.process(&mut ears, length);
    ears
}
