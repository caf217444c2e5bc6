//! The short-time Fourier transform (STFT): half-overlapping frames under a sine window, for analysis and synthesis.
//!
//! All in this file allocates. [`RealtimeStft`] is the form for the audio thread.

mod realtime;

use std::f32::consts::PI;

pub(crate) use realtime::RealtimeStft;

use super::spectrum::{Complex32, Transform, excerpt};

/// The squares of two such windows add to one where they overlap by half.
pub(crate) fn sine_window(size: usize) -> Vec<f32> {
    (0..size).map(|index| (PI * (index as f32 + 0.5) / size as f32).sin()).collect()
}

/// Works on whole signals. Frame `n` is centred on sample `n * hop`.
pub(crate) struct Stft {
    transform: Transform,
    window: Vec<f32>,
}

impl RealtimeStft {
    pub fn new(size: usize) -> Self {
        let mut planner = realfft::RealFftPlanner::new();
        let forward = planner.plan_fft_forward(size);
        let inverse = planner.plan_fft_inverse(size);
        let scratch = vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self { window: sine_window(size), samples: vec![0.0; size], forward, inverse, scratch }
    }
}

impl Stft {
    pub fn new(size: usize) -> Self {
        Self { transform: Transform::new(size), window: sine_window(size) }
    }

    pub fn transform(&self) -> &Transform {
        &self.transform
    }

    pub fn hop(&self) -> usize {
        self.window.len() / 2
    }

    /// How many frames cover a signal.
    pub fn frames(&self, length: usize) -> usize {
        length.div_ceil(self.hop()) + 1
    }

    pub fn frame_at(&self, signal: &[f32], centre: usize) -> Vec<Complex32> {
        let mut frame = excerpt(signal, centre as isize - self.hop() as isize, self.window.len());
        for (sample, weight) in frame.iter_mut().zip(&self.window) {
            *sample *= weight;
        }
        self.transform.forward(&frame)
    }

    pub fn analyse<'a>(&'a self, signal: &'a [f32]) -> impl Iterator<Item = Vec<Complex32>> + 'a {
        (0..self.frames(signal.len())).map(|frame| self.frame_at(signal, frame * self.hop()))
    }

    /// Undoes [`Stft::analyse`].
    pub fn synthesise(&self, frames: impl IntoIterator<Item = Vec<Complex32>>, length: usize) -> Vec<f32> {
        let mut signal = vec![0.0; length];
        for (index, spectrum) in frames.into_iter().enumerate() {
            self.overlap_add(spectrum, index, &mut signal);
        }
        signal
    }

    /// Adds the frame with this index to `signal`, as far as that reaches.
    pub fn overlap_add(&self, spectrum: Vec<Complex32>, index: usize, signal: &mut [f32]) {
        let samples = self.transform.inverse(spectrum);
        // Half of the first frame lies before the signal.
        let skipped = if index == 0 { self.hop() } else { 0 };
        let slots = signal.get_mut(index.saturating_sub(1) * self.hop()..).unwrap_or_default();
        for ((slot, weight), sample) in slots.iter_mut().zip(&self.window[skipped..]).zip(&samples[skipped..]) {
            *slot += weight * sample;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::noise;

    fn assert_near(found: &[f32], wanted: &[f32]) {
        assert_eq!(found.len(), wanted.len());
        assert!(found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-5));
    }

    #[test]
    fn synthesis_undoes_analysis_at_any_length() {
        let stft = Stft::new(48);
        for length in [1, 23, 24, 25, 200] {
            let signal = noise(length, 1);
            assert_near(&stft.synthesise(stft.analyse(&signal), length), &signal);
        }
    }

    #[test]
    fn the_realtime_form_has_the_same_spectra_and_restores_the_signal() {
        let signal = noise(256, 2);
        let mut realtime = RealtimeStft::new(64);
        let mut spectrum = vec![Complex32::ZERO; 33];
        let mut restored = vec![0.0; signal.len()];
        for start in (0..=192).step_by(32) {
            realtime.analyse(&signal[start..][..64], &mut spectrum);
            assert_eq!(spectrum, Stft::new(64).frame_at(&signal, start + 32));
            realtime.overlap_add(&mut spectrum, &mut restored[start..]);
        }
        assert_near(&restored[32..224], &signal[32..224]);
    }
}
