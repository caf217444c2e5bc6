//! A first-order low-pass.

use std::f32::consts::TAU;

use super::simd::{Floats, Isa, LANES, Lanes, with_simd};

#[derive(Clone)]
pub(crate) struct OnePole {
    /// What each of eight inputs adds to the eight outputs, and then what the output before them does.
    responses: [Lanes; LANES + 1],
    pub output: f32,
}

impl OnePole {
    pub fn new(hz: f32, rate: u32) -> Self {
        let pole = (-TAU * hz / rate as f32).exp();
        let response = |input: usize, output: usize| match input {
            LANES => pole.powi(output as i32 + 1),
            _ => output.checked_sub(input).map_or(0.0, |age| (1.0 - pole) * pole.powi(age as i32)),
        };
        Self {
            responses: std::array::from_fn(|input| std::array::from_fn(|output| response(input, output))),
            output: 0.0,
        }
    }

    /// Filters eight samples at a time, so that only every eighth waits for the one before.
    pub fn process(&mut self, samples: &mut [f32]) {
        let (groups, rest) = samples.as_chunks_mut::<LANES>();
        let mut last = self.output;
        with_simd!(|isa| for group in &mut *groups {
            let mut sum = isa.splat(0.0);
            for (sample, response) in group.iter().zip(&self.responses) {
                sum = sum.add_product(isa.splat(*sample), isa.load(response));
            }
            *group = sum.add_product(isa.splat(last), isa.load(&self.responses[LANES])).lanes();
            last = group[LANES - 1];
        });
        for sample in rest {
            last = self.responses[0][0] * *sample + self.responses[LANES][0] * last;
            *sample = last;
        }
        self.output = last;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_rises_as_the_exponential_does() {
        let (mut filter, mut samples) = (OnePole::new(200.0, 48_000), [1.0; 100]);
        samples.chunks_mut(27).for_each(|piece| filter.process(piece));
        assert!(
            samples
                .iter()
                .zip(1u8..)
                .all(|(sample, at)| (1.0 - (-TAU * f32::from(at) / 240.0).exp() - sample).abs() < 1e-5)
        );
    }
}
