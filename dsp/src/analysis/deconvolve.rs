//! Divides a recording by the signal that was played.

use crate::eq::Curve;
use crate::error::Error;
use crate::room::{BLOCK_MS, NoiseFloor};
use crate::signal::RATES;
use crate::signal::peak;
use crate::signal::resample::resample;
use crate::signal::spectrum::{
    Complex32, SharedPlans, Transform, energy, fade_out, fast_size, ramp, samples_in, smooth,
};

/// The division is regularised where the sweep has less than this share of its usual power.
const WEAK: f32 = 1e-3;
/// This much is kept before the sound arrives.
const LEAD_MS: f32 = 5.0;
/// The sound may arrive this long before its peak.
const RISE_MS: f32 = 50.0;
/// The shortest and the longest response.
const SECONDS: [f32; 2] = [0.25, 10.0];
/// The loudest 5 ms over the noise: below the first there is no response, below the second a poor one.
const FOUND_DB: f32 = 15.0;
const CLEAN_DB: f32 = 50.0;
/// A treble that arrives this far from the midrange points to the wrong sweep, as no room parts them so much.
const SMEAR_MS: f32 = 150.0;

/// The impulse responses that [`deconvolve`] found, and how good they are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deconvolved {
    /// One response for each channel. They start 5 ms before the first sound, and end in the noise.
    pub responses: Vec<Vec<f32>>,
    /// The loudest 5 ms over the noise.
    pub range_db: f32,
    /// What is doubtful about the recording, each with its remedy.
    pub warnings: Vec<String>,
}

/// Finds the impulse responses in a recording of a sweep, by regularised division of their spectra.
///
/// `sweep` is what was played, at `sweep_rate`. `microphones` holds the frequency responses to take out: none, one
/// for all channels, or one for each.
pub fn deconvolve(
    recording: &[Vec<f32>],
    rate: u32,
    sweep: &[f32],
    sweep_rate: u32,
    microphones: &[Curve],
) -> Result<Deconvolved, Error> {
    let _plans = SharedPlans::new();
    let refuse = |cause: &str| Err(Error::Stream(cause.into()));
    let is_sound = |samples: &[f32]| peak(samples) > 1e-9 && peak(samples) < 1e6;
    if !(RATES.contains(&rate) && RATES.contains(&sweep_rate) && is_sound(sweep)) {
        return refuse("its sweep is silent, holds NaN or infinity, or has an unusable sample rate");
    }
    if !is_sound(&recording.concat()) {
        return refuse("it is silent, or holds NaN or infinity; check the input and record it again");
    }
    if microphones.len() > 1 && microphones.len() != recording.len() {
        return refuse("its channels are not as many as the calibration files; give one for all, or one for each");
    }
    let sweep = sounding_part(sweep, sweep_rate, rate);
    let frames = recording.iter().map(Vec::len).max().unwrap_or(0);
    if frames < sweep.len() * 9 / 10 {
        return refuse("it is shorter than the sweep; record all of it, or name the sweep that was played");
    }

    let transform = Transform::new(2 * fast_size((frames + sweep.len()).div_ceil(2)));
    let inverse = inverse(&transform.forward(&sweep));
    let spectrum = |(channel, samples): (usize, &Vec<f32>)| {
        let mut spectrum = product(transform.forward(samples), &inverse);
        if let Some(curve) = microphones.get(channel).or(microphones.first()) {
            let gains = transform.frequencies(rate).map(|hz| 10f32.powf(-curve.at(hz).clamp(-60.0, 60.0) / 20.0));
            spectrum = product(spectrum, &transform.minimum_phase(gains));
        }
        spectrum
    };
    let spectra: Vec<Vec<Complex32>> = recording.iter().enumerate().map(spectrum).collect();
    let whole: Vec<Vec<f32>> = spectra.iter().map(|spectrum| transform.inverse(spectrum.clone())).collect();
    let loudest = (0..whole.len()).max_by(|&a, &b| peak(&whole[a]).total_cmp(&peak(&whole[b]))).unwrap_or(0);

    let start = (arrival(&whole, loudest, rate) + transform.size() - samples_in(LEAD_MS, rate)) % transform.size();
    // Later than this, the recording had stopped before the end of the sweep could ring out.
    let recorded = frames.saturating_sub(sweep.len() + if start < frames { start } else { 0 });
    let length = recorded.clamp((SECONDS[0] * rate as f32) as usize, (SECONDS[1] * rate as f32) as usize);
    let mut responses: Vec<Vec<f32>> =
        whole.iter().map(|samples| samples.iter().cycle().skip(start).take(length).copied().collect()).collect();
    let range_db = cut_at_noise(&mut responses, rate);
    if range_db < FOUND_DB {
        return refuse("no response to the sweep stands out of its noise; name the sweep that was played");
    }

    let treble_lag =
        peak_in(&spectra[loudest], 3000.0, &transform, rate) - peak_in(&spectra[loudest], 600.0, &transform, rate);
    let warnings = [
        (recording.iter().any(|channel| is_clipped(channel)))
            .then(|| "it is clipped, which distorts the response; lower the level and record it again".into()),
        (range_db < CLEAN_DB).then(|| {
            format!("it is noisy: the response is only {range_db:.0} dB above the noise; play louder or longer")
        }),
        (treble_lag.unsigned_abs() > samples_in(SMEAR_MS, rate))
            .then(|| "its treble and midrange arrive far apart; check that this is the sweep that was played".into()),
    ];
    Ok(Deconvolved { responses, range_db, warnings: warnings.into_iter().flatten().collect() })
}

/// The sweep without the silence around it, and at the recording's rate.
fn sounding_part(sweep: &[f32], from: u32, to: u32) -> Vec<f32> {
    let threshold = 1e-5 * peak(sweep);
    let is_loud = |sample: &f32| sample.abs() > threshold;
    let part = &sweep[sweep.iter().position(is_loud).unwrap_or(0)..=sweep.iter().rposition(is_loud).unwrap_or(0)];
    let mut pair = [[part.to_vec(), vec![0.0; part.len()]]];
    resample(&mut pair, from, to);
    // A response keeps its sum when it is resampled, and a signal its amplitude.
    pair[0][0].iter().map(|sample| sample * to as f32 / from as f32).collect()
}

/// The regularised inverse S* / (|S|² + ε) of the sweep's spectrum S. ε is [`WEAK`] times the usual power, which is
/// that of a white or of a pink signal, whichever fits closer above the sweep.
fn inverse(sweep: &[Complex32]) -> Vec<Complex32> {
    let powers = smooth(&sweep.iter().map(Complex32::norm_sqr).collect::<Vec<_>>(), 0.5);
    let white = powers.iter().copied().fold(0.0, f32::max);
    let pink = powers.iter().enumerate().map(|(bin, power)| power * bin as f32).fold(0.0, f32::max);
    let inverse =
        |(bin, value): (usize, &Complex32)| value.conj() / (value.norm_sqr() + WEAK * white.min(pink / bin as f32));
    sweep.iter().enumerate().map(inverse).collect()
}

fn product(mut spectrum: Vec<Complex32>, other: &[Complex32]) -> Vec<Complex32> {
    for (bin, factor) in spectrum.iter_mut().zip(other) {
        *bin *= factor;
    }
    spectrum
}

fn peak_at(samples: &[f32]) -> usize {
    let top = peak(samples);
    samples.iter().position(|sample| sample.abs() == top).unwrap_or(0)
}

/// The first sample within 20 dB of the peak, in any channel. Time runs in a circle here.
fn arrival(responses: &[Vec<f32>], loudest: usize, rate: u32) -> usize {
    let size = responses[0].len();
    let top = peak_at(&responses[loudest]);
    let threshold = 0.1 * responses[loudest][top].abs();
    let mut before = (0..=samples_in(RISE_MS, rate).min(size)).rev().map(|early| (top + size - early) % size);
    before.find(|&at| responses.iter().any(|samples| samples[at].abs() > threshold)).unwrap_or(top)
}

/// The time of the peak in the two octaves around `hz`, from minus to plus half the transform.
fn peak_in(spectrum: &[Complex32], hz: f32, transform: &Transform, rate: u32) -> isize {
    let shares = transform.frequencies(rate).map(|at| ramp(at, hz / 2.0, hz) * ramp(at, 2.0 * hz, hz));
    let at = peak_at(&transform.inverse(spectrum.iter().zip(shares).map(|(bin, share)| bin * share).collect()));
    at as isize - if at > transform.size() * 3 / 4 { transform.size() as isize } else { 0 }
}

/// Fades both ends, the last a little after the decay has sunk into the noise. Returns how far down that is.
fn cut_at_noise(responses: &mut [Vec<f32>], rate: u32) -> f32 {
    let block = samples_in(BLOCK_MS, rate);
    let in_block = |index: usize| responses.iter().map(|samples| energy(&samples[index * block..][..block])).sum();
    let energies: Vec<f64> = (0..responses[0].len() / block).map(in_block).collect();
    let floor = NoiseFloor::find(&energies);
    let last = &energies[energies.len() * 3 / 4..];
    let noise = floor.as_ref().map_or(last.iter().sum::<f64>() / last.len() as f64, |floor| floor.energy);
    // The bass of a clean, short response rings on beneath the sum of all bands.
    let shortest = (1000.0 * SECONDS[0] / BLOCK_MS) as usize;
    let end = floor.map_or(energies.len(), |floor| (floor.reached + 2 * floor.blocks_per_10_db).max(shortest));
    for samples in responses {
        samples.truncate(end * block);
        let length = samples.len();
        let lead = samples_in(LEAD_MS / 2.0, rate);
        fade_out(samples, length / 10);
        for (at, sample) in samples[..lead].iter_mut().enumerate() {
            *sample *= ramp(at as f32, 0.0, lead as f32);
        }
    }
    10.0 * (energies.iter().copied().fold(0.0, f64::max) / noise.max(1e-30)).log10() as f32
}

/// Looks for flat tops that begin with a corner, at whatever level the recording was saved.
fn is_clipped(samples: &[f32]) -> bool {
    let top = peak(samples);
    let is_flat = |run: &&[f32]| {
        (run[0] - run[1]).abs() > 5e-3 * top
            && run[1].abs() > 0.98 * top
            && run[2..].iter().all(|sample| (sample - run[1]).abs() < 5e-5 * top)
    };
    samples.windows(4).filter(is_flat).count() >= 3
}
