//! Designs the short filters through which the speakers enter the shared tail.

use std::ops::Range;

use super::bands::{Bands, interpolate};
use super::correlation::{Correlations, Matrix};
use crate::signal::BinauralIr;
use crate::signal::noise;
use crate::signal::spectrum::{Complex32, Transform, ramp, real_dot};

/// Design bins per resolvable one: fine enough to follow the tail's own peaks and dips.
const OVERSAMPLING: usize = 4;

const PHASE_ROUNDS: usize = 10;
const LEVEL_ROUNDS: usize = 4;

/// The share of the filter, at each end, that is faded.
const TAPER: f32 = 0.125;

pub(super) struct SendDesigner {
    transform: Transform,
    window: Vec<f32>,
    /// Per bin: the magnitude of a send before any speaker's weights.
    passband: Vec<f32>,
    /// Per ear and bin: the shared tail's energy.
    tail: [Vec<f32>; 2],
    thirds: Vec<Range<usize>>,
    octaves: Vec<Range<usize>>,
}

impl SendDesigner {
    /// The filters are centred on half their length. `tail` holds spectra at least as fine as the design's.
    pub fn new(length: usize, tail: &[Vec<Complex32>; 2], passband: impl Fn(f32) -> f32, rate: u32) -> Self {
        let transform = Transform::new(OVERSAMPLING * length);
        let gather = |spectrum: &Vec<Complex32>| {
            let mut energies = vec![0.0; transform.bins()];
            let ratio = (transform.bins() - 1) as f64 / (spectrum.len() - 1) as f64;
            spectrum
                .iter()
                .enumerate()
                .for_each(|(bin, value)| energies[(bin as f64 * ratio + 0.5) as usize] += value.norm_sqr());
            energies
        };
        let fade = |from_end: usize| ramp(from_end as f32, 0.0, TAPER * length as f32);
        Self {
            window: (0..length).map(|at| fade(at) * fade(length - at)).collect(),
            passband: transform.frequencies(rate).map(passband).collect(),
            tail: tail.each_ref().map(gather),
            thirds: Bands::thirds(rate).bins(transform.size()),
            octaves: Bands::octaves(rate).bins(transform.size()),
            transform,
        }
    }

    pub fn finest_size(length: usize) -> usize {
        OVERSAMPLING * length
    }

    /// A spectrum of linear phase, with which equal inputs add in amplitude.
    pub fn in_phase(&self) -> Vec<Complex32> {
        let centre = (self.window.len() / 2) as f32;
        self.passband.iter().enumerate().map(|(bin, magnitude)| self.transform.delay(bin, centre) * magnitude).collect()
    }

    /// One nearly all-pass spectrum per speaker, with which equal inputs add as they do in the room.
    /// Found by imposing the magnitude, the length and each octave's correlations in turn.
    pub fn decorrelated(&self, speakers: usize, octaves: &[Correlations]) -> Vec<Vec<Complex32>> {
        let mut spectra: Vec<_> =
            (0..speakers as u64).map(|seed| self.transform.forward(&noise(self.window.len(), seed))).collect();
        octaves.iter().zip(&self.octaves).for_each(|(octave, band)| octave.mix_of_unrelated().mix(&mut spectra, band));
        let heard: Vec<f32> =
            self.tail[0].iter().zip(&self.tail[1]).map(|(left, right)| (left + right).sqrt()).collect();
        for _ in 0..PHASE_ROUNDS {
            for spectrum in &mut spectra {
                let flat = spectrum
                    .iter()
                    .zip(&self.passband)
                    .map(|(bin, magnitude)| bin * (magnitude / (bin.norm_sqr() + 1e-20).sqrt()));
                *spectrum = self.transform.forward(&self.shorten(flat.collect()));
            }
            let weighted: Vec<Vec<_>> = spectra.iter().map(|spectrum| scaled(spectrum, &heard)).collect();
            for (octave, band) in octaves.iter().zip(&self.octaves) {
                let signals: Vec<_> = weighted.iter().map(|spectrum| [&spectrum[band.clone()]]).collect();
                octave.correction(Matrix::inner_products(&signals)).mix(&mut spectra, band);
            }
        }
        spectra
    }

    /// The energy in each third of a speaker's own tail, as far as the sends are to carry it.
    pub fn wanted_energies(spectrum: &[Complex32], passband: &[f32], thirds: &[Range<usize>]) -> Vec<f32> {
        let energy = |band: &Range<usize>| {
            if passband.get(band.start).is_none_or(|&gain| gain == 1.0) {
                return real_dot(&spectrum[band.clone()], &spectrum[band.clone()]);
            }
            band.clone().map(|bin| spectrum[bin].norm_sqr() * passband.get(bin).map_or(1.0, |gain| gain * gain)).sum()
        };
        thirds.iter().map(energy).collect()
    }

    /// Weighs a send until, through the shared tail, it gives each ear the wanted energy in every third.
    pub fn weighted(&self, spectrum: &[Complex32], wanted: &[Vec<f32>; 2]) -> BinauralIr {
        [0, 1].map(|ear| {
            let (mut gains, mut taps) = (vec![1.0; self.thirds.len()], self.shorten(spectrum.to_vec()));
            for round in 0..LEVEL_ROUNDS {
                let found = self.transform.forward(&taps);
                for ((gain, band), wanted) in gains.iter_mut().zip(&self.thirds).zip(&wanted[ear]) {
                    let energy: f32 = band.clone().map(|bin| found[bin].norm_sqr() * self.tail[ear][bin]).sum();
                    let change = if energy > 0.0 { (wanted / energy).sqrt() } else { 0.0 };
                    // A band that its neighbours spill into cannot be driven all the way.
                    *gain *= if round == 0 { change } else { change.clamp(0.7, 1.4) };
                }
                taps = self.shorten(scaled(spectrum, &interpolate(&gains, &self.thirds)));
            }
            taps
        })
    }

    fn shorten(&self, spectrum: Vec<Complex32>) -> Vec<f32> {
        self.transform.inverse(spectrum).into_iter().zip(&self.window).map(|(tap, weight)| tap * weight).collect()
    }
}

fn scaled(spectrum: &[Complex32], gains: &[f32]) -> Vec<Complex32> {
    spectrum.iter().zip(gains).map(|(bin, gain)| bin * gain).collect()
}
