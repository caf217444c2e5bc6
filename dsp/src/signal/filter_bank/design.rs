//! Designs the filter bank's prototype, and makes its buffers.

use super::{Analyser, FilterBank, HOPS, Synthesiser};
use crate::signal::fft::Fft;
use crate::signal::spectrum::{Transform, kaiser_sinc};

/// The prototype's cutoff, in half widths of a band. It puts the band edges 1.5 dB down, so that after analysis and
/// synthesis two neighbours add in power to one.
const CUTOFF: f32 = 1.34;
/// The beta of the prototype's Kaiser window, which puts the stop band about 70 dB down.
const KAISER_BETA: f32 = 7.0;
/// The transform that finds the minimum phase is this many prototypes long, so that the cepstrum hardly wraps round.
const CEPSTRUM_PADDING: usize = 16;
/// Magnitudes are kept above this share of the pass band's, as the stop band's zeros have no logarithm.
const MAGNITUDE_FLOOR: f32 = 1e-6;

impl FilterBank {
    /// A bank for bands that are made unrelated on the way: they add in power to a flat response, and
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
        Synthesiser { frames, newest: 0 }
    }
}

/// The low-pass that every band is a shifted copy of: a Kaiser-windowed sinc. Minimum phase halves the delay of so
/// steep a filter.
fn prototype(hop: usize) -> Vec<f32> {
    let transform = Transform::new(CEPSTRUM_PADDING * HOPS * hop);
    let linear = transform.forward(&kaiser_sinc(HOPS * hop, CUTOFF / (2 * hop) as f32, KAISER_BETA));
    let floor = MAGNITUDE_FLOOR * linear[0].norm();
    let mut taps = transform.inverse(transform.minimum_phase(linear.iter().map(|bin| bin.norm().max(floor))));
    taps.truncate(HOPS * hop);
    taps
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
