//! Builds a reverb around a network.

use super::Reverb;
use crate::reverb::fdn::curves::Curves;
use crate::reverb::fdn::energy_table::EnergyTable;
use crate::reverb::fdn::lines::{LINES, Network};
use crate::reverb::fdn::networks::{TIME_SEED, block_length};
use crate::reverb::fdn::time::TimeNetwork;
use crate::reverb::fdn::tone::Tone;
use crate::signal::simd::LANES;

impl Reverb {
    pub(in crate::reverb::fdn) fn new(mut network: Box<dyn Network>, curves: Curves, rate: u32) -> Self {
        let block = [0, 1].map(|_| vec![0.0; block_length(rate)]);
        let mut reverb = Self {
            energies: EnergyTable::measure(network.as_mut(), rate),
            memory: network.memory(),
            network,
            tone: Tone::new(rate),
            tiles: vec![[[0.0; LANES]; LANES]; block_length(rate) / LANES],
            exchange: block.clone(),
            block,
            curves,
            targets: curves,
            is_retuning: true,
            awake_for: 0,
            is_clear: true,
            rate,
            clock: 0,
        };
        reverb.restart(0);
        reverb
    }

    /// A reverb on the `time` form's usual network.
    pub fn in_time(curves: Curves, rate: u32) -> Self {
        Self::new(Box::new(TimeNetwork::<LINES>::new(TIME_SEED, rate)), curves, rate)
    }
}
