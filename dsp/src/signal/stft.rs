//! The short-time spectrum, for design work. It allocates.

use std::f32::consts::PI;

use super::spectrum::{Complex32, Transform, excerpt};

/// Half-overlapping frames under a sine window. Frame `n` is centred on sample `n * hop`.
pub(crate) struct Stft {
    transform: Transform,
    window: Vec<f32>,
}

impl Stft {
    pub fn new(size: usize) -> Self {
        let window = (0..size).map(|index| (PI * (index as f32 + 0.5) / size as f32).sin()).collect();
        Self { transform: Transform::new(size), window }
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
        frame.iter_mut().zip(&self.window).for_each(|(sample, weight)| *sample *= weight);
        self.transform.forward(&frame)
    }

    pub fn analyse<'a>(&'a self, signal: &'a [f32]) -> impl Iterator<Item = Vec<Complex32>> + 'a {
        (0..self.frames(signal.len())).map(|frame| self.frame_at(signal, frame * self.hop()))
    }

    /// Undoes [`Stft::analyse`].
    pub fn synthesise(&self, frames: impl IntoIterator<Item = Vec<Complex32>>, length: usize) -> Vec<f32> {
        let mut signal = vec![0.0; length + self.hop()];
        for (index, frame) in frames.into_iter().enumerate() {
            let samples = self.transform.inverse(frame);
            let slots = signal.get_mut(index * self.hop()..).unwrap_or_default();
            for ((slot, weight), sample) in slots.iter_mut().zip(&self.window).zip(samples) {
                *slot += weight * sample;
            }
        }
        signal.split_off(self.hop())
    }
}
