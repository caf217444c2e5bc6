//! Many-to-many convolution with no latency, by non-uniform partitions.
//!
//! Each input is transformed once per partition size, whatever it feeds, and each output is summed
//! in the frequency domain. Short partitions at the start are redone for every host block. Longer ones
//! follow, and their work is spread over the host blocks before it is due. Blocks of silence are skipped.
//! Output equals direct convolution to -120 dB for any sequence of host block sizes.
//!
//! In this folder a host block is the frames that are processed at once, and a plain block is one partition long.

mod build;
mod first_partitions;
mod history;
mod on_demand;
mod partitions;
mod plan;
mod products;
mod schedule;
mod short_blocks;
mod spectra;
mod stage;
mod sums;
#[cfg(test)]
mod tests;

use first_partitions::FirstPartitions;
use history::History;
pub(crate) use on_demand::OnDemand;
use short_blocks::ShortBlocks;
use stage::Stage;

use crate::signal::BinauralIr;
use crate::signal::{Feeds, phase, pieces};

/// The response from one input to one output.
#[derive(Clone, Copy)]
pub(crate) struct Filter<'a> {
    pub input: usize,
    pub output: usize,
    /// Samples of silence before the first tap.
    pub delay: usize,
    pub taps: &'a [f32],
}

/// Each speaker as an input, to two outputs from `first_output` on.
pub(crate) fn pair_filters(
    speakers: &[BinauralIr],
    first_output: usize,
    delay: usize,
) -> impl Iterator<Item = Filter<'_>> {
    filters_to(speakers.as_flattened(), first_output..first_output + 2, delay)
}

/// The responses from the first input to each of `outputs`, then those from the second, and so on.
pub(crate) fn filters_to(
    responses: &[Vec<f32>],
    outputs: std::ops::Range<usize>,
    delay: usize,
) -> impl Iterator<Item = Filter<'_>> {
    let count = outputs.len();
    let taps = responses.iter().enumerate();
    taps.map(move |(index, taps)| Filter { input: index / count, output: outputs.start + index % count, delay, taps })
}

#[derive(Clone)]
pub(crate) struct Convolver {
    histories: Vec<History>,
    /// For each input, if the head's blocks are shorter than its transform. It then reads these and not the histories.
    short_blocks: Vec<ShortBlocks>,
    head: Option<FirstPartitions>,
    stages: Vec<Stage>,
    /// The smallest partition. Every stage starts and ends its blocks on multiples of it.
    quantum: usize,
    length: usize,
    clock: u64,
}

impl Convolver {
    /// Writes the first `frames` samples of every output.
    pub fn process(&mut self, feeds: &Feeds, outputs: &mut [Vec<f32>], frames: usize) {
        self.process_with(|input| feeds.get(input).copied().flatten(), outputs, frames);
    }

    /// The same, with each input's feed from a function.
    pub fn process_with<'a>(
        &mut self,
        feed: impl Fn(usize) -> Option<&'a [f32]>,
        outputs: &mut [Vec<f32>],
        frames: usize,
    ) {
        outputs.iter_mut().for_each(|output| output[..frames].fill(0.0));
        self.add_with(feed, outputs, frames);
    }

    /// The same, added to what the outputs hold.
    pub fn add_with<'a>(&mut self, feed: impl Fn(usize) -> Option<&'a [f32]>, outputs: &mut [Vec<f32>], frames: usize) {
        if !self.short_blocks.is_empty() {
            self.add_short_blocks(&feed, outputs, frames);
            if self.stages.is_empty() {
                self.clock += frames as u64;
                return;
            }
        }
        for piece in pieces(self.clock, frames, self.quantum) {
            for (input, history) in self.histories.iter_mut().enumerate() {
                history.push(self.clock, feed(input).map(|samples| &samples[piece.clone()]), piece.len(), self.quantum);
            }
            if let Some(head) = self.head.as_mut().filter(|_| self.short_blocks.is_empty()) {
                let filled = phase(self.clock, self.quantum);
                let halves = |input: usize| {
                    let history = &self.histories[input];
                    Some(history.blocks(history.window(self.clock - filled as u64, self.quantum)?))
                };
                head.run(halves, filled, outputs, piece.clone());
            }
            for stage in &mut self.stages {
                stage.run(&self.histories, self.clock, outputs, piece.clone());
            }
            self.clock += piece.len() as u64;
        }
    }

    fn add_short_blocks<'a>(
        &mut self,
        feed: impl Fn(usize) -> Option<&'a [f32]>,
        outputs: &mut [Vec<f32>],
        frames: usize,
    ) {
        let Some(head) = &mut self.head else { return };
        let mut start = 0;
        while start < frames {
            let filled = ((self.clock + start as u64) % head.hop as u64) as usize;
            let piece = start..frames.min(start + head.hop - filled);
            for (input, blocks) in self.short_blocks.iter_mut().enumerate() {
                blocks.push(feed(input).map(|samples| &samples[piece.clone()]), filled, head.hop);
            }
            start = piece.end;
            head.run(|input| self.short_blocks[input].halves(), filled, outputs, piece);
        }
    }

    /// Forgets all sound and sets the clock, which keeps partitions in step with the caller's blocks.
    pub fn restart(&mut self, clock: u64) {
        self.clock = clock;
        self.histories.iter_mut().for_each(|history| history.restart(clock));
        self.short_blocks.iter_mut().for_each(ShortBlocks::clear);
        self.head.iter_mut().for_each(|head| head.partitions.restart());
        self.stages.iter_mut().for_each(Stage::restart);
    }

    /// The end of the longest filter.
    pub fn length(&self) -> usize {
        self.length
    }
}
