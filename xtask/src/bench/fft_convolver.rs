//! The `fft-convolver` crate as a contender: its two-stage convolver, once for each speaker and ear.

use super::in_process::{self, Convolver, Signal};
use super::{Case, Setup};
use anyhow::Result;
use fft_convolver::TwoStageFFTConvolver;

struct Bank {
    speakers: Vec<[TwoStageFFTConvolver<f32>; 2]>,
    result: Vec<f32>,
}

pub(super) fn setups(case: &Case) -> Result<Vec<Setup>> {
    let responses = case.responses();
    let prepare = || {
        let mut speakers: Vec<[TwoStageFFTConvolver<f32>; 2]> = responses.iter().map(|_| Default::default()).collect();
        for (convolver, taps) in speakers.iter_mut().flatten().zip(responses.iter().flatten()) {
            convolver.init_default(case.block.next_power_of_two(), taps)?;
        }
        Ok(Bank { speakers, result: vec![0.0; case.block] })
    };
    Ok(vec![in_process::setup(case, "two stages".into(), Signal::Noise, prepare)?])
}

impl Convolver for Bank {
    fn process(&mut self, inputs: &[&[f32]], left: &mut [f32], right: &mut [f32]) {
        for (side, ear) in [left, right].into_iter().enumerate() {
            ear.fill(0.0);
            for (convolvers, input) in self.speakers.iter_mut().zip(inputs) {
                convolvers[side].process(input, &mut self.result[..ear.len()]).expect("the lengths are equal");
                ear.iter_mut().zip(&self.result).for_each(|(sum, sample)| *sum += sample);
            }
        }
    }

    /// It does the same work on silence.
    fn filling(&self) -> usize {
        0
    }
}
