//! The `time` form: one network at the full rate, with first-order shelves in every line.

use super::cascade::Cascade;
use super::curves::{ByOctave, OCTAVES};
use super::lines::{MID_ROW, Network, PARTS, SIDE_ROW, hadamard, log_loss, row_of, side_of};
use super::ramp::{Ramp, Tile, load_by_sample, store_by_signal};
use crate::signal::simd::{Floats, Isa, LANES, Lanes, with_simd};

pub(super) const SHELVES: usize = 6;
const ROUNDS: usize = 3;

const ALL_PASS_GAIN: f32 = 0.6;

/// A line that loses more than 130 dB is not heard, and its shelves need not follow it down.
const DEEPEST_LOSS: f32 = -30.0;

/// At no frequency may a line lose less than this share of its least loss in any octave.
const LEAST_LOSS: f32 = 0.7;

pub(super) struct TimeNetwork<const COUNT: usize> {
    pub all_passes: [Vec<AllPass>; 2],
    pub lines: [Line; COUNT],
    /// One for every eight lines.
    pub losses: Vec<Loss>,
    pub cascade: Cascade<{ SHELVES + 1 }, 1>,
    /// Samples per pass; no line is shorter.
    pub pass: usize,
    pub block: usize,
}

#[derive(Clone)]
pub(super) struct AllPass {
    pub line: Vec<f32>,
    pub position: usize,
}

pub(super) struct Line {
    /// Whole lanes, and at the end a copy of the first so that a read never has to wrap.
    pub ring: Vec<Lanes>,
    pub position: usize,
    /// How much shorter than the ring the delay is, below one lane.
    pub shortfall: usize,
    pub seconds: f32,
    pub input_gain: f32,
    pub feedback_gain: f32,
}

#[derive(Clone)]
pub(super) struct Loss {
    /// The gain at 0 Hz, then how much of each state's lag is heard, then how fast each catches up.
    pub mix: Ramp<{ 1 + 2 * SHELVES }>,
    pub states: [Lanes; SHELVES],
    pub tiles: Vec<Tile>,
}

impl<const COUNT: usize> Network for TimeNetwork<COUNT> {
    fn process(&mut self, block: &mut [Vec<f32>; 2]) {
        for (all_passes, samples) in self.all_passes.iter_mut().zip(&mut *block) {
            all_passes.iter_mut().for_each(|all_pass| all_pass.process(samples));
        }
        let [left, right] = block;
        for (left, right) in left.chunks_mut(self.pass).zip(right.chunks_mut(self.pass)) {
            with_simd!(|isa| self.run_pass(isa, left.as_chunks_mut().0, right.as_chunks_mut().0));
        }
    }

    fn retune(&mut self, part: usize, log_t60: &ByOctave) {
        let Some(loss) = self.losses.get_mut(part) else { return };
        for (lane, line) in self.lines[part * LANES..][..LANES].iter().enumerate() {
            let wanted = log_t60.map(|log_t60| log_loss(line.seconds, log_t60).max(DEEPEST_LOSS));
            let least = wanted.iter().copied().fold(f32::MIN, f32::max);
            // T60 is judged in per cent, so small losses need the closest fit.
            let weights: [f32; OCTAVES] = wanted.map(|loss| (least / loss).powi(2));
            let mut gains = self.cascade.fit(&wanted, &weights, ROUNDS);
            gains[0] *= ((LEAST_LOSS * least).exp() / self.cascade.peak(&gains)).min(1.0).sqrt();

            let mut mix = [gains[0]; 1 + 2 * SHELVES];
            for shelf in 1..=SHELVES {
                let (gain, tangent) = (gains[shelf], self.cascade.sections[shelf].tangent * gains[shelf].sqrt());
                let low_pass = tangent / (1.0 + tangent);
                (mix[shelf], mix[SHELVES + shelf]) = ((1.0 - gain) * (1.0 - low_pass), 2.0 * low_pass);
            }
            loss.mix.aim(lane, mix, PARTS * self.block);
        }
    }

    fn settle(&mut self) {
        self.losses.iter_mut().for_each(|loss| loss.mix.settle());
    }

    fn clear(&mut self) {
        self.all_passes.iter_mut().flatten().for_each(|all_pass| all_pass.line.fill(0.0));
        self.lines.iter_mut().for_each(|line| line.ring.fill([0.0; LANES]));
        self.losses.iter_mut().for_each(|loss| loss.states = [[0.0; LANES]; SHELVES]);
    }

    fn latency(&self) -> usize {
        // An all-pass delays energy by its length on average, and the first echoes come a pass or two apart.
        3 * self.pass + self.all_passes[0].iter().map(|all_pass| all_pass.line.len()).sum::<usize>()
    }

    fn memory(&self) -> usize {
        self.lines[COUNT - 1].ring.len() * LANES
    }
}

impl<const COUNT: usize> TimeNetwork<COUNT> {
    #[inline(always)]
    fn run_pass<I: Isa>(&mut self, isa: I, left: &mut [Lanes], right: &mut [Lanes]) {
        for (loss, lines) in self.losses.iter_mut().zip(self.lines.as_chunks::<LANES>().0) {
            for (row, line) in lines.iter().enumerate() {
                let mut position = line.position;
                for tile in &mut loss.tiles {
                    tile[row].copy_from_slice(&line.ring.as_flattened()[position * LANES + line.shortfall..][..LANES]);
                    position = line.after(position);
                }
            }
            if loss.mix.is_moving() { loss.run::<I, true>(isa) } else { loss.run::<I, false>(isa) }
        }
        for (tile, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let mut rows = [isa.splat(0.0); COUNT];
            for (rows, loss) in rows.as_chunks_mut::<LANES>().0.iter_mut().zip(&self.losses) {
                for (row, lanes) in rows.iter_mut().zip(&loss.tiles[tile]) {
                    *row = isa.load(lanes);
                }
            }
            hadamard(&mut rows);
            let inputs = [isa.load(left), isa.load(right)];
            for (index, line) in self.lines.iter_mut().enumerate() {
                let fed_back = rows[row_of::<COUNT>(index)] * isa.splat(line.feedback_gain);
                line.push(fed_back.add_product(inputs[side_of(index)], isa.splat(line.input_gain)).lanes());
            }
            (*left, *right) = (rows[MID_ROW].lanes(), rows[SIDE_ROW].lanes());
        }
    }
}

impl Line {
    #[inline(always)]
    fn after(&self, position: usize) -> usize {
        if position + 2 == self.ring.len() { 0 } else { position + 1 }
    }

    #[inline(always)]
    fn push(&mut self, samples: Lanes) {
        self.ring[self.position] = samples;
        if self.position == 0 {
            let copy = self.ring.len() - 1;
            self.ring[copy] = samples;
        }
        self.position = self.after(self.position);
    }
}

impl Loss {
    #[inline(always)]
    fn run<I: Isa, const MOVING: bool>(&mut self, isa: I) {
        let mut states = [isa.splat(0.0); SHELVES];
        for (state, stored) in states.iter_mut().zip(&self.states) {
            *state = isa.load(stored);
        }
        for tile in &mut self.tiles {
            let mut samples = load_by_sample(isa, tile);
            for sample in &mut samples {
                let mix = self.mix.next::<I, MOVING>(isa);
                for (shelf, state) in states.iter_mut().enumerate() {
                    let lag = *state - *sample;
                    (*sample, *state) =
                        (sample.add_product(mix[1 + shelf], lag), state.sub_product(mix[1 + SHELVES + shelf], lag));
                }
                *sample = *sample * mix[0];
            }
            store_by_signal(samples, tile);
        }
        for (stored, state) in self.states.iter_mut().zip(states) {
            *stored = state.lanes();
        }
    }
}

impl AllPass {
    fn process(&mut self, mut samples: &mut [f32]) {
        while !samples.is_empty() {
            let (now, later) = samples.split_at_mut(samples.len().min(self.line.len() - self.position));
            for (sample, delayed) in now.iter_mut().zip(&mut self.line[self.position..]) {
                let fed = *sample + ALL_PASS_GAIN * *delayed;
                (*sample, *delayed) = (*delayed - ALL_PASS_GAIN * fed, fed);
            }
            self.position += now.len();
            if self.position == self.line.len() {
                self.position = 0;
            }
            samples = later;
        }
    }
}
