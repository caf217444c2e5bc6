//! Measures how much energy a network really gives in each octave, at decay times an octave apart.
//!
//! The formula for that energy holds on average, but a short tail in a narrow band can miss it by
//! several decibels.

use super::curves::{ByOctave, OCTAVES, T60_RANGE, bands, fill_gaps};
use super::lines::{Network, PARTS};
use super::networks::block_length;
use crate::room::measure::band_energies;
use crate::signal::BinauralIr;

/// Up to 3.2 s. Longer tails have settled to energy in proportion to their decay time.
const TIMES: usize = 7;

/// Logarithms of the energy at the mid and the side output, for a unit click on both inputs.
pub(super) struct Calibration([[ByOctave; 2]; TIMES]);

impl Calibration {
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

    pub fn log_energies(&self, octave: usize, log_t60: f32) -> [f32; 2] {
        let along = ((log_t60 - T60_RANGE[0].ln()) / std::f32::consts::LN_2).max(0.0);
        let (below, beyond) = ((along as usize).min(TIMES - 2), (along - (TIMES - 1) as f32).max(0.0));
        [0, 1].map(|output| {
            let (shorter, longer) = (self.0[below][output][octave], self.0[below + 1][output][octave]);
            shorter + (longer - shorter) * (along - beyond - below as f32) + beyond * std::f32::consts::LN_2
        })
    }
}

/// Mid and side for one decay time at all frequencies. Leaves the network silent.
pub(super) fn click_response(network: &mut dyn Network, t60: f32, length: usize, rate: u32) -> BinauralIr {
    (0..PARTS).for_each(|part| network.retune(part, &[t60.ln(); OCTAVES]));
    network.snap();
    let (mut response, mut block) = (BinauralIr::default(), [0, 1].map(|_| vec![0.0; block_length(rate)]));
    block.iter_mut().for_each(|samples| samples[0] = 1.0);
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
