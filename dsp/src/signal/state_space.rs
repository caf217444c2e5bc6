//! Fixed second-order sections in series, taken eight samples at a time, so that only every eighth waits for the last.
//!
//! The states are those of state-variable filters, for which single precision is enough even in the deepest bass.

use std::f64::consts::PI;

use super::simd::{Bins, Complex, Floats, Isa, LANES, Lanes, with_simd};

/// States below this are inaudible, and are cleared so that the output becomes exact silence.
const REST: f32 = 1e-12;

/// A ratio of polynomials in `s`, highest power first, whose unit is `hz`. It is played by the bilinear transform.
#[derive(Clone, Copy)]
pub(crate) struct Section {
    pub above: [f64; 3],
    pub below: [f64; 3],
    pub hz: f64,
}

/// `ORDER` is twice the number of sections, and at most eight.
#[derive(Clone)]
pub(crate) struct StateSpace<const ORDER: usize> {
    group: Step<LANES, ORDER>,
    single: Step<1, ORDER>,
    state: Lanes,
}

/// What each input and each state adds over some frames: to the outputs in `re`, and to the states in `im`.
#[derive(Clone)]
struct Step<const FRAMES: usize, const ORDER: usize> {
    of_inputs: [Bins; FRAMES],
    of_states: [Bins; ORDER],
}

impl Section {
    pub fn low_pass(hz: f64, q: f64) -> Self {
        Self { above: [0.0, 0.0, 1.0], below: [1.0, 1.0 / q, 1.0], hz }
    }

    pub fn high_pass(hz: f64, q: f64) -> Self {
        Self { above: [1.0, 0.0, 0.0], below: [1.0, 1.0 / q, 1.0], hz }
    }

    /// One sample of a state-variable filter with trapezoidal integrators.
    fn step(&self, input: f64, [first, second]: &mut [f64; 2], rate: u32) -> f64 {
        let [a, b, c] = self.below;
        let corner = (c / a).sqrt();
        let gain = corner * (PI * self.hz / f64::from(rate)).tan();
        let feedback = b / (a * corner) + gain;
        let high = (input - feedback * *first - *second) / (1.0 + gain * feedback);
        let band = *first + gain * high;
        let low = *second + gain * band;
        *first = band + gain * high;
        *second = low + gain * band;
        self.above[0] / a * high + self.above[1] / (a * corner) * band + self.above[2] / c * low
    }
}

impl<const FRAMES: usize, const ORDER: usize> Step<FRAMES, ORDER> {
    fn new(sections: &[Section], rate: u32) -> Self {
        let effect = |cause: usize| {
            let start: [f64; ORDER] = std::array::from_fn(|state| f64::from(cause == FRAMES + state));
            let mut states = start;
            let mut effect = Bins::default();
            for frame in 0..FRAMES {
                let series = sections.iter().zip(states.as_chunks_mut().0);
                let output =
                    series.fold(f64::from(frame == cause), |value, (section, state)| section.step(value, state, rate));
                effect.re[frame] = output as f32;
            }
            // A slow state changes little, so its change rounds much less than its next value would.
            for ((change, end), start) in effect.im.iter_mut().zip(states).zip(start) {
                *change = (end - start) as f32;
            }
            effect
        };
        Self { of_inputs: std::array::from_fn(effect), of_states: std::array::from_fn(|state| effect(FRAMES + state)) }
    }

    #[inline(always)]
    fn take<I: Isa>(&self, isa: I, samples: &mut [f32; FRAMES], state: &mut Lanes) {
        let mut sums = [Bins::default().load(isa); 2];
        for frame in 0..FRAMES {
            sums[frame % 2] = sums[frame % 2].add_scaled(self.of_inputs[frame].load(isa), isa.gain(samples[frame]));
        }
        for index in 0..ORDER {
            sums[index % 2] = sums[index % 2].add_scaled(self.of_states[index].load(isa), isa.gain(state[index]));
        }
        let Bins { re: outputs, im: changes } = (sums[0] + sums[1]).bins();
        samples.copy_from_slice(&outputs[..FRAMES]);
        *state = (isa.load(state) + isa.load(&changes)).lanes();
    }
}

impl<const ORDER: usize> StateSpace<ORDER> {
    pub fn new(sections: &[Section], rate: u32) -> Self {
        assert!(2 * sections.len() == ORDER && ORDER <= LANES);
        Self { group: Step::new(sections, rate), single: Step::new(sections, rate), state: [0.0; LANES] }
    }

    /// Silence costs next to nothing once the filter has rung out.
    pub fn process(&mut self, samples: &mut [f32]) {
        if self.is_at_rest() && super::sounding(samples).is_none() {
            return self.reset();
        }
        let (groups, rest) = samples.as_chunks_mut();
        with_simd!(|isa| {
            let mut state = self.state;
            for group in groups {
                self.group.take(isa, group, &mut state);
            }
            for sample in rest {
                self.single.take(isa, std::array::from_mut(sample), &mut state);
            }
            self.state = state;
        })
    }

    pub fn is_at_rest(&self) -> bool {
        self.state.iter().all(|state| state.abs() < REST)
    }

    pub fn reset(&mut self) {
        self.state = [0.0; LANES];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::biquad::Biquad;
    use crate::signal::noise;
    use crate::testing::residual_db;

    #[test]
    fn it_equals_biquads_in_double_precision_for_any_pieces() {
        let all_pass = Section { above: [1.0, -0.2, 0.003], below: [1.0, 0.2, 0.003], hz: 1000.0 };
        let pairs = [
            [Section::low_pass(120.0, 0.54), Section::low_pass(120.0, 1.3)],
            [Section::high_pass(20.0, 2.6), all_pass],
        ];
        for (sections, rate) in pairs.into_iter().flat_map(|pair| [8000, 48_000, 192_000].map(|rate| (pair, rate))) {
            let input = noise(50_000, 1);
            let [mut first, mut second] = sections.map(|own| Biquad::analogue(own.above, own.below, own.hz, rate));
            let expected: Vec<f32> = input.iter().map(|&x| second.step(first.step(x.into())) as f32).collect();
            for piece in [3, 75, 128] {
                let (mut filter, mut samples) = (StateSpace::<4>::new(&sections, rate), input.clone());
                samples.chunks_mut(piece).for_each(|piece| filter.process(piece));
                let residual = residual_db(&samples, &expected);
                assert!(residual < -115.0, "{rate} Hz in pieces of {piece}: {residual} dB");
            }
        }
    }
}
