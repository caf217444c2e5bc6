//! A second-order filter, in double precision so that bass filters stay clean at high rates.

use std::f64::consts::TAU;

/// States below this are inaudible, and are cleared so that the output becomes exact silence.
const REST: f64 = 1e-12;

#[derive(Clone, Copy)]
pub(crate) struct Biquad {
    numerator: [f64; 3],
    denominator: [f64; 2],
    state: [f64; 2],
}

impl Biquad {
    pub fn low_pass(hz: f64, q: f64, rate: u32) -> Self {
        let (sine, cosine) = (TAU * hz / f64::from(rate)).sin_cos();
        let damping = sine / (2.0 * q);
        let scale = 1.0 / (1.0 + damping);
        let edge = 0.5 * (1.0 - cosine) * scale;
        Self {
            numerator: [edge, 2.0 * edge, edge],
            denominator: [-2.0 * cosine * scale, (1.0 - damping) * scale],
            state: [0.0; 2],
        }
    }

    #[inline(always)]
    pub fn step(&mut self, input: f64) -> f64 {
        let output = self.numerator[0] * input + self.state[0];
        self.state = [
            self.numerator[1] * input + self.state[1] - self.denominator[0] * output,
            self.numerator[2] * input - self.denominator[1] * output,
        ];
        output
    }

    pub fn is_at_rest(&self) -> bool {
        self.state.iter().all(|state| state.abs() < REST)
    }

    pub fn reset(&mut self) {
        self.state = [0.0; 2];
    }
}
