//! Finds the ringing that linear-phase filters put before a response's first sound, and that is part of its spectrum.

use super::measure::{Band, band_energies};
use crate::signal::BinauralIr;
use crate::signal::spectrum::{energy, samples_in};

const BLOCK_MS: f32 = 0.5;
/// Ringing is looked for this far back, and compared with as much of what follows.
const LONGEST_MS: f32 = 200.0;
/// A block with less than this share of the energy is digital silence, which says nothing about the noise.
const SILENT: f64 = 1e-13;
/// Ringing grows towards the sound, and so stands this far above the start of the wait. Noise does not.
const ABOVE_NOISE: f64 = 10.0;
/// A block this far above the noise still has some of it.
const FAINT: f64 = 2.0;
/// Ringing with less than this share of every octave's energy changes none by more than half a decibel.
const NEGLIGIBLE: f64 = 3e-3;

/// How many samples before `start` the responses need, to keep their spectrum. Most need none.
pub(super) fn pre_ringing(responses: &[BinauralIr], start: usize, rate: u32) -> usize {
    let block = samples_in(BLOCK_MS, rate);
    let longest = samples_in(LONGEST_MS, rate);
    let energy_in = |from: usize, to: usize| -> f64 {
        responses.iter().flatten().map(|ear| energy(ear.get(from..to.min(ear.len())).unwrap_or_default())).sum()
    };
    // The blocks count backwards from `start`.
    let edge = |blocks: usize| start.saturating_sub(blocks * block);
    let mut energies: Vec<f64> =
        (0..start.min(longest).div_ceil(block)).map(|back| energy_in(edge(back + 1), edge(back))).collect();
    let silence = SILENT * energy_in(start, start + longest);
    energies.truncate(energies.iter().rposition(|&energy| energy > silence).map_or(0, |last| last + 1));

    let mean = |blocks: &[f64]| blocks.iter().sum::<f64>() / blocks.len().max(1) as f64;
    let noise_from = energies.len() * 3 / 4;
    let noise = mean(&energies[noise_from..]);
    // The mean spans more blocks as it goes back, to bridge the zero crossings of slow ringing.
    let clear = (1..=energies.len()).take_while(|&far| mean(&energies[far / 2..far]) > ABOVE_NOISE * noise).count();
    if clear == 0 {
        return 0;
    }
    // The ringing goes on, more faintly. Where it may fill the whole wait, what was taken for noise is its beginning.
    let mut reach = (3 * clear).min(energies.len());
    if reach <= noise_from {
        reach = energies[..reach].iter().rposition(|&energy| energy > FAINT * noise).map_or(0, |last| last + 1);
    }
    let first = edge(reach);

    let octaves = Band::series(62.5, 16_000.0, 1, rate);
    let [ringing, whole] = [start, start + longest].map(|end| band_energies(responses, first..end, &octaves, rate));
    let matters = ringing.iter().zip(whole).any(|(ringing, whole)| ringing.total() > NEGLIGIBLE * whole.total());
    if matters { start - first } else { 0 }
}
