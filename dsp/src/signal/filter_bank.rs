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
    /// The last blocks, as a ring.
    blocks: [Vec<f32>; HOPS],
    oldest: usize,
    folded: [Vec<f32>; 2],
}

pub(crate) struct Synthesiser {
    /// Both halves of the last frames, as a ring.
    frames: [[Vec<f32>; 2]; HOPS],
    newest: usize,
    turned: Vec<Bins>,
}

impl FilterBank {
    /// For bands that are made unrelated on the way: they add in power to a flat response, and
    /// aliases stay about 70 dB down without having to cancel.
    pub fn unrelated_bands(hop: usize) -> Self {
        let prototype = prototype(hop);
        let signed = |(at, weight): (usize, &f32)| if (at / (2 * hop)).is_multiple_of(2) { *weight } else { -weight };
        let analysis = prototype.iter().rev().enumerate().map(signed).collect();
        Self {
            fft: Fft::new(hop),
            analysis,
            synthesis: prototype.iter().enumerate().map(signed).map(|weight| weight / hop as f32).collect(),
        }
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
        let block = |_| vec![0.0; self.hop()];
        Analyser { blocks: std::array::from_fn(block), oldest: 0, folded: std::array::from_fn(block) }
    }

    pub fn synthesiser(&self) -> Synthesiser {
        let frames = std::array::from_fn(|_| [0, 1].map(|_| vec![0.0; self.hop()]));
        Synthesiser { frames, newest: 0, turned: vec![Bins::default(); self.hop() / LANES] }
    }
}

impl Analyser {
    pub fn process(&mut self, bank: &FilterBank, block: &[f32], bands: &mut [Bins]) {
        self.blocks[self.oldest].copy_from_slice(block);
        self.oldest = (self.oldest + 1) % HOPS;
        for (half, folded) in self.folded.iter_mut().enumerate() {
            let term =
                |place: usize| (&self.blocks[(self.oldest + place) % HOPS][..], &bank.analysis[place * bank.hop()..]);
            sum_of_products::<{ HOPS / 2 }>(std::array::from_fn(|pair| term(2 * pair + half)), folded);
        }
        bank.fft.forward(&self.folded[0], &self.folded[1], bands);
    }

    pub fn clear(&mut self) {
        self.blocks.iter_mut().for_each(|block| block.fill(0.0));
    }
}

impl Synthesiser {
    /// Spoils the bands.
    pub fn process(&mut self, bank: &FilterBank, bands: &mut [Bins], block: &mut [f32]) {
        self.newest = (self.newest + HOPS - 1) % HOPS;
        let [older, newer] = &mut self.frames[self.newest];
        // The inverse gives only the newer half; a quarter turn puts the older one there.
        with_simd!(|_isa| for (turned, bins) in self.turned.iter_mut().zip(&*bands) {
            *turned = bins.turned();
        });
        bank.fft.inverse(&mut self.turned, older);
        bank.fft.inverse(bands, newer);
        let term =
            |age: usize| (&self.frames[(self.newest + age) % HOPS][age % 2][..], &bank.synthesis[age * bank.hop()..]);
        sum_of_products::<HOPS>(std::array::from_fn(term), block);
    }

    pub fn clear(&mut self) {
        self.frames.iter_mut().flatten().for_each(|half| half.fill(0.0));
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

fn sum_of_products<const COUNT: usize>(terms: [(&[f32], &[f32]); COUNT], sums: &mut [f32]) {
    const RUN: usize = 4;
    with_simd!(
        |isa| for (run, sums) in sums.as_chunks_mut::<LANES>().0.as_chunks_mut::<RUN>().0.iter_mut().enumerate() {
            let mut totals = [isa.splat(0.0); RUN];
            for (a, b) in &terms {
                let (a, b) = (&a.as_chunks().0[run * RUN..][..RUN], &b.as_chunks().0[run * RUN..][..RUN]);
                for at in 0..RUN {
                    totals[at] = totals[at].add_product(isa.load(&a[at]), isa.load(&b[at]));
                }
            }
            for at in 0..RUN {
                sums[at] = totals[at].lanes();
            }
        }
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::response_at;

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
