//! Measures how much energy a network really gives in each octave, at decay times an octave apart.
//!
//! The formula for that energy holds on average, but a short tail in a narrow band can miss it by
//! several decibels.

use super::curves::{OCTAVES, T60_RANGE, bands, fill_gaps};
use super::energy_table::EnergyTable;
use super::lines::{Network, PARTS};
use super::networks::block_length;
use crate::room::measure::band_energies;
use crate::signal::BinauralIr;

impl EnergyTable {
    pub fn measure(network: &mut dyn Network, rate: u32) -> Self {
        Self(std::array::from_fn(|time| {
            let t60 = T60_RANGE[0] * (1 << time) as f32;
            // All but a hundredth of the energy has come by then.
            let length = 2 * network.latency() + (t60 / 3.0 * rate as f32) as usize;
            let energies =
                band_energies(&[click_response(network, t60, length, rate)], 0..usize::MAX, &bands(rate), rate);
            [0, 1].map(|output| {
                let logs: Vec<_> =
                    energies.iter().map(|energy| Some((1.01 * energy.ears[output]).ln() as f32)).collect();
                fill_gaps(&logs).unwrap_or_default()
            })
        }))
    }
}

/// Mid and side for one decay time at all frequencies. Leaves the network silent.
pub(super) fn click_response(network: &mut dyn Network, t60: f32, length: usize, rate: u32) -> BinauralIr {
    for part in 0..PARTS {
        network.retune(part, &[t60.ln(); OCTAVES]);
    }
    network.snap();
    let mut response = BinauralIr::default();
    let mut block = [0, 1].map(|_| vec![0.0; block_length(rate)]);
    for samples in &mut block {
        samples[0] = 1.0;
    }
    while response[0].len() < length {
        network.process(&mut block);
        for (response, samples) in response.iter_mut().zip(&mut block) {
            response.extend_from_slice(samples);
            samples.fill(0.0);
        }
    }
    network.clear();
    response
}
