//! Test signals, and measures of what comes back.

use crate::RATE;
use std::f64::consts::{PI, TAU};

/// Channels of equal length.
pub type Audio = Vec<Vec<f32>>;

/// [`tones`] repeat after this many frames, and so does a settled plugin's output.
pub const PERIOD: usize = RATE as usize / 10;

/// Rounding alone stays below this [`residual_db`].
pub const SAME_DB: f64 = -100.0;

/// The [`roughness`] that counts as a click. A step of 1 % of the peak reaches it.
pub const CLICK: f32 = 0.01;

pub fn noise(channels: usize, frames: usize, seed: u64) -> Audio {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..channels).map(|_| (0..frames).map(|_| 0.1 * (random.f32() - 0.5)).collect()).collect()
}

/// A low tone on each channel, against which any click stands out. They fade in over the first
/// period, so any later period can be looped.
pub fn tones(channels: usize, periods: usize) -> Audio {
    let sample = |channel: usize, frame: usize| {
        let along = frame as f64 / PERIOD as f64;
        let fade = 0.5 - 0.5 * (PI * along.min(1.0)).cos();
        let cycles = (7 + (channel + 5) % 24) as f64;
        (0.03 * fade * (TAU * cycles * along + 1.0 + channel as f64).sin()) as f32
    };
    (0..channels).map(|channel| (0..periods * PERIOD).map(|frame| sample(channel, frame)).collect()).collect()
}

/// `frames` frames from `start`, with silence past the end.
pub fn excerpt(audio: &Audio, start: usize, frames: usize) -> Audio {
    let cut = |channel: &Vec<f32>| (start..start + frames).map(|at| *channel.get(at).unwrap_or(&0.0)).collect();
    audio.iter().map(cut).collect()
}

pub fn append(audio: &mut Audio, more: &Audio) {
    for (channel, more) in audio.iter_mut().zip(more) {
        channel.extend(more);
    }
}

/// The largest magnitude, or NaN if there is one.
pub fn peak(audio: &Audio) -> f32 {
    audio.iter().flatten().map(|sample| sample.abs()).max_by(f32::total_cmp).unwrap_or(0.0)
}

/// The energy of the difference relative to that of the reference, over the length of `audio`.
pub fn residual_db(audio: &Audio, reference: &Audio) -> f64 {
    assert_eq!(audio.len(), reference.len());
    let reference = excerpt(reference, 0, audio[0].len());
    let (mut error, mut energy) = (0.0, 0.0);
    for (&sample, &wanted) in audio.iter().flatten().zip(reference.iter().flatten()) {
        error += f64::from(sample - wanted).powi(2);
        energy += f64::from(wanted).powi(2);
    }
    assert!(energy > 0.0, "the reference is silent");
    10.0 * (error / energy).log10()
}

#[track_caller]
pub fn assert_same(audio: &Audio, reference: &Audio, what: &str) {
    let residual = residual_db(audio, reference);
    assert!(residual < SAME_DB, "{what}: they differ by {residual:.1} dB");
}

/// The largest second difference relative to the peak: small for [`tones`], large for a step.
pub fn roughness(audio: &Audio) -> f32 {
    let bends = |channel: &Vec<f32>| channel.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]).collect();
    peak(&audio.iter().map(bends).collect()) / peak(audio)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_a_decibel_without_smoothing_is_a_click_and_the_tones_are_not() {
        let mut audio = tones(24, 3);
        assert!(roughness(&audio) < CLICK / 5.0);
        audio[0][2 * PERIOD..].iter_mut().for_each(|sample| *sample *= 0.944);
        assert!(roughness(&audio) > CLICK);
    }
}
