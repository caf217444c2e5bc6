//! Removes the wait before a room's first sound and the noise after its decay.

use super::pre_ringing::pre_ringing;
use crate::signal::BinauralIr;
use crate::signal::arrival::first_arrival;
use crate::signal::spectrum::{energy, excerpt, fade_out, ramp, samples_in};

/// What is kept before the first arrival. It is fixed, so that noise before it cannot move the start.
const LEAD_MS: f32 = 0.5;
pub(crate) const BLOCK_MS: f32 = 5.0;
/// A decay with no noise under it ends where this share of its energy is left.
const INAUDIBLE: f64 = 1e-9;
/// A response that never rises 25 dB above its end has no decay to tell from noise.
const LEAST_PEAK_TO_NOISE: f64 = 300.0;

/// Gives responses of one length a common start and end. Returns the sample that is now the first.
pub(super) fn trim(responses: &mut [BinauralIr], rate: u32) -> isize {
    let lead = samples_in(LEAD_MS, rate);
    let start = first_arrival(responses) as isize - (lead + ringing_before_lead(responses, rate)) as isize;
    let length = responses.first().map_or(0, |ears| ears[0].len()).saturating_add_signed(-start);
    let block = samples_in(BLOCK_MS, rate);
    let mut energies = vec![0.0; length.div_ceil(block)];
    for ear in responses.iter_mut().flatten() {
        *ear = excerpt(ear, start, length);
        for (index, sample) in ear.iter_mut().take(lead / 2).enumerate() {
            *sample *= ramp(index as f32, -1.0, (lead / 2) as f32);
        }
        for (sum, samples) in energies.iter_mut().zip(ear.chunks(block)) {
            *sum += energy(samples);
        }
    }

    let mut left = INAUDIBLE * energies.iter().sum::<f64>();
    let inaudible = energies.iter().rev().take_while(|&&energy| {
        left -= energy;
        left > 0.0
    });
    let audible = energies.len() - inaudible.count();
    let (fade_from, end) = match NoiseFloor::find(&energies[..audible]) {
        Some(floor) => (floor.reached, floor.reached + floor.blocks_per_10_db),
        None => (audible, audible + 1),
    };
    // A decay that the file cuts short is faded too, but a short or sparse response may end on a sound that matters.
    let cut_short = audible > 20 && energies[audible - 1] < 1e-3 * energies.iter().sum::<f64>();
    let fade = if end * block <= length { (end - fade_from) * block } else { usize::from(cut_short) * block };
    for ear in responses.iter_mut().flatten() {
        ear.truncate(end * block);
        fade_out(ear, fade);
    }
    start
}

/// Whether these responses begin with ringing that a window on their direct sound would cut.
pub(crate) fn rings_ahead(responses: &[BinauralIr], rate: u32) -> bool {
    ringing_before_lead(responses, rate) > 0
}

fn ringing_before_lead(responses: &[BinauralIr], rate: u32) -> usize {
    pre_ringing(responses, first_arrival(responses).saturating_sub(samples_in(LEAD_MS, rate)), rate)
}

/// Steady noise under a decay, found from the energies of blocks of [`BLOCK_MS`].
pub(crate) struct NoiseFloor {
    /// The noise's energy in one block.
    pub energy: f64,
    /// The block at which the decay has sunk to the noise.
    pub reached: usize,
    pub blocks_per_10_db: usize,
}

impl NoiseFloor {
    /// None where the decay goes on to the end.
    pub fn find(energies: &[f64]) -> Option<Self> {
        if energies.len() < 16 {
            return None;
        }
        // Medians ignore a fade at the end of the file.
        let noise = median(&energies[energies.len() * 3 / 4..]);
        if noise <= 0.0 || energies.iter().all(|&energy| energy < LEAST_PEAK_TO_NOISE * noise) {
            return None;
        }
        let means: Vec<f64> = energies.windows(4).map(|blocks| blocks.iter().sum::<f64>() / 4.0).collect();
        let last_above = |factor: f64| means.iter().rposition(|&mean| mean > factor * noise).map(|at| at + 2);
        // The decay alone is 15 dB and 5 dB above the noise at these two points: 1 + 10^1.5 and 1 + 10^0.5.
        let high = last_above(32.6)?;
        let low = last_above(4.16)?;
        let blocks_per_10_db = (low - high).max(2);
        let reached = low + blocks_per_10_db / 2 + 1;
        let rest = energies.get(reached + blocks_per_10_db..).filter(|rest| rest.len() >= 2)?;
        (median(rest) > 0.4 * noise).then_some(Self { energy: noise, reached, blocks_per_10_db })
    }
}

fn median(values: &[f64]) -> f64 {
    *values.to_vec().select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}
