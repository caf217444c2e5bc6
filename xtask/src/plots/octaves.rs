//! Measures a rendered tail in octaves, with none of the code that the engine designs it by.

use anyhow::Result;
use auricle_dsp::BinauralIr;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex;
use std::f32::consts::SQRT_2;

pub(super) const CENTRES: [f32; 7] = [125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0];

pub(super) struct Figures {
    pub(super) t60: f32,
    pub(super) dlr_db: f32,
    pub(super) coherence: f32,
}

type Spectrum = Vec<Complex<f32>>;

/// The tail is `whole` less `early`. Each figure pools all the speakers.
pub(super) fn measure(early: &[BinauralIr], whole: &[BinauralIr], rate: u32) -> Result<Vec<Figures>> {
    let length = whole.iter().chain(early).flatten().map(Vec::len).max().unwrap_or(0);
    let size = (length + rate as usize / 4).next_power_of_two();
    let mut planner = RealFftPlanner::<f32>::new();
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    let transform = |samples: &Vec<f32>| -> Result<Spectrum> {
        let (mut padded, mut spectrum) = (samples.clone(), forward.make_output_vec());
        padded.resize(size, 0.0);
        forward.process(&mut padded, &mut spectrum)?;
        Ok(spectrum)
    };
    let early: Vec<Spectrum> = early.iter().flatten().map(transform).collect::<Result<_>>()?;
    let mut late: Vec<Spectrum> = whole.iter().flatten().map(transform).collect::<Result<_>>()?;
    late.iter_mut().flatten().zip(early.iter().flatten()).for_each(|(late, early)| *late -= early);

    let octave = |centre: f32| {
        let middle = centre * size as f32 / rate as f32;
        let bins = (middle / SQRT_2) as usize..(middle * SQRT_2) as usize;
        let product = |spectra: &[Spectrum], [a, b]: [usize; 2]| -> f32 {
            let speakers = spectra.chunks(2);
            speakers.map(|ears| bins.clone().map(|bin| (ears[a][bin] * ears[b][bin].conj()).re).sum::<f32>()).sum()
        };
        let [left, right, cross] = [[0, 0], [1, 1], [0, 1]].map(|ears| product(&late, ears));

        // A band with sheer edges would ring for longer than a short tail does.
        let butterworth = |bin: usize| {
            let ratio = bin as f32 / middle;
            (1.0 + (SQRT_2 * (ratio - 1.0 / ratio)).powi(8)).sqrt().recip()
        };
        let (mut power, mut samples) = (vec![0.0; length], inverse.make_output_vec());
        for spectrum in &late {
            let mut band: Spectrum = spectrum.iter().enumerate().map(|(bin, value)| value * butterworth(bin)).collect();
            inverse.process(&mut band, &mut samples)?;
            power.iter_mut().zip(&samples).for_each(|(sum, &sample)| *sum += f64::from(sample).powi(2));
        }
        Ok(Figures {
            t60: decay_frames(power) as f32 / rate as f32,
            dlr_db: 10.0 * ((product(&early, [0, 0]) + product(&early, [1, 1])) / (left + right)).log10(),
            coherence: cross / (left * right).sqrt(),
        })
    };
    CENTRES.into_iter().map(octave).collect()
}

/// How long 60 dB take, by a line through the energy decay curve from -5 to -35 dB.
fn decay_frames(mut power: Vec<f64>) -> f64 {
    (1..power.len()).rev().for_each(|frame| power[frame - 1] += power[frame]);
    let levels = power.iter().map(|remaining| 10.0 * (remaining / power[0]).log10());
    let used: Vec<f64> = levels.filter(|level| (-35.0..-5.0).contains(level)).collect();
    let count = used.len() as f64;
    let moment: f64 = used.iter().enumerate().map(|(frame, level)| (frame as f64 - (count - 1.0) / 2.0) * level).sum();
    -60.0 * count * (count * count - 1.0) / 12.0 / moment
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decaying_noise_has_the_figures_that_it_was_made_with() {
        let (rate, t60) = (48_000, 0.8);
        let mut random = fastrand::Rng::with_seed(1);
        let envelope = |frame: u32| 1e-3f32.powf(frame as f32 / (t60 * rate as f32));
        let mut noise = || -> Vec<f32> { (0..rate).map(|frame| (random.f32() - 0.5) * envelope(frame)).collect() };
        let [common, apart] = [noise(), noise()];
        // Powers of 1 in common and 1/4 apart give a coherence of 0.6.
        let mut whole: BinauralIr =
            [0.5, -0.5].map(|gain| common.iter().zip(&apart).map(|(a, b)| a + gain * b).collect());
        let click = (10.0 * whole[0].iter().map(|sample| sample * sample).sum::<f32>()).sqrt();
        whole.iter_mut().for_each(|ear| ear[0] += click);
        for found in &measure(&[[vec![click], vec![click]]], &[whole], rate).unwrap()[5..] {
            assert!((found.t60 - t60).abs() < 0.04, "{}", found.t60);
            assert!((found.dlr_db - 10.0).abs() < 0.6, "{}", found.dlr_db);
            assert!((found.coherence - 0.6).abs() < 0.08, "{}", found.coherence);
        }
    }
}
