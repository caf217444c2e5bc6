//! The first partitions, which answer within the host block that brings the input.

use std::ops::Range;

use super::partitions::Partitions;
use super::products::{LONGEST_SPAN, Timing};
use super::sums::Sums;
use crate::signal::add_scaled;

/// A block that is not yet full is transformed as it is, and again when more of it has come.
#[derive(Clone)]
pub(super) struct FirstPartitions {
    pub partitions: Partitions,
    /// The length of a block.
    pub hop: usize,
    /// What earlier blocks add to a block that comes in pieces.
    pub past: Sums,
    pub block: Vec<f32>,
}

impl FirstPartitions {
    /// Adds the output for a piece that begins `filled` samples into its block. `halves` gives an input's last two
    /// blocks, unless they are silent.
    pub fn run<'a>(
        &mut self,
        halves: impl Fn(usize) -> Option<[&'a [f32]; 2]>,
        filled: usize,
        outputs: &mut [Vec<f32>],
        piece: Range<usize>,
    ) {
        let Partitions { spectra, fft, .. } = &mut self.partitions;
        if filled == 0 {
            spectra.advance();
        }
        for source in 0..spectra.inputs.len() {
            if let Some([older, newer]) = halves(spectra.inputs[source]) {
                fft.forward(older, newer, spectra.open_newest(source));
            }
        }
        self.play(filled, outputs, piece);
    }

    fn play(&mut self, filled: usize, outputs: &mut [Vec<f32>], piece: Range<usize>) {
        let partitions = &mut self.partitions;
        let ends_block = filled + piece.len() == self.hop;
        partitions.select();
        // This block's old products are taken with its first piece. Later blocks need all of it, so theirs wait.
        partitions.add_all(Timing::Ahead, usize::from(filled > 0)..if ends_block { LONGEST_SPAN } else { 1 });
        if !ends_block {
            self.past.copy_present(&partitions.sums);
        }
        partitions.add_all(Timing::Prompt, 0..1);

        for (index, output) in outputs.iter_mut().enumerate().take(partitions.sums.outputs()) {
            if let Some(sum) = partitions.sums.present(index) {
                partitions.fft.inverse(sum, &mut self.block);
                add_scaled(&mut output[piece.clone()], &self.block[filled..], 1.0);
            }
        }
        if ends_block {
            partitions.sums.finish_block();
        } else {
            partitions.sums.copy_present(&self.past);
        }
    }
}
