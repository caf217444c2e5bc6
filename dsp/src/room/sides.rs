//! When a room's sound no longer comes from one side, so that any speaker's tail can stand for another's.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use crate::signal::BinauralIr;
use crate::signal::biquad::Biquad;
use crate::signal::spectrum::samples_in;

/// The head shadows sound above this frequency.
const SHADOWED_HZ: f64 = 1000.0;
const BLOCK_MS: f32 = 5.0;
/// The search ends after 200 ms, and the decay is followed for 400 ms.
const LATEST_BLOCK: usize = 40;
const BLOCKS: usize = 80;

/// How far a speaker's balance may be from that of the others in a stretch of blocks.
struct Limit {
    blocks: usize,
    lean_db: f64,
    /// A stretch with less than this share of the response's energy is too weak to count.
    least_share: f64,
}

const LIMITS: [Limit; 2] = [
    // All the remaining decay may lean by the least audible level difference.
    Limit { blocks: BLOCKS, lean_db: 1.0, least_share: 0.05 },
    // Diffuse sound leans further over 20 ms by chance, but not as far as a strong reflection takes it.
    Limit { blocks: 4, lean_db: 4.0, least_share: 0.01 },
];

/// Per ear and block, the energy of a response's treble.
type Envelopes = [Vec<f64>; 2];

/// Samples from `onset` to the end of the last sound that leans to one side for some speakers and not for the others.
pub(super) fn balanced_from(responses: &[BinauralIr], onset: usize, rate: u32) -> usize {
    let block = samples_in(BLOCK_MS, rate);
    let speakers: Vec<Envelopes> =
        responses.iter().map(|ears| ears.each_ref().map(|ear| envelope(ear, onset, block, rate))).collect();
    // Waiting does not cure a lean that lasts to the end.
    let lasting = leans(&speakers, LATEST_BLOCK..BLOCKS);
    let exceeds = |first: usize, limit: &Limit| {
        let stretch = first..BLOCKS.min(first + limit.blocks);
        speakers.iter().zip(leans(&speakers, stretch.clone())).zip(&lasting).any(|((ears, lean), lasting)| {
            let [part, whole] = [&stretch, &(0..BLOCKS)].map(|blocks| energies(ears, blocks).iter().sum::<f64>());
            lean > lasting + limit.lean_db && part > limit.least_share * whole
        })
    };
    let last = (0..LATEST_BLOCK).rfind(|&first| LIMITS.iter().any(|limit| exceeds(first, limit)));
    last.map_or(0, |last| (last + 1) * block)
}

fn envelope(ear: &[f32], onset: usize, block: usize, rate: u32) -> Vec<f64> {
    let mut filter = Biquad::high_pass(SHADOWED_HZ, FRAC_1_SQRT_2, rate);
    let mut energies = vec![0.0; BLOCKS];
    for (energy, samples) in energies.iter_mut().zip(ear.get(onset..).unwrap_or_default().chunks(block)) {
        *energy = samples.iter().map(|&sample| filter.step(sample.into()).powi(2)).sum();
    }
    energies
}

fn energies(ears: &Envelopes, blocks: &Range<usize>) -> [f64; 2] {
    ears.each_ref().map(|ear| ear[blocks.clone()].iter().sum())
}

/// How many dB each speaker's balance is from the mean, or 0 if an ear is silent. What all have in common, such as a
/// louder microphone, stays in a shared tail.
fn leans(speakers: &[Envelopes], blocks: Range<usize>) -> Vec<f64> {
    let balance = |ears| {
        let [left, right] = energies(ears, &blocks);
        Some(10.0 * (left / right).log10()).filter(|balance| balance.is_finite())
    };
    let balances: Vec<Option<f64>> = speakers.iter().map(balance).collect();
    let mean = balances.iter().flatten().sum::<f64>() / balances.iter().flatten().count() as f64;
    balances.iter().map(|balance| balance.map_or(0.0, |balance| (balance - mean).abs())).collect()
}
