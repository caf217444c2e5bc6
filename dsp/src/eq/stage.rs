//! Runs the equaliser, with no latency.

use crate::convolver::{Convolver, Filter};
use crate::signal::BinauralIr;
use crate::signal::sounding;

pub(crate) struct EqStage {
    convolver: Convolver,
    ears: BinauralIr,
}

impl EqStage {
    /// Allocates. `block_size` is the usual number of frames per call, and `max_block` the most.
    pub fn new(responses: &BinauralIr, block_size: usize, max_block: usize) -> Self {
        let filters = [0, 1].map(|ear| Filter { input: ear, output: ear, delay: 0, taps: &responses[ear] });
        Self { convolver: Convolver::new(&filters, block_size), ears: [0, 1].map(|_| vec![0.0; max_block]) }
    }

    pub fn process(&mut self, ears: &mut [Vec<f32>], frames: usize) {
        self.convolver.process(&[0, 1].map(|ear| sounding(&ears[ear][..frames])), &mut self.ears, frames);
        ears.swap_with_slice(&mut self.ears);
    }

    pub fn restart(&mut self, clock: u64) {
        self.convolver.restart(clock);
    }

    /// How long it sounds after its input.
    pub fn ringing(&self) -> usize {
        self.convolver.length().saturating_sub(1)
    }
}
