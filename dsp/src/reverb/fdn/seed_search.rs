//! Finds the seeds of `networks.rs`. After changing a network, run
//! `cargo test --release -p auricle-dsp --lib seed_search -- --ignored --nocapture`.

use super::bank::BankNetwork;
use super::calibration::click_response;
use super::lines::{LINES, Network};
use super::networks::BANK_SEEDS;
use super::time::TimeNetwork;
use crate::signal::spectrum::{Complex32, Transform};

const RATES: [u32; 2] = [44_100, 48_000];
const T60S: [f32; 7] = [0.16, 0.23, 0.33, 0.5, 0.8, 1.3, 2.0];

/// Octaves, and the relative error of T30 that each may have. Higher ones scatter too little to matter.
const OCTAVES: [(f32, f32); 5] = [(125.0, 0.1), (250.0, 0.1), (500.0, 0.1), (1000.0, 0.05), (2000.0, 0.05)];

/// The octaves are measured at this fraction of the rate.
const DECIMATION: usize = 4;

fn t30(energies: &[f32], rate: f32) -> f32 {
    let total: f32 = energies.iter().sum();
    let mut left = 0.0;
    let mut fitted: Vec<f32> = energies
        .iter()
        .rev()
        .map(|energy| (left += energy, left / total).1)
        .filter(|share| (3.2e-4..0.316).contains(share))
        .collect();
    fitted.iter_mut().for_each(|share| *share = 10.0 * share.log10());
    let offsets = (0..fitted.len()).map(|at| at as f32 - (fitted.len() - 1) as f32 / 2.0);
    60.0 / rate * offsets.clone().map(|x| x * x).sum::<f32>() / offsets.zip(&fitted).map(|(x, db)| x * db).sum::<f32>()
}

struct Judge(Vec<(Transform, Transform)>);

impl Judge {
    fn new() -> Self {
        let sizes = T60S.map(|t60| (4096 + (t60 * 40_000.0) as usize).next_power_of_two());
        Self(sizes.into_iter().map(|size| (Transform::new(size), Transform::new(size / DECIMATION))).collect())
    }

    /// Sums the fourth powers of the errors over their limits, for the mid alone and with the side.
    /// Gives up once that passes `best`.
    fn score<N: Network>(&self, network: impl Fn(u32) -> N, best: f32) -> f32 {
        let (mut networks, mut score) = (RATES.map(network), 0.0);
        for (t60, (full, decimated)) in T60S.into_iter().zip(&self.0) {
            for (network, rate) in networks.iter_mut().zip(RATES) {
                let spectra =
                    click_response(network, t60, full.size() - 1024, rate).map(|output| full.forward(&output));
                for (centre, limit) in OCTAVES {
                    // A causal Butterworth band-pass of the eighth order, as measuring tools use.
                    let band_pass = |(bin, hz): (&Complex32, f32)| {
                        let s = Complex32::new(0.0, 2f32.sqrt() * (hz / centre - centre / hz.max(1.0)));
                        bin / ((s * s + 0.7654 * s + 1.0) * (s * s + 1.8478 * s + 1.0))
                    };
                    let mut energies = vec![0.0; decimated.size()];
                    for spectrum in &spectra {
                        let band = spectrum.iter().zip(full.frequencies(rate)).take(decimated.bins()).map(band_pass);
                        energies
                            .iter_mut()
                            .zip(decimated.inverse(band.collect()))
                            .for_each(|(sum, sample)| *sum += sample * sample);
                        score += ((t30(&energies, rate as f32 / DECIMATION as f32) / t60 - 1.0) / limit).powi(4);
                    }
                }
            }
            if score > best {
                break;
            }
        }
        score
    }

    fn best<N: Network>(&self, tries: u64, network: impl Fn(u64, u32) -> N) -> (u64, f32) {
        (0..tries).fold((0, f32::MAX), |best, seed| {
            let score = self.score(|rate| network(seed, rate), best.1);
            if score < best.1 { (seed, score) } else { best }
        })
    }
}

#[test]
#[ignore = "takes a minute"]
fn seed_search_for_time() {
    let (seed, score) = Judge::new().best(4000, TimeNetwork::<LINES>::new);
    assert_eq!(seed, super::networks::TIME_SEED, "the best seed scores {score}");
}

#[test]
#[ignore = "takes a minute"]
fn seed_search_for_bank() {
    let (judge, mut seeds, mut score) = (Judge::new(), [0; BANK_SEEDS.len()], 0.0);
    for (band, tries) in [(0, 300), (1, 150), (2, 50), (3, 50), (4, 30), (5, 30), (6, 30), (7, 30), (0, 300)] {
        (seeds[band], score) = judge.best(tries, |seed, rate| {
            let mut tried = seeds;
            tried[band] = seed;
            BankNetwork::<LINES>::new(&tried, 1, rate)
        });
    }
    assert_eq!(seeds, BANK_SEEDS, "the best seeds score {score}");
}
