//! The `bank` form: a decimated complex filter bank with a network in every band.

use super::curves::{ByOctave, between};
use super::lines::{MID_ROW, Network, PARTS, SIDE_ROW, hadamard, log_loss, row_of, side_of};
use crate::signal::fft::Bins;
use crate::signal::filter_bank::{Analyser, FilterBank, Synthesiser};
use crate::signal::simd::{Floats, Isa, LANES, Lanes, with_simd};

pub(super) struct BankNetwork<const COUNT: usize> {
    pub bank: FilterBank,
    pub analysers: [Analyser; 2],
    pub synthesisers: [Synthesiser; 2],
    /// The bands of both inputs, then of both outputs.
    pub bands: [Vec<Bins>; 2],
    pub groups: Vec<Group<COUNT>>,
    pub frame_seconds: f32,
}

/// Eight bands, far apart in frequency, whose lines have the same whole numbers of frames.
pub(super) struct Group<const COUNT: usize> {
    /// Where each band lies among the octaves.
    pub positions: Lanes,
    /// Whether left and right trade places, so that neither ear leads in all bands.
    pub is_swapped: bool,
    /// All lines, one after the other.
    pub frames: Vec<Bins>,
    pub lines: [Line; COUNT],
}

pub(super) struct Line {
    /// The fraction of a frame that differs from band to band, as a turn of phase.
    pub turn: Bins,
    /// The turn times the loss, over the root of the number of lines.
    pub gain: Bins,
    pub input_signs: Lanes,
    pub frames: std::ops::Range<usize>,
    pub position: usize,
}

impl<const COUNT: usize> Network for BankNetwork<COUNT> {
    fn process(&mut self, block: &mut [Vec<f32>; 2]) {
        for ((analyser, samples), bands) in self.analysers.iter_mut().zip(&*block).zip(&mut self.bands) {
            analyser.process(&self.bank, samples, bands);
        }
        let [left, right] = &mut self.bands;
        with_simd!(|isa| for (index, (left, right)) in left.iter_mut().zip(right).enumerate() {
            // The lines are too many, and too far apart, for the processor to foresee.
            let next = &self.groups[(index + 1) & (self.groups.len() - 1)];
            for line in &next.lines {
                isa.prefetch(&next.frames[line.position]);
            }
            self.groups[index].run(isa, left, right);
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
            for line in &mut group.lines {
                for (lane, per_frame) in per_frame.iter().enumerate() {
                    let gain = (per_frame * line.frames.len() as f32).exp() / (COUNT as f32).sqrt();
                    (line.gain.re[lane], line.gain.im[lane]) = (gain * line.turn.re[lane], gain * line.turn.im[lane]);
                }
            }
        }
    }

    fn settle(&mut self) {}

    fn clear(&mut self) {
        self.analysers.iter_mut().for_each(Analyser::clear);
        self.synthesisers.iter_mut().for_each(Synthesiser::clear);
        self.groups.iter_mut().for_each(|group| group.frames.fill(Bins::default()));
    }

    fn latency(&self) -> usize {
        self.bank.latency() + self.bank.hop() / 2
    }

    fn memory(&self) -> usize {
        let longest = self.groups.iter().map(|group| group.lines[COUNT - 1].frames.len()).max().unwrap_or(0);
        2 * self.bank.latency() + longest * self.bank.hop()
    }
}

impl<const COUNT: usize> Group<COUNT> {
    #[inline(always)]
    fn run<I: Isa>(&mut self, isa: I, left: &mut Bins, right: &mut Bins) {
        let inputs =
            if self.is_swapped { [right.load(isa), left.load(isa)] } else { [left.load(isa), right.load(isa)] };
        let (mut re, mut im) = ([isa.splat(0.0); COUNT], [isa.splat(0.0); COUNT]);
        for (index, line) in self.lines.iter().enumerate() {
            let decayed = self.frames[line.position].load(isa).times(line.gain.load(isa));
            (re[index], im[index]) = (decayed.re, decayed.im);
        }
        hadamard(&mut re);
        hadamard(&mut im);
        for (index, line) in self.lines.iter_mut().enumerate() {
            let (row, input, signs) = (row_of::<COUNT>(index), inputs[side_of(index)], isa.load(&line.input_signs));
            self.frames[line.position] = Bins {
                re: re[row].add_product(signs, input.re).lanes(),
                im: im[row].add_product(signs, input.im).lanes(),
            };
            line.position = if line.position + 1 == line.frames.end { line.frames.start } else { line.position + 1 };
        }
        let side = isa.load(&[if self.is_swapped { -1.0 } else { 1.0 }; LANES]);
        *left = Bins { re: re[MID_ROW].lanes(), im: im[MID_ROW].lanes() };
        *right = Bins { re: (side * re[SIDE_ROW]).lanes(), im: (side * im[SIDE_ROW]).lanes() };
    }
}
