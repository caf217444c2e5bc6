//! Every speaker's own tail below the crossover, convolved at one sample per tick.

use crate::MAX_CHANNELS;
use crate::convolver::Convolver;
use crate::signal::simd::{Floats, Isa, LANES, Lanes, with_simd};
use crate::signal::{Feeds, add_scaled, copy_feed, phase, pieces};

/// Filter lengths. They keep aliases 78 dB and images 100 dB below the bass of the tail.
pub(super) const DECIMATOR_TICKS: usize = 12;
pub(super) const INTERPOLATOR_TICKS: usize = 16;

/// Decimated samples that share each load of the taps.
pub(super) const OUTPUTS_AT_ONCE: usize = 4;

/// Gathers a batch of ticks, and plays its result during the next.
pub(super) struct Bass {
    convolver: Convolver,
    decimator: Vec<f32>,
    interpolator: Vec<f32>,
    inputs: Vec<Input>,
    batch_results: [Vec<f32>; 2],
    /// Per ear: the decimated output that the interpolator still needs.
    recent: [Vec<f32>; 2],
    playing: [Vec<f32>; 2],
    tick: usize,
    clock: u64,
}

#[derive(Clone)]
struct Input {
    /// What the decimator still needs, then the batch being gathered.
    samples: Vec<f32>,
    decimated: Vec<f32>,
    /// Batches until the last sound has left `samples`.
    batches_left: usize,
}

impl Bass {
    pub fn new(convolver: Convolver, decimator: Vec<f32>, interpolator: Vec<f32>, inputs: usize, batch: usize) -> Self {
        let tick = decimator.len() / DECIMATOR_TICKS;
        let input = Input {
            samples: vec![0.0; (DECIMATOR_TICKS - 1 + batch) * tick],
            decimated: vec![0.0; batch],
            batches_left: 0,
        };
        let ears = |length: usize| [vec![0.0; length], vec![0.0; length]];
        Self {
            convolver,
            decimator,
            interpolator,
            inputs: vec![input; inputs],
            batch_results: ears(batch),
            recent: ears(INTERPOLATOR_TICKS - 1 + batch),
            playing: ears(batch * tick),
            tick,
            clock: 0,
        }
    }

    pub fn add_to(&mut self, feeds: &Feeds, ears: &mut [Vec<f32>; 2], frames: usize) {
        let period = self.playing[0].len();
        let kept = (DECIMATOR_TICKS - 1) * self.tick;
        let batches_kept = kept.div_ceil(period);
        for piece in pieces(self.clock, frames, period) {
            let filled = phase(self.clock, period);
            for (input, feed) in self.inputs.iter_mut().zip(feeds) {
                if feed.is_some() {
                    input.batches_left = 2 + batches_kept;
                }
                if input.batches_left > 0 {
                    copy_feed(
                        feed.map(|samples| &samples[piece.clone()]),
                        &mut input.samples[kept + filled..][..piece.len()],
                    );
                }
            }
            for (ear, playing) in ears.iter_mut().zip(&self.playing) {
                add_scaled(&mut ear[piece.clone()], &playing[filled..], 1.0);
            }
            self.clock += piece.len() as u64;
            if filled + piece.len() == period {
                self.run_batch();
            }
        }
    }

    pub fn restart(&mut self, clock: u64) {
        self.clock = clock;
        let period = self.playing[0].len() as u64;
        self.convolver.restart(clock / period * period / self.tick as u64);
        for input in &mut self.inputs {
            input.samples.fill(0.0);
            input.batches_left = 0;
        }
        self.recent.iter_mut().chain(&mut self.playing).for_each(|samples| samples.fill(0.0));
    }

    fn run_batch(&mut self) {
        let (batch, period) = (self.batch_results[0].len(), self.playing[0].len());
        let mut feeds = [None; MAX_CHANNELS];
        for (feed, input) in feeds.iter_mut().zip(&mut self.inputs).filter(|(_, input)| input.batches_left > 0) {
            with_simd!(|isa| decimate(
                isa,
                input.samples.as_chunks().0,
                self.decimator.as_chunks().0,
                &mut input.decimated
            ));
            input.samples.copy_within(period.., 0);
            input.batches_left -= 1;
            *feed = Some(input.decimated.as_slice());
        }
        self.convolver.process(&feeds, &mut self.batch_results, batch);
        for ((recent, results), playing) in self.recent.iter_mut().zip(&self.batch_results).zip(&mut self.playing) {
            recent.copy_within(batch.., 0);
            recent[INTERPOLATOR_TICKS - 1..].copy_from_slice(results);
            with_simd!(|isa| interpolate(isa, recent, self.interpolator.as_chunks().0, playing.as_chunks_mut().0));
        }
    }
}

#[inline(always)]
fn decimate<I: Isa>(isa: I, samples: &[Lanes], taps: &[Lanes], decimated: &mut [f32]) {
    let stride = taps.len() / DECIMATOR_TICKS;
    for (group, outputs) in decimated.as_chunks_mut::<OUTPUTS_AT_ONCE>().0.iter_mut().enumerate() {
        let mut rows = [taps; OUTPUTS_AT_ONCE];
        for (output, row) in rows.iter_mut().enumerate() {
            *row = &samples[(group * OUTPUTS_AT_ONCE + output) * stride..][..taps.len()];
        }
        let mut sums = [isa.splat(0.0); OUTPUTS_AT_ONCE];
        for (at, taps) in taps.iter().enumerate() {
            let taps = isa.load(taps);
            for (sum, row) in sums.iter_mut().zip(rows) {
                *sum = sum.add_product(taps, isa.load(&row[at]));
            }
        }
        for (output, sum) in outputs.iter_mut().zip(sums) {
            *output = sum.sum();
        }
    }
}

#[inline(always)]
fn interpolate<I: Isa>(isa: I, recent: &[f32], taps: &[Lanes], samples: &mut [Lanes]) {
    let stride = taps.len() / INTERPOLATOR_TICKS;
    for (needed, tick) in recent.windows(INTERPOLATOR_TICKS).zip(samples.chunks_exact_mut(stride)) {
        for (at, samples) in tick.iter_mut().enumerate() {
            let mut sum = isa.load(&[0.0; LANES]);
            for age in 0..INTERPOLATOR_TICKS {
                sum = sum
                    .add_product(isa.splat(needed[INTERPOLATOR_TICKS - 1 - age]), isa.load(&taps[age * stride + at]));
            }
            *samples = sum.lanes();
        }
    }
}
