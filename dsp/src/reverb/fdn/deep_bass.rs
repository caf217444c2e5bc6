//! Keeps an imitated room from having more bass than the real one below the lowest octave of the curves.
//!
//! Loudspeakers fall off steeply there, while the network stays level. And cutting a response at the split spreads its
//! upper bass downwards, which only the room's own tail would cancel.

use std::f32::consts::PI;

use crate::room::measure::Band;
use crate::room::split::Parts;
use crate::signal::solve::Cholesky;
use crate::signal::spectrum::{Complex32, Transform, fast_size, real_dot, samples_in};
use crate::signal::state_space::{Section, StateSpace};
use crate::signal::{BinauralIr, add_scaled};

/// The centres of the third octaves that are judged.
const THIRDS: [f32; 4] = [20.0, 25.0, 31.5, 40.0];
type ByThird = [f32; THIRDS.len()];

/// The high-pass goes no higher, as it would empty the 63 Hz octave.
const HIGHEST_CUTOFF_HZ: u8 = 56;
/// The sections of an eighth-order Butterworth filter.
const QS: [f64; 4] = [0.509_796, 0.601_345, 0.899_976, 2.562_915];
/// The network may have this share of the whole room's power, which leaves room for it to add in phase.
const LARGEST_SHARE: f32 = 0.1;

/// An early part is corrected where it has this many times the power of its whole response.
const TOLERATED_EXCESS: f32 = 1.25;
/// The correction lies within this time before the split, and is made of sines up to this frequency.
const CORRECTION_MS: f32 = 60.0;
const CORRECTION_HZ: f32 = 70.0;
/// The penalty on the correction's energy is halved at most so many times.
const HALVINGS: i32 = 20;

/// Takes the excess out of the early parts, and returns the high-pass that the network with this `response` needs.
pub(super) fn limit(parts: &mut Parts, response: &BinauralIr) -> Option<StateSpace<8>> {
    let rate = parts.rate;
    let early_length = parts.early.iter().flatten().map(Vec::len).max().unwrap_or(0);
    let whole = Analyser::new(parts.late_start + parts.late_length(), rate);
    let correction = Correction::new(parts.onset, early_length, rate);
    let mut allowed = [0.0; THIRDS.len()];
    for (early, late) in parts.early.iter_mut().zip(&parts.late) {
        let spectra = [0, 1].map(|ear| {
            let mut samples = early[ear].clone();
            samples.resize(parts.late_start + late[ear].len(), 0.0);
            add_scaled(&mut samples[parts.late_start..], &late[ear], 1.0);
            whole.spectrum(&samples)
        });
        let powers = whole.powers(&spectra);
        correction.apply(early, powers);
        add_scaled(&mut allowed, &powers, LARGEST_SHARE / parts.late.len() as f32);
    }

    let network = Analyser::new(response[0].len(), rate);
    let spectra = response.each_ref().map(|ear| network.spectrum(ear));
    let is_enough = |cutoff: u8| {
        let passed = |(bin, hz): (&Complex32, f32)| bin / (1.0 + (f32::from(cutoff) / hz.max(1.0)).powi(16)).sqrt();
        let filtered = spectra.each_ref().map(|ear| ear.iter().zip(network.frequencies()).map(passed).collect());
        excess(network.powers(&filtered), allowed) <= 1.0
    };
    let cutoff = (0..HIGHEST_CUTOFF_HZ).find(|&cutoff| is_enough(cutoff)).unwrap_or(HIGHEST_CUTOFF_HZ);
    (cutoff > 0).then(|| StateSpace::new(&QS.map(|q| Section::high_pass(cutoff.into(), q)), rate))
}

/// The largest ratio of powers in any third octave.
fn excess(powers: ByThird, limits: ByThird) -> f32 {
    powers.iter().zip(limits).map(|(power, limit)| power / limit.max(f32::MIN_POSITIVE)).fold(0.0, f32::max)
}

fn band(centre: f32) -> Band {
    Band::around(centre, 1.0 / 3.0)
}

/// Spectra up to the top of the judged bands, in steps of at most 2 Hz.
struct Analyser {
    transform: Transform,
    rate: u32,
}

impl Analyser {
    fn new(length: usize, rate: u32) -> Self {
        Self { transform: Transform::new(2 * fast_size(length.max(rate as usize / 2).div_ceil(2))), rate }
    }

    fn frequencies(&self) -> impl Iterator<Item = f32> {
        self.transform.frequencies(self.rate).take_while(|&hz| hz < band(THIRDS[THIRDS.len() - 1]).high)
    }

    fn spectrum(&self, samples: &[f32]) -> Vec<Complex32> {
        self.transform.forward(samples)[..self.frequencies().count()].to_vec()
    }

    /// The mean power gain in each band, summed over the ears.
    fn powers(&self, [left, right]: &[Vec<Complex32>; 2]) -> ByThird {
        THIRDS.map(band).map(|Band { low, high }| {
            let bins = self.frequencies().enumerate().filter(|(_, hz)| (low..high).contains(hz));
            let powers: Vec<f32> = bins.map(|(bin, _)| left[bin].norm_sqr() + right[bin].norm_sqr()).collect();
            powers.iter().sum::<f32>() / powers.len() as f32
        })
    }
}

/// Slow sines that end at the split, of which least squares add just enough to cancel an early part's deep bass.
struct Correction {
    analyser: Analyser,
    sines: Vec<Vec<f32>>,
    spectra: Vec<Vec<Complex32>>,
}

impl Correction {
    fn new(onset: usize, split: usize, rate: u32) -> Self {
        let span = split.saturating_sub(onset).clamp(1, samples_in(CORRECTION_MS, rate));
        let sine = |half_periods: usize| {
            let angle = |at: usize| PI * (half_periods * (at + span).saturating_sub(split)) as f32 / span as f32;
            (0..split).map(|at| angle(at).sin() / span as f32).collect()
        };
        let sines: Vec<Vec<f32>> =
            (1..=1 + (2.0 * CORRECTION_HZ * span as f32 / rate as f32) as usize).map(sine).collect();
        let analyser = Analyser::new(split, rate);
        Self { spectra: sines.iter().map(|sine| analyser.spectrum(sine)).collect(), sines, analyser }
    }

    /// `wanted` holds the powers of the whole response.
    fn apply(&self, early: &mut BinauralIr, wanted: ByThird) {
        let spectra = early.each_ref().map(|ear| self.analyser.spectrum(ear));
        let least = wanted.into_iter().fold(f32::MAX, f32::min);
        if least <= 0.0 || excess(self.analyser.powers(&spectra), wanted) <= TOLERATED_EXCESS {
            return;
        }
        // Each bin counts by how little the room has there.
        let weight = |hz: f32| least / wanted[THIRDS.iter().filter(|&&centre| band(centre).high <= hz).count()];
        let weighted: Vec<Vec<Complex32>> = (self.spectra.iter())
            .map(|sine| sine.iter().zip(self.analyser.frequencies()).map(|(bin, hz)| bin * weight(hz)).collect())
            .collect();

        let mut amounts = [Vec::new(), Vec::new()];
        for halvings in 0..=HALVINGS {
            let penalty = 100.0 * 0.5f32.powi(halvings);
            let entry = |row: usize, column: usize| {
                real_dot(&weighted[row], &self.spectra[column]) + if row == column { penalty } else { 0.0 }
            };
            let factor = Cholesky::new(weighted.len(), entry, |_| penalty, f32::INFINITY);
            amounts = spectra.each_ref().map(|ear| factor.solve(weighted.iter().map(|sine| -real_dot(sine, ear))));
            let corrected = [0, 1].map(|ear| self.corrected(&spectra[ear], &amounts[ear]));
            if excess(self.analyser.powers(&corrected), wanted) <= 1.0 {
                break;
            }
        }
        for (ear, amounts) in early.iter_mut().zip(amounts) {
            for (sine, amount) in self.sines.iter().zip(amounts) {
                add_scaled(ear, sine, amount);
            }
        }
    }

    fn corrected(&self, spectrum: &[Complex32], amounts: &[f32]) -> Vec<Complex32> {
        let added =
            |bin: usize| self.spectra.iter().zip(amounts).map(|(sine, amount)| sine[bin] * amount).sum::<Complex32>();
        spectrum.iter().enumerate().map(|(bin, value)| value + added(bin)).collect()
    }
}
