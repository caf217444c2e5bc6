//! Measures a room's tail per octave, and corrects a reverb until it measures the same.

use super::curves::{ByOctave, Curves, OCTAVES, T60_RANGE, bands, fill_gaps};
use super::reverb::Reverb;
use crate::Ears;
use crate::room::measure::{BandEnergy, band_energies, t60};

const ROUNDS: usize = 3;

/// How far a correction may take each curve from the room's: as logarithms, and in coherence.
const MOST_CORRECTION: [f32; 3] = [0.3, 0.7, 0.3];

/// The curves of the mean tail, unless no octave has a decay.
pub(super) fn measure(tails: &[Ears], rate: u32) -> Option<Curves> {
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

/// What a measurement finds differs from what was set, by chance and as neighbouring octaves leak.
pub(super) fn imitate(reverb: &mut Reverb, room: &Curves, rate: u32) {
    let mut curves = *room;
    for _ in 0..ROUNDS {
        let length = reverb.latency() + (room.longest_t60() * rate as f32) as usize;
        let Some(found) = measure(&[respond(reverb, [1.0; 2], length)], rate) else { return };
        let correct = |set: &mut ByOctave, wanted: &ByOctave, found: &ByOctave, most: f32| {
            for octave in 0..OCTAVES {
                set[octave] = wanted[octave] + (set[octave] - found[octave]).clamp(-most, most);
            }
        };
        correct(&mut curves.log_t60, &room.log_t60, &found.log_t60, MOST_CORRECTION[0]);
        correct(&mut curves.log_energy, &room.log_energy, &found.log_energy, MOST_CORRECTION[1]);
        correct(&mut curves.coherence, &room.coherence, &found.coherence, MOST_CORRECTION[2]);
        reverb.aim(curves);
    }
}

/// The ears' response to clicks of these sizes on the two inputs.
pub(super) fn respond(reverb: &mut Reverb, clicks: [f32; 2], length: usize) -> Ears {
    let mut ears = clicks.map(|click| [vec![click], vec![0.0; length - 1]].concat());
    reverb.restart(0);
    reverb.process(&mut ears, length);
    ears
}
