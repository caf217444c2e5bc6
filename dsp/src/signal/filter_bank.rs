//! A complex filter bank with as many bands as its hop has samples, each at twice its critical rate.

use super::fft::{Bins, Fft};
use super::simd::{Floats, Isa, LANES, with_simd};
use super::spectrum::{Transform, kaiser_sinc};

/// The window's length. It is even, so that the window folds onto the transform's two blocks.
const HOPS: usize = 10;

/// Half of the energy has passed through both windows after this many hops.
const DELAY_HOPS: usize = 5;

pub(crate) struct FilterBank {
    fft: Fft,
    /// The low-pass prototype, reversed for analysis, with the signs that folding onto odd frequencies needs.
    analysis: Vec<f32>,
    synthesis: Vec<f32>,
}

pub(crate) struct Analyser {
    recent: Vec<f32>,
    folded: Vec<f32>,
}

pub(crate) struct Synthesiser {
    pending: Vec<f32>,
    folded: Vec<f32>,
    turned: Vec<Bins>,
}

impl FilterBank {
    /// For bands that are made unrelated on the way: they add in power to a flat response, and
    /// aliases stay about 70 dB down without having to cancel.
    pub fn unrelated_bands(hop: usize) -> Self {
        let prototype = prototype(hop);
        let signed = |(at, weight): (usize, &f32)| if (at / (2 * hop)).is_multiple_of(2) { *weight } else { -weight };
        let analysis = prototype.iter().rev().enumerate().map(signed).collect();
        Self { fft: Fft::new(hop), analysis, synthesis: prototype.iter().enumerate().map(signed).collect() }
    }

    pub fn hop(&self) -> usize {
        self.synthesis.len() / HOPS
    }

    /// From a block that is analysed to the block that is synthesised in its place.
    pub fn latency(&self) -> usize {
        (DELAY_HOPS - 1) * self.hop()
    }

    /// Each band's centre as a share of the sample rate, in the order of the bands.
    pub fn frequencies(&self) -> Vec<f32> {
        self.fft.frequencies()
    }

    pub fn analyser(&self) -> Analyser {
        Analyser { recent: vec![0.0; self.synthesis.len()], folded: vec![0.0; 2 * self.hop()] }
    }

    pub fn synthesiser(&self) -> Synthesiser {
        let (pending, folded) = (vec![0.0; self.synthesis.len()], vec![0.0; 2 * self.hop()]);
        Synthesiser { pending, folded, turned: vec![Bins::default(); self.hop() / LANES] }
    }
}

impl Analyser {
    pub fn process(&mut self, bank: &FilterBank, block: &[f32], bands: &mut [Bins]) {
        let hop = bank.hop();
        self.recent.copy_within(hop.., 0);
        self.recent[(HOPS - 1) * hop..].copy_from_slice(block);
        self.folded.fill(0.0);
        for (samples, weights) in self.recent.chunks(2 * hop).zip(bank.analysis.chunks(2 * hop)) {
            with_simd!(|isa| add_weighted(isa, &mut self.folded, samples, weights));
        }
        bank.fft.forward(&self.folded[..hop], &self.folded[hop..], bands);
    }

    pub fn clear(&mut self) {
        self.recent.fill(0.0);
    }
}

impl Synthesiser {
    /// Spoils the bands.
    pub fn process(&mut self, bank: &FilterBank, bands: &mut [Bins], block: &mut [f32]) {
        let hop = bank.hop();
        // The inverse gives only the newer block; a quarter turn puts the older one there.
        self.turned
            .iter_mut()
            .zip(&*bands)
            .for_each(|(turned, bins)| *turned = Bins { re: bins.im.map(|im| -im), im: bins.re });
        bank.fft.inverse(&mut self.turned, &mut self.folded[..hop]);
        bank.fft.inverse(bands, &mut self.folded[hop..]);
        for (pending, weights) in self.pending.chunks_mut(2 * hop).zip(bank.synthesis.chunks(2 * hop)) {
            with_simd!(|isa| add_weighted(isa, pending, &self.folded, weights));
        }
        let scale = 1.0 / hop as f32;
        block.iter_mut().zip(&self.pending).for_each(|(sample, pending)| *sample = scale * pending);
        self.pending.copy_within(hop.., 0);
        self.pending[(HOPS - 1) * hop..].fill(0.0);
    }

    pub fn clear(&mut self) {
        self.pending.fill(0.0);
    }
}

/// The cutoff puts the band edges 1.5 dB down. Minimum phase halves the delay of so steep a filter.
fn prototype(hop: usize) -> Vec<f32> {
    let transform = Transform::new(16 * HOPS * hop);
    let linear = transform.forward(&kaiser_sinc(HOPS * hop, 1.34 / (2 * hop) as f32, 7.0));
    let floor = 1e-6 * linear[0].norm();
    let mut taps = transform.inverse(transform.minimum_phase(linear.iter().map(|bin| bin.norm().max(floor))));
    taps.truncate(HOPS * hop);
    taps
}

#[inline(always)]
fn add_weighted<I: Isa>(isa: I, sums: &mut [f32], samples: &[f32], weights: &[f32]) {
    for ((sum, sample), weight) in
        sums.as_chunks_mut().0.iter_mut().zip(samples.as_chunks().0).zip(weights.as_chunks().0)
    {
        *sum = isa.load(sum).add_product(isa.load(sample), isa.load(weight)).lanes();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::room::testing::response_at;

    #[test]
    fn the_bands_add_in_power_to_a_flat_response() {
        let window = prototype(128);
        let through =
            |hz: f64| (response_at(&window, hz, 48_000) / response_at(&window, 0.0, 48_000)).norm_sqr().powi(2);
        for step in 0..=10 {
            let hz = 9.375 * f64::from(step);
            let ripple = 10.0 * (through(hz) + through(187.5 - hz)).log10();
            assert!(ripple.abs() < 0.5, "{hz} Hz: {ripple} dB");
        }
    }
}
