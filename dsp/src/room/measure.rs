//! Measures responses band by band: energy, interaural coherence and decay. Each figure pools all that it is given.

use std::ops::Range;

use super::trim::{BLOCK_MS, NoiseFloor};
use crate::signal::BinauralIr;
use crate::signal::arrival::first_arrival;
use crate::signal::spectrum::{Complex32, Transform, energy, fast_size, samples_in};

/// A range of frequencies, in hertz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Band {
    pub low: f32,
    pub high: f32,
}

impl Band {
    pub fn around(centre: f32, octaves: f32) -> Self {
        let reach = (octaves / 2.0).exp2();
        Self { low: centre / reach, high: centre * reach }
    }

    pub fn centre(self) -> f32 {
        (self.low * self.high).sqrt()
    }

    /// Adjoining bands, `per_octave` to the octave, centred from `lowest` to `highest` as far as `rate` carries them.
    pub fn series(lowest: f32, highest: f32, per_octave: u32, rate: u32) -> Vec<Self> {
        let width = 1.0 / per_octave as f32;
        let centres = (0..).map(|step| lowest * (step as f32 * width).exp2());
        let carried = centres.take_while(|&centre| centre < 1.01 * highest && centre < 0.45 * rate as f32);
        carried.map(|centre| Self::around(centre, width)).collect()
    }
}

/// One octave of an [`Analysis`](crate::Analysis). A room with no reverberation has none of the figures.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Octave {
    /// The octave band's centre frequency.
    pub hz: f32,
    /// The reverberation time in seconds, from 20 dB of decay.
    pub t60: Option<f32>,
    /// The energy before the early/late split over the energy after it.
    pub dlr_db: Option<f32>,
    /// The real interaural coherence of the late part, from -1 to 1.
    pub coherence: Option<f32>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BandEnergy {
    /// Each ear's energy. Bands that cover all frequencies add up to the sum of the squared samples.
    pub ears: [f64; 2],
    /// The real part of the ears' cross-spectrum, scaled alike.
    pub cross: f64,
}

impl BandEnergy {
    pub fn total(self) -> f64 {
        self.ears[0] + self.ears[1]
    }

    /// The real interaural coherence, from -1 to 1; none if an ear is silent.
    pub fn coherence(self) -> Option<f32> {
        let norm = (self.ears[0] * self.ears[1]).sqrt();
        (norm > 0.0).then(|| (self.cross / norm) as f32)
    }
}

fn longest(responses: &[BinauralIr]) -> usize {
    responses.iter().flatten().map(Vec::len).max().unwrap_or(0)
}

/// The energy of the samples in `range`, which may reach past their end.
pub(crate) fn band_energies(
    responses: &[BinauralIr],
    range: Range<usize>,
    bands: &[Band],
    rate: u32,
) -> Vec<BandEnergy> {
    let length = range.end.min(longest(responses)).saturating_sub(range.start);
    let transform = Transform::new(2 * fast_size(length.max(rate as usize / 8)));
    let bin_of = |hz: f32| ((hz / rate as f32 * transform.size() as f32).ceil() as usize).min(transform.bins());
    let mut energies = vec![BandEnergy::default(); bands.len()];
    for ears in responses {
        let [left, right] = ears
            .each_ref()
            .map(|ear| transform.forward(ear.get(range.start..range.end.min(ear.len())).unwrap_or_default()));
        for (sum, band) in energies.iter_mut().zip(bands) {
            for bin in bin_of(band.low)..bin_of(band.high) {
                let sides = if bin == 0 || bin == transform.bins() - 1 { 1.0 } else { 2.0 };
                let weight = sides / transform.size() as f64;
                sum.ears[0] += weight * f64::from(left[bin].norm_sqr());
                sum.ears[1] += weight * f64::from(right[bin].norm_sqr());
                sum.cross += weight * f64::from((left[bin] * right[bin].conj()).re);
            }
        }
    }
    energies
}

/// The reverberation time of each band in seconds, from 20 dB of Schroeder's curve (10 dB at least, where noise
/// leaves no more). None where there is no such decay, as in a free field.
pub(crate) fn t60(responses: &[BinauralIr], bands: &[Band], rate: u32) -> Vec<Option<f32>> {
    let start = first_arrival(responses).saturating_sub(samples_in(1.0, rate));
    let sounding = responses.iter().flatten().filter_map(|ear| ear.iter().rposition(|&sample| sample != 0.0)).max();
    let length = sounding.map_or(0, |last| last + 1 - start);
    let block = samples_in(BLOCK_MS, rate);
    let blocks = length / block;
    if blocks < 8 {
        return vec![None; bands.len()];
    }
    // The spare blocks take what the filters ring before the start and after the end.
    let padded = fast_size(blocks + 24);
    let transform = Transform::new(padded * block);
    let filters: Vec<_> = bands.iter().map(|&band| BandFilter::new(band, &transform, padded, rate)).collect();
    let mut envelopes = vec![vec![0.0; padded]; bands.len()];
    for ear in responses.iter().flatten() {
        let spectrum = transform.forward(ear.get(start..).unwrap_or_default());
        filters.iter().zip(&mut envelopes).for_each(|(filter, envelope)| filter.add_envelope(&spectrum, envelope));
    }
    let seconds = |mut envelope: Vec<f64>| {
        envelope[0] += envelope[padded - 10..].iter().sum::<f64>();
        Some(blocks_per_60_db(&envelope[..blocks])? as f32 * block as f32 / rate as f32)
    };
    envelopes.into_iter().map(seconds).collect()
}

/// An eighth-order Butterworth band-pass of zero phase, whose output is shifted down and decimated.
struct BandFilter {
    first_bin: usize,
    gains: Vec<f32>,
    transform: Transform,
}

impl BandFilter {
    fn new(band: Band, full: &Transform, blocks: usize, rate: u32) -> Self {
        let gain = |hz: f32| {
            let detuning = (hz * hz - band.low * band.high) / (hz.max(1e-3) * (band.high - band.low));
            (1.0 + detuning.powi(8)).sqrt().recip()
        };
        let gains: Vec<f32> = full.frequencies(rate).map(gain).collect();
        let first_bin = gains.iter().position(|&gain| gain > 0.003).unwrap_or(gains.len());
        let gains: Vec<f32> = gains[first_bin..].iter().copied().take_while(|&gain| gain > 0.003).collect();
        let transform = Transform::new(2 * blocks * fast_size(gains.len().div_ceil(blocks)));
        Self { first_bin, gains, transform }
    }

    fn add_envelope(&self, spectrum: &[Complex32], envelope: &mut [f64]) {
        let band = spectrum[self.first_bin..].iter().zip(&self.gains).map(|(bin, gain)| bin * gain);
        let samples = self.transform.inverse(band.collect());
        let chunks = samples.chunks(samples.len() / envelope.len());
        for (sum, samples) in envelope.iter_mut().zip(chunks) {
            *sum += energy(samples);
        }
    }
}

fn blocks_per_60_db(envelope: &[f64]) -> Option<f64> {
    // The noise is taken off, and the decay that it hides is put back.
    let (clean, hidden): (Vec<f64>, f64) = match NoiseFloor::find(envelope) {
        Some(floor) => (
            envelope[..floor.reached].iter().map(|energy| energy - floor.energy).collect(),
            floor.energy * floor.blocks_per_10_db as f64 / std::f64::consts::LN_10,
        ),
        None => (envelope.to_vec(), 0.0),
    };
    let curve = schroeder_db(&clean, hidden);
    // The first two blocks hold the direct sound, and the curve plunges in the last ones.
    let first = curve.iter().skip(2).position(|&db| db < -5.0)? + 2;
    let usable = curve.get(first..curve.len() * 9 / 10)?;
    let count = usable.iter().position(|&db| db < curve[first] - 20.0).unwrap_or(usable.len());
    if count < 3 || curve[first] < -45.0 || curve[first] - usable[count - 1] < 10.0 {
        return None;
    }
    let offsets = (0..count).map(|at| at as f64 - (count - 1) as f64 / 2.0);
    let slope = offsets.clone().zip(usable).map(|(x, db)| x * db).sum::<f64>() / offsets.map(|x| x * x).sum::<f64>();
    (slope < 0.0).then(|| -60.0 / slope)
}

/// The energy left from each block on, in dB below the whole.
fn schroeder_db(energies: &[f64], mut left: f64) -> Vec<f64> {
    let mut curve = vec![0.0; energies.len()];
    for (point, energy) in curve.iter_mut().zip(energies).rev() {
        left += energy;
        *point = left;
    }
    curve.iter().map(|point| 10.0 * (point / left).max(1e-12).log10()).collect()
}

/// The broadband energy decay curve, as milliseconds after `onset` and dB, in at most `points` even steps.
pub(crate) fn decay_curve(responses: &[BinauralIr], onset: usize, points: usize, rate: u32) -> Vec<[f32; 2]> {
    let length = longest(responses).saturating_sub(onset);
    let step = length.div_ceil(points).max(1);
    let mut energies = vec![0.0; length.div_ceil(step)];
    for ear in responses.iter().flatten() {
        let chunks = ear.get(onset..).unwrap_or_default().chunks(step);
        for (sum, samples) in energies.iter_mut().zip(chunks) {
            *sum += energy(samples);
        }
    }
    let point = |(index, db): (usize, f64)| [(index * step) as f32 * 1000.0 / rate as f32, db as f32];
    schroeder_db(&energies, 0.0).into_iter().enumerate().map(point).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{RATE, add_noise, click, decaying_noise};

    fn octaves() -> Vec<Band> {
        Band::series(125.0, 8000.0, 1, RATE)
    }

    #[test]
    fn t60_is_found_with_and_without_a_noise_floor() {
        for (seconds, noise) in [(0.3, 0.0), (0.3, 0.01), (1.0, 0.0), (1.0, 0.01)] {
            let mut room: Vec<BinauralIr> =
                (0..24).map(|seed| [0, 100].map(|ear| decaying_noise(seconds, 1.5 * seconds, seed + ear))).collect();
            room.iter_mut().flatten().zip(1000..).for_each(|(ear, seed)| add_noise(ear, noise, seed));
            for (found, band) in t60(&room, &octaves(), RATE).into_iter().zip(octaves()) {
                let error = found.unwrap() / seconds - 1.0;
                assert!(error.abs() < 0.08, "{seconds} s, noise {noise}, {band:?}: {found:?}");
            }
        }
    }

    #[test]
    fn a_click_has_no_t60() {
        let ear = click(100, 1.0, 20_000);
        assert_eq!(t60(&[[ear.clone(), ear]], &octaves(), RATE), [None; 7]);
    }

    #[test]
    fn a_delay_between_the_ears_has_the_energy_and_coherence_of_theory() {
        let ears = [[click(0, 1.0, 100), click(24, 0.5, 100)]];
        for (found, band) in band_energies(&ears, 0..usize::MAX, &octaves(), RATE).into_iter().zip(octaves()) {
            let share = f64::from(band.high - band.low) / 24_000.0;
            assert!((found.total() / (1.25 * share) - 1.0).abs() < 0.04);
            let [low, high] = [band.low, band.high].map(|hz| std::f32::consts::TAU * hz * 0.0005);
            assert!((found.coherence().unwrap() - (high.sin() - low.sin()) / (high - low)).abs() < 0.01);
        }
    }

    #[test]
    fn the_decay_curve_falls_60_db_in_t60() {
        let curve = decay_curve(&[[0, 1].map(|seed| decaying_noise(0.5, 1.0, seed))], 0, 100, RATE);
        assert_eq!((curve[0], curve[50][0]), ([0.0, 0.0], 500.0));
        assert!((curve[50][1] + 60.0).abs() < 0.5);
    }
}
