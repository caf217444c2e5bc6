//! Sets up the content gain's analysis and band filters.

use std::f32::consts::PI;

use super::phases::{Input, Phases};
use super::{ContentGain, Crossovers, InputSum};
use crate::signal::fft::{Fft, SMALLEST};
use crate::signal::simd::{Bins, LANES, Lanes};
use crate::signal::stft::sine_window;
use crate::signal::tick;

const HOP_TICKS: usize = 8;

/// The time over which energies are averaged.
const SECONDS: f32 = 0.12;

impl ContentGain {
    /// `weights` holds, for each mix, the gain of every input in it.
    pub fn new(weights: Vec<Vec<f32>>, rate: u32) -> Self {
        let hop = (HOP_TICKS * tick(rate)).max(2 * SMALLEST);
        let fft = Fft::new(hop / 2);
        // The lowest band is one bin wide, and each next one ends an octave higher.
        let band_of = |frequency: f32| ((frequency * hop as f32).log2().ceil().max(0.0) as usize).min(LANES - 1);
        let edges = std::array::from_fn(|band| ((1 << band) as f32 / hop as f32).min(0.45));
        let spectrum = vec![Bins::default(); hop / 2 / LANES];
        Self {
            window: sine_window(hop),
            bands: fft.frequencies().into_iter().map(band_of).collect(),
            fft,
            memory: (-(hop as f32) / (SECONDS * rate as f32)).exp(),
            frames: vec![None; weights[0].len()],
            samples: vec![vec![0.0; hop]; weights[0].len()],
            sums: weights.into_iter().map(|weights| InputSum::new(weights, &spectrum)).collect(),
            spectrum,
            phases: None,
            crossovers: Crossovers::new(edges),
            is_resting: false,
            clock: 0,
        }
    }

    /// For one mix of two sums, of which the second lags by 90°. `gains` holds every input's gain in both.
    pub fn in_quadrature(gains: &[[f32; 2]], rate: u32) -> Self {
        let weights: Vec<f32> = gains.iter().map(|[leading, lagging]| leading.hypot(*lagging)).collect();
        let plain = Self::new(vec![weights.clone()], rate);
        let lags = plain.lag_signs();
        let input = |(&[leading, lagging], weight): (&[f32; 2], f32)| {
            let (sin, cos) = lagging.atan2(leading).sin_cos();
            Input {
                weight,
                turns: lags.iter().map(|signs| Bins { re: [cos; LANES], im: signs.map(|sign| sign * sin) }).collect(),
                spectrum: plain.spectrum.clone(),
                state: Default::default(),
            }
        };
        let inputs = gains.iter().zip(weights).map(input).collect();
        Self { phases: Some(Phases { inputs, plain_sum: plain.spectrum.clone(), state: Default::default() }), ..plain }
    }

    /// Per bin, which way a delay turns it. The transform holds some frequencies as their negative images.
    fn lag_signs(&self) -> Vec<Lanes> {
        let [earlier, later] = [0, 1].map(|at| {
            let silence = vec![0.0; self.hop() / 2];
            let mut click = silence.clone();
            let mut spectrum = self.spectrum.clone();
            click[at] = 1.0;
            self.fft.forward(&click, &silence, &mut spectrum);
            spectrum
        });
        let signs = |(a, b): (&Bins, &Bins)| {
            std::array::from_fn(|lane| (b.im[lane] * a.re[lane] - b.re[lane] * a.im[lane]).signum())
        };
        earlier.iter().zip(&later).map(signs).collect()
    }
}

impl InputSum {
    fn new(weights: Vec<f32>, silence: &[Bins]) -> Self {
        let zeros = [0.0; LANES];
        Self {
            weights,
            spectrum: silence.to_vec(),
            summed_energies: vec![zeros; silence.len()],
            apart: zeros,
            together: zeros,
            gains: [[1.0; LANES]; 2],
            filters: [zeros; 2],
        }
    }
}

impl Crossovers {
    /// Butterworth low-passes at these shares of the sample rate.
    fn new(edges: [f32; LANES]) -> Self {
        let tangents = edges.map(|edge| (PI * edge).tan());
        let scale = tangents.map(|g| 2.0 / (1.0 + g * (g + std::f32::consts::SQRT_2)));
        let first = std::array::from_fn(|band| scale[band] * tangents[band]);
        Self([scale.map(|scale| scale - 1.0), first, std::array::from_fn(|band| first[band] * tangents[band])])
    }
}
