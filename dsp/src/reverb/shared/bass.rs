//! Every speaker's own tail below the crossover, convolved at one sample per tick.

use crate::convolver::Convolver;
use crate::signal::simd::{Floats, Isa, LANES, Lanes, with_simd};
use crate::signal::{Feeds, add_scaled, copy_feed, phase, pieces};

/// The rate changers' lengths in ticks. They keep aliases 78 dB and images 100 dB below the bass of the tail.
pub(super) const DECIMATOR_TICKS: usize = 12;
pub(super) const INTERPOLATOR_TICKS: usize = 16;

/// The fewest ticks in a batch. As many outputs of the interpolator share each load of its taps.
pub(super) const SMALLEST_BATCH: usize = 4;

/// For each run of lanes in a tick: the filter's taps there, in each of its ticks.
pub(super) type Taps<const TICKS: usize> = Vec<[Lanes; TICKS]>;

/// Gathers a batch of ticks, and plays its result during the next.
#[derive(Clone)]
pub(super) struct Bass {
    pub convolver: Convolver,
    pub decimator: Taps<DECIMATOR_TICKS>,
    pub interpolator: Taps<INTERPOLATOR_TICKS>,
    pub inputs: Vec<Input>,
    /// Per input: a batch of decimated samples, and the part of a tick that a block has left over.
    pub decimated: Vec<f32>,
    pub unfinished: Vec<f32>,
    pub batch_results: Vec<Vec<f32>>,
    /// Per output: the decimated output that the interpolator still needs.
    pub recent: Vec<Vec<f32>>,
    pub playing: Vec<Vec<f32>>,
    pub clock: u64,
}

#[derive(Clone, Default)]
#[repr(align(32))]
pub(super) struct Input {
    /// The last decimated sample and the coming ones as far as they are known, each still spread over lanes.
    sums: [Lanes; DECIMATOR_TICKS],
    /// Batches until the last sound has left the sums.
    batches_left: usize,
}

impl Bass {
    pub fn add_to(&mut self, feeds: &Feeds, outputs: &mut [Vec<f32>], frames: usize) {
        let period = self.playing[0].len();
        for piece in pieces(self.clock, frames, period) {
            let filled = phase(self.clock, period);
            with_simd!(|isa| self.gather(isa, feeds, piece.clone(), filled));
            for (output, playing) in outputs.iter_mut().zip(&self.playing) {
                add_scaled(&mut output[piece.clone()], &playing[filled..], 1.0);
            }
            self.clock += piece.len() as u64;
            if filled + piece.len() == period {
                self.run_batch();
            }
        }
    }

    pub fn restart(&mut self, clock: u64) {
        let (batch, period) = (self.batch_results[0].len() as u64, self.playing[0].len() as u64);
        // Batches end midway between the blocks in which the convolvers have the most to do.
        self.clock = clock + period / 2;
        self.convolver.restart(self.clock / period * batch);
        self.inputs.fill(Input::default());
        let buffers =
            self.recent.iter_mut().chain(&mut self.playing).chain([&mut self.decimated, &mut self.unfinished]);
        buffers.for_each(|samples| samples.fill(0.0));
    }

    /// Decimates a piece that begins `filled` samples into the batch. Whole ticks are not copied.
    #[inline(always)]
    fn gather<I: Isa>(&mut self, isa: I, feeds: &Feeds, piece: std::ops::Range<usize>, filled: usize) {
        let (batch, tick) = (self.batch_results[0].len(), self.decimator.len() * LANES);
        let batches_ringing = 2 + DECIMATOR_TICKS.div_ceil(batch);
        for (index, (input, feed)) in self.inputs.iter_mut().zip(feeds).enumerate() {
            if feed.is_some() {
                input.batches_left = batches_ringing;
            } else if input.batches_left == 0 {
                continue;
            }
            let (decimated, unfinished) =
                (&mut self.decimated[index * batch..][..batch], &mut self.unfinished[index * tick..][..tick]);
            let mut sums = [isa.splat(0.0); DECIMATOR_TICKS];
            for (sum, lanes) in sums.iter_mut().zip(&input.sums) {
                *sum = isa.load(lanes);
            }
            let feed = feed.map(|samples| &samples[piece.clone()]);
            let decimated = &mut decimated[filled >> tick.ilog2()..];
            if let Some(samples) = feed.filter(|_| (filled | piece.len()) & (tick - 1) == 0) {
                for (slot, samples) in decimated.iter_mut().zip(samples.as_chunks().0.chunks(self.decimator.len())) {
                    *slot = decimate(isa, &mut sums, samples, &self.decimator);
                }
            } else {
                for (slot, part) in decimated.iter_mut().zip(pieces(filled as u64, piece.len(), tick)) {
                    let within = (filled + part.start) & (tick - 1);
                    let samples = match feed.map(|samples| &samples[part.clone()]) {
                        Some(samples) if samples.len() == tick => samples,
                        feed => {
                            copy_feed(feed, &mut unfinished[within..][..part.len()]);
                            &*unfinished
                        }
                    };
                    if within + part.len() == tick {
                        *slot = decimate(isa, &mut sums, samples.as_chunks().0, &self.decimator);
                    }
                }
            }
            for (lanes, sum) in input.sums.iter_mut().zip(sums) {
                *lanes = sum.lanes();
            }
        }
    }

    fn run_batch(&mut self) {
        let batch = self.batch_results[0].len();
        let feed =
            |input: usize| (self.inputs[input].batches_left > 0).then(|| &self.decimated[input * batch..][..batch]);
        self.convolver.process_with(feed, &mut self.batch_results, batch);
        self.inputs.iter_mut().for_each(|input| input.batches_left = input.batches_left.saturating_sub(1));
        for ((recent, results), playing) in self.recent.iter_mut().zip(&self.batch_results).zip(&mut self.playing) {
            recent.copy_within(batch.., 0);
            recent[INTERPOLATOR_TICKS - 1..].copy_from_slice(results);
            with_simd!(|isa| interpolate(isa, recent, &self.interpolator, playing.as_chunks_mut().0));
        }
    }
}

/// Adds a tick to every sum that it belongs to, and returns the one that it completes.
#[inline(always)]
fn decimate<I: Isa>(
    isa: I,
    sums: &mut [I::Floats; DECIMATOR_TICKS],
    samples: &[Lanes],
    taps: &Taps<DECIMATOR_TICKS>,
) -> f32 {
    // The sums move up with the first products. A loop that only moved them would become a call of `memmove`.
    let first = isa.load(&samples[0]);
    for age in 0..DECIMATOR_TICKS {
        let known = if age + 1 < DECIMATOR_TICKS { sums[age + 1] } else { isa.splat(0.0) };
        sums[age] = known.add_product(first, isa.load(&taps[0][DECIMATOR_TICKS - 1 - age]));
    }
    for (samples, taps) in samples[1..].iter().zip(&taps[1..]) {
        let samples = isa.load(samples);
        for age in 0..DECIMATOR_TICKS {
            sums[age] = sums[age].add_product(samples, isa.load(&taps[DECIMATOR_TICKS - 1 - age]));
        }
    }
    sums[0].sum()
}

#[inline(always)]
fn interpolate<I: Isa>(isa: I, recent: &[f32], taps: &Taps<INTERPOLATOR_TICKS>, samples: &mut [Lanes]) {
    for (group, ticks) in samples.chunks_exact_mut(SMALLEST_BATCH * taps.len()).enumerate() {
        let needed = &recent[group * SMALLEST_BATCH..][..SMALLEST_BATCH + INTERPOLATOR_TICKS - 1];
        for (at, run) in taps.iter().enumerate() {
            let mut sums = [isa.splat(0.0); SMALLEST_BATCH];
            for (age, taps) in run.iter().enumerate() {
                for (tick, sum) in sums.iter_mut().enumerate() {
                    *sum = sum.add_product(isa.splat(needed[tick + INTERPOLATOR_TICKS - 1 - age]), isa.load(taps));
                }
            }
            for (tick, sum) in sums.into_iter().enumerate() {
                ticks[tick * taps.len() + at] = sum.lanes();
            }
        }
    }
}
