//! A first-order low-pass.

use std::f32::consts::TAU;

use super::simd::{Bins, Complex, Isa, RUN, with_simd};

#[derive(Clone)]
pub(crate) struct OnePole {
    /// The impulse response after a run of zeros, so that each run within it is what one input adds to a run of outputs.
    response: [f32; 2 * RUN],
    /// What the output before them adds.
    decay: [f32; RUN],
    pub output: f32,
}

impl OnePole {
    pub fn new(hz: f32, rate: u32) -> Self {
        let pole = (-TAU * hz / rate as f32).exp();
        let response = |at: usize| at.checked_sub(RUN).map_or(0.0, |age| (1.0 - pole) * pole.powi(age as i32));
        let decay = std::array::from_fn(|age| pole.powi(age as i32 + 1));
        Self { response: std::array::from_fn(response), decay, output: 0.0 }
    }

    /// Filters a run of samples at a time, so that only one in each waits for the run before.
    pub fn process(&mut self, samples: &mut [f32]) {
        let (runs, rest) = samples.as_chunks_mut::<RUN>();
        let mut last = with_simd!(|isa| self.process_runs(isa, runs));
        for sample in rest {
            last = self.response[RUN] * *sample + self.decay[0] * last;
            *sample = last;
        }
        self.output = last;
    }

    /// Returns the last output.
    #[inline(always)]
    fn process_runs<I: Isa>(&self, isa: I, runs: &mut [[f32; RUN]]) -> f32 {
        let zero = Bins::default().load(isa);
        let mut responses = [zero; RUN];
        for (response, window) in responses.iter_mut().zip(self.response.array_windows().rev()) {
            *response = isa.load_run(window);
        }
        let decay = isa.load_run(&self.decay);
        let mut last = self.output;
        for run in runs {
            let mut sums = [zero; 4];
            for at in 0..RUN {
                sums[at % 4] = sums[at % 4].add_scaled(responses[at], isa.gain(run[at]));
            }
            *run = ((sums[0] + sums[1]) + (sums[2] + sums[3])).add_scaled(decay, isa.gain(last)).run();
            last = run[RUN - 1];
        }
        last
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
