//! A second-order filter, in double precision so that bass filters stay clean at high rates.

use std::f64::consts::TAU;

/// States below this are inaudible, and are cleared so that the output becomes exact silence.
const REST: f64 = 1e-12;

#[derive(Clone, Copy)]
pub(crate) struct Biquad {
    numerator: [f64; 3],
    denominator: [f64; 2],
    /// The last two inputs, and the last two outputs.
    state: [f64; 4],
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
            state: [0.0; 4],
        }
    }

    #[inline(always)]
    pub fn step(&mut self, input: f64) -> f64 {
        let ([b0, b1, b2], [a1, a2], [x1, x2, y1, y2]) = (self.numerator, self.denominator, self.state);
        // The last output comes in last, as the next sample has to wait for it.
        let output = (b0 * input + b1 * x1 + b2 * x2 - a2 * y2) - a1 * y1;
        self.state = [input, x1, output, y1];
        output
    }

    pub fn is_at_rest(&self) -> bool {
        self.state.iter().all(|state| state.abs() < REST)
    }

    pub fn reset(&mut self) {
        self.state = [0.0; 4];
    }
}
