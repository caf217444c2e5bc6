//! Later partitions of one size, whose work is done a few steps in each host block.

use std::ops::Range;
use std::sync::Arc;

use super::history::{History, Window};
use super::partitions::Partitions;
use super::products::LONGEST_SPAN;
use crate::signal::{add_scaled, phase};

#[derive(Clone)]
pub(super) enum Work {
    /// All steps of a source's transform come in a row.
    Forward {
        source: usize,
        step: usize,
    },
    Select,
    Products {
        bundle: usize,
        tiles: Range<usize>,
    },
    Inverse {
        output: usize,
        step: usize,
    },
    FinishBlock,
}

pub(super) struct Step {
    pub work: Work,
    /// How many samples after the end of its input block the step is taken, at the latest.
    pub due: usize,
}

/// Finished blocks of one output, used as a ring.
#[derive(Clone)]
pub(super) struct Results {
    pub samples: Vec<f32>,
    pub sounding: Vec<bool>,
}

#[derive(Clone)]
pub(super) struct Stage {
    pub size: usize,
    /// The filter tap at which the first partition begins; at least `size`.
    pub start: usize,
    pub partitions: Partitions,
    /// Per source: the blocks to transform, unless they are silent.
    pub windows: Vec<Option<Window>>,
    pub results: Vec<Results>,
    /// What every block needs, in order.
    pub steps: Arc<[Step]>,
    pub next_step: usize,
    /// The slot of the results that the present steps fill.
    pub slot: usize,
}

impl Stage {
    pub fn restart(&mut self) {
        self.partitions.restart();
        self.results.iter_mut().for_each(|results| results.sounding.fill(false));
        self.next_step = self.steps.len();
    }

    /// Adds the output for a piece that starts at `clock`, and whose input is in the histories.
    pub fn run(&mut self, histories: &[History], clock: u64, outputs: &mut [Vec<f32>], piece: Range<usize>) {
        let elapsed = phase(clock, self.size) + piece.len();
        self.work_until(elapsed, histories);

        if let Some(played) = clock.checked_sub(self.start as u64) {
            let slot = self.slot_of(played);
            for (results, output) in self.results.iter().zip(outputs).filter(|(results, _)| results.sounding[slot]) {
                add_scaled(
                    &mut output[piece.clone()],
                    &results.samples[slot * self.size + phase(played, self.size)..],
                    1.0,
                );
            }
        }

        if elapsed == self.size {
            let block_start = clock + piece.len() as u64 - self.size as u64;
            self.partitions.spectra.advance();
            for (window, &input) in self.windows.iter_mut().zip(&self.partitions.spectra.inputs) {
                *window = histories[input].window(block_start, self.size);
            }
            (self.slot, self.next_step) = (self.slot_of(block_start), 0);
            self.work_until(0, histories);
        }
    }

    /// The number of slots is a power of two.
    fn slot_of(&self, clock: u64) -> usize {
        phase(clock >> self.size.ilog2(), self.results[0].sounding.len())
    }

    fn work_until(&mut self, elapsed: usize, histories: &[History]) {
        let (partitions, size) = (&mut self.partitions, self.size);
        while let Some(step) = self.steps.get(self.next_step).filter(|step| step.due <= elapsed) {
            self.next_step += 1;
            match step.work {
                Work::Forward { source, step } => match self.windows[source] {
                    Some(window) => {
                        let halves = histories[partitions.spectra.inputs[source]].blocks(window);
                        partitions.fft.forward_step(step, halves, partitions.spectra.open_newest(source));
                    }
                    None => self.next_step += partitions.fft.steps() - 1,
                },
                Work::Select => partitions.select(),
                Work::Products { bundle, ref tiles } => partitions.add(bundle, tiles.clone(), 0..LONGEST_SPAN),
                Work::Inverse { output, step } => {
                    let (sum, results) = (partitions.sums.present(output), &mut self.results[output]);
                    results.sounding[self.slot] = sum.is_some();
                    if let Some(sum) = sum {
                        partitions.fft.inverse_step(step, sum, &mut results.samples[self.slot * size..][..size]);
                    }
                }
                Work::FinishBlock => partitions.sums.finish_block(),
            }
        }
    }
}
