//! The STFT one frame at a time, in buffers of its own, so that nothing allocates.

use std::sync::Arc;

use realfft::{ComplexToReal, RealToComplex};

use crate::signal::add_scaled;
use crate::signal::spectrum::Complex32;

/// Frames have [`Self::size`] samples, and spectra have half as many bins and one more.
pub(crate) struct RealtimeStft {
    pub(super) window: Vec<f32>,
    pub(super) samples: Vec<f32>,
    pub(super) forward: Arc<dyn RealToComplex<f32>>,
    pub(super) inverse: Arc<dyn ComplexToReal<f32>>,
    pub(super) scratch: Vec<Complex32>,
}

impl RealtimeStft {
    pub fn size(&self) -> usize {
        self.window.len()
    }

    pub fn hop(&self) -> usize {
        self.size() / 2
    }

    /// Writes the spectrum of one frame under the window.
    pub fn analyse(&mut self, frame: &[f32], spectrum: &mut [Complex32]) {
        for ((slot, sample), weight) in self.samples.iter_mut().zip(frame).zip(&self.window) {
            *slot = sample * weight;
        }
        self.transform(spectrum);
    }

    /// Writes the frequency response of a filter at the bins. The `delay` of its first tap counts modulo the size.
    pub fn frequency_response(&mut self, taps: &[f32], delay: usize, spectrum: &mut [Complex32]) {
        let size = self.size();
        self.samples.fill(0.0);
        for (index, tap) in taps.iter().enumerate() {
            self.samples[delay.wrapping_add(index) % size] += tap;
        }
        self.transform(spectrum);
    }

    /// Adds the frame with this spectrum to the start of `output`, under the window. It spoils the spectrum.
    pub fn overlap_add(&mut self, spectrum: &mut [Complex32], output: &mut [f32]) {
        // The transform complains of an imaginary part in the outermost bins, but drops it and goes on.
        _ = self.inverse.process_with_scratch(spectrum, &mut self.samples, &mut self.scratch);
        for (sample, weight) in self.samples.iter_mut().zip(&self.window) {
            *sample *= weight;
        }
        // The transforms there and back multiply by the size. The windows' squares add to one, and need no gain.
        add_scaled(output, &self.samples, 1.0 / self.size() as f32);
    }

    fn transform(&mut self, spectrum: &mut [Complex32]) {
        // The transform fails only for buffers of other lengths.
        _ = self.forward.process_with_scratch(&mut self.samples, spectrum, &mut self.scratch);
    }
}
