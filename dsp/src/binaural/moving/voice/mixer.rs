//! Sums all voices as spectra, so that they share the inverse transforms and the ramp of their cross-fades.

use crate::room::hrir::Fir;
use crate::signal::aligned::Aligned;
use crate::signal::control::{Ramped, Span};
use crate::signal::fft::Fft;
use crate::signal::simd::{Bins, Complex, Isa, with_simd};

/// The gains of the two sums over a period: the sound through the filters at its start, and what they change by.
const GAINS: [Ramped; 2] = [Ramped { from: 1.0, to: 1.0 }, Ramped { from: 0.0, to: 1.0 }];

/// A voice has at most so many filters: two ears at two ends.
pub(super) const FILTERS: usize = 4;

/// It holds one span of a control period.
#[derive(Clone)]
pub(in crate::binaural::moving) struct VoiceMixer {
    pub(super) fft: Fft,
    pub(super) inputs: [Vec<Bins>; FILTERS],
    /// For each ear, the spectra for both [`GAINS`]. Only the first `sums_in_use` hold anything.
    pub(super) sums: [[Vec<Bins>; 2]; 2],
    pub(super) sums_in_use: usize,
    pub(super) block: Aligned,
    pub(super) period: usize,
}

impl VoiceMixer {
    /// Takes a voice's one line or a line for each ear, and its one pair of filters or two, with the second's weight.
    pub(super) fn add(&mut self, lines: &[Aligned], filters: &[[Fir; 2]], weight: Ramped) {
        while self.sums_in_use < filters.len() {
            self.sums.iter_mut().for_each(|sums| bytemuck::fill_zeroes(&mut sums[self.sums_in_use]));
            self.sums_in_use += 1;
        }
        let slots = self.transform(lines, filters);
        let product = |ear: usize, end: usize| (&self.inputs[slots[ear][end]][..], &filters[end][ear].bins[..]);
        with_simd!(|isa| for (ear, [sum, change]) in self.sums.iter_mut().enumerate() {
            match filters.len() {
                1 => add_still(isa, product(ear, 0), sum),
                _ => add_moving(isa, [product(ear, 0), product(ear, 1)], weight, sum, change),
            }
        })
    }

    /// Gives the place among the inputs for each ear and end. Filters with the same line and delay share one.
    fn transform(&mut self, lines: &[Aligned], filters: &[[Fir; 2]]) -> [[usize; 2]; 2] {
        let size = self.block.len();
        let mut known = [(0, 0); FILTERS];
        let mut count = 0;
        let mut slots = [[0; 2]; 2];
        for (ear, slots) in slots.iter_mut().enumerate() {
            let line_index = ear.min(lines.len() - 1);
            for (slot, filters) in slots.iter_mut().zip(filters) {
                let delay = filters[ear].delay;
                *slot = known[..count].iter().position(|&key| key == (line_index, delay)).unwrap_or(count);
                if *slot == count {
                    let line = &lines[line_index];
                    let (older, newer) = line[line.len() - delay - 2 * size..][..2 * size].split_at(size);
                    self.fft.forward(older, newer, &mut self.inputs[count]);
                    known[count] = (line_index, delay);
                    count += 1;
                }
            }
        }
        slots
    }

    /// Adds the span to the ears, and empties the sums.
    pub fn play(&mut self, span: &Span, ears: &mut [Vec<f32>; 2]) {
        let start = self.block.len() - self.period + span.elapsed;
        let in_use = std::mem::take(&mut self.sums_in_use);
        for (sums, ear) in self.sums.iter_mut().zip(ears) {
            for (sum, gain) in sums[..in_use].iter_mut().zip(GAINS) {
                self.fft.inverse(sum, &mut self.block);
                gain.add(&mut ear[span.range.clone()], &self.block[start..], span.ramp);
            }
        }
    }
}

/// An input's spectrum, and a filter's.
type Product<'a> = (&'a [Bins], &'a [Bins]);

#[inline(always)]
fn add_still<I: Isa>(isa: I, (input, filter): Product, sum: &mut [Bins]) {
    for ((sum, input), filter) in sum.iter_mut().zip(input).zip(filter) {
        *sum = (sum.load(isa) + input.load(isa).times(filter.factor(isa))).bins();
    }
}

#[inline(always)]
fn add_moving<I: Isa>(isa: I, [from, to]: [Product; 2], weight: Ramped, sum: &mut [Bins], change: &mut [Bins]) {
    let (start, step) = (isa.gain(weight.from), isa.gain(weight.to - weight.from));
    let products = from.0.iter().zip(from.1).zip(to.0.iter().zip(to.1));
    for ((sum, change), (from, to)) in sum.iter_mut().zip(change).zip(products) {
        let first = from.0.load(isa).times(from.1.factor(isa));
        let difference = to.0.load(isa).times(to.1.factor(isa)) - first;
        *sum = (sum.load(isa) + first).add_scaled(difference, start).bins();
        *change = change.load(isa).add_scaled(difference, step).bins();
    }
}
