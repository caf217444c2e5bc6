//! The `bank` form: a decimated complex filter bank with a network in every band.

use super::curves::{ByOctave, between};
use super::lines::{MID_ROW, Network, PARTS, SIDE_ROW, hadamard, log_loss, row_of, side_of};
use crate::signal::filter_bank::{Analyser, FilterBank, Synthesiser};
use crate::signal::simd::{Bins, Complex, Isa, Lanes, with_simd};

#[derive(Clone)]
pub(super) struct BankNetwork<const COUNT: usize> {
    pub bank: FilterBank,
    /// One analyser for each input, or just one where the inputs are the same.
    pub analysers: Vec<Analyser>,
    pub synthesisers: [Synthesiser; 2],
    /// The bands of both inputs, then of both outputs.
    pub bands: [Vec<Bins>; 2],
    pub groups: Vec<Group<COUNT>>,
    pub frame_seconds: f32,
}

/// Eight bands, far apart in frequency, whose lines have the same whole numbers of frames.
#[derive(Clone)]
pub(super) struct Group<const COUNT: usize> {
    /// Where each band lies among the octaves.
    pub positions: Lanes,
    /// Whether left and right trade places, so that neither ear leads in all bands.
    pub is_swapped: bool,
    /// All lines, end to end in one ring that turns by a frame at a time. Each is written where the one before is read.
    pub frames: Vec<Bins>,
    pub start: usize,
    /// Where each line ends, from the start.
    pub ends: [u32; COUNT],
    /// Per line: the turn times the loss, over the root of the number of lines.
    pub gains: [Bins; COUNT],
    /// Per line: the fraction of a frame that differs from band to band, as a turn of phase.
    pub turns: Vec<Bins>,
}

impl<const COUNT: usize> Network for BankNetwork<COUNT> {
    fn boxed_clone(&self) -> Box<dyn Network> {
        Box::new(self.clone())
    }

    fn process(&mut self, block: &mut [Vec<f32>; 2]) {
        let [left, right] = &mut self.bands;
        self.analysers[0].process(&self.bank, &block[0], left);
        match self.analysers.get_mut(1) {
            Some(analyser) => analyser.process(&self.bank, &block[1], right),
            None => right.copy_from_slice(left),
        }
        with_simd!(|isa| for (group, (left, right)) in self.groups.iter_mut().zip(left.iter_mut().zip(right)) {
            group.run(isa, left, right);
        });
        for ((synthesiser, samples), bands) in self.synthesisers.iter_mut().zip(block).zip(&mut self.bands) {
            synthesiser.process(&self.bank, bands, samples);
        }
    }

    /// Gains may jump, as the synthesis window spreads each frame over several.
    fn retune(&mut self, part: usize, log_t60: &ByOctave) {
        let per_frame = log_t60.map(|log_t60| 0.5 * log_loss(self.frame_seconds, log_t60));
        for group in self.groups.iter_mut().skip(part).step_by(PARTS) {
            let per_frame = group.positions.map(|position| between(&per_frame, position));
            for line in 0..COUNT {
                let frames = group.delay(line) as f32;
                let turn = &group.turns[line];
                for (lane, per_frame) in per_frame.iter().enumerate() {
                    let gain = (per_frame * frames).exp() / (COUNT as f32).sqrt();
                    group.gains[line].re[lane] = gain * turn.re[lane];
                    group.gains[line].im[lane] = gain * turn.im[lane];
                }
            }
        }
    }

    fn snap(&mut self) {}

    fn clear(&mut self) {
        self.analysers.iter_mut().for_each(Analyser::clear);
        self.synthesisers.iter_mut().for_each(Synthesiser::clear);
        self.groups.iter_mut().for_each(|group| group.frames.fill(Bins::default()));
    }

    fn latency(&self) -> usize {
        self.bank.latency() + self.bank.hop() / 2
    }

    fn memory(&self) -> usize {
        let longest = self.groups.iter().map(|group| group.delay(COUNT - 1) as usize).max().unwrap_or(0);
        2 * self.bank.latency() + longest * self.bank.hop()
    }
}

impl<const COUNT: usize> Group<COUNT> {
    fn delay(&self, line: usize) -> u32 {
        self.ends[line] - line.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    /// The place in the ring where each line is read in the present frame.
    #[inline(always)]
    fn taps(&self) -> [u32; COUNT] {
        let mut taps = self.ends;
        for tap in &mut taps {
            *tap += self.start as u32;
            *tap = (*tap).min(tap.wrapping_sub(self.frames.len() as u32));
        }
        taps
    }

    #[inline(always)]
    fn run<I: Isa>(&mut self, isa: I, left: &mut Bins, right: &mut Bins) {
        let inputs =
            if self.is_swapped { [right.load(isa), left.load(isa)] } else { [left.load(isa), right.load(isa)] };
        let (taps, frames) = (self.taps(), self.frames.as_mut_slice());
        let mut rows = [inputs[0]; COUNT];
        // Loops this short are unrolled, which keeps the rows in the registers.
        for four in 0..COUNT / 4 {
            for line in 4 * four..4 * four + 4 {
                let frame = &frames[taps[line] as usize];
                // The lines are too many, and too far apart, for the processor to foresee the next frame.
                isa.prefetch(std::ptr::from_ref(frame).wrapping_sub(1));
                rows[line] = frame.load(isa).times(self.gains[line].factor(isa));
            }
        }
        hadamard(&mut rows);
        for four in 0..COUNT / 4 {
            for within in 0..4 {
                let (line, input) = (4 * four + within, inputs[side_of(within)]);
                let (row, tap) = (row_of::<COUNT>(line), taps[(line + COUNT - 1) % COUNT] as usize);
                frames[tap] = (rows[row] + input).bins();
            }
        }
        self.start = self.start.checked_sub(1).unwrap_or(frames.len() - 1);
        *left = rows[MID_ROW].bins();
        *right = rows[SIDE_ROW].scaled(isa.gain(if self.is_swapped { -1.0 } else { 1.0 })).bins();
    }
}
