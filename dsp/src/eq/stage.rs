//! Runs the equaliser, with no latency.

use crate::BinauralIr;
use crate::convolver::{Convolver, Filter};
use crate::signal::sounding;

pub(crate) struct EqStage {
    convolver: Convolver,
    ears: BinauralIr,
}

impl EqStage {
    /// Allocates. `call` is the usual number of frames per call, and `chunk` the most.
    pub fn new(responses: &BinauralIr, call: usize, chunk: usize) -> Self {
        let filters = [0, 1].map(|ear| Filter { input: ear, output: ear, delay: 0, taps: &responses[ear] });
        Self { convolver: Convolver::new(&filters, call), ears: [0, 1].map(|_| vec![0.0; chunk]) }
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
