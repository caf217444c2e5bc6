//! Scales the decay time of diffuse sound in every band, without measuring it.
//!
//! The tails' envelope over time and frequency is stretched, and their noise stays where it is. So neighbouring
//! factors sound alike, down to the level of a held note.

use std::f32::consts::{SQRT_2, TAU};

use crate::signal::spectrum::{Complex32, smooth};
use crate::signal::stft::Stft;
use crate::signal::{BinauralIr, tick};

const FRAME_TICKS: usize = 32;
/// The envelope is smoothed over this many octaves, and over so many frames either way.
const OCTAVES: f32 = 2.0 / 3.0;
const REACH: usize = 4;
/// No frame counts as more than this many times the envelope's power, so that a lone echo is never amplified.
const CREST: f32 = 4.0;

type Frames = Vec<Vec<Complex32>>;

pub(super) fn stretch(tails: &mut [BinauralIr], factor: f32, rate: u32) {
    let stft = Stft::new(FRAME_TICKS * tick(rate));
    let length = (tails[0][0].len() as f32 * factor).ceil() as usize;
    let spectra: Vec<Frames> = tails.iter().flatten().map(|tail| stft.analyse(tail).collect()).collect();
    let envelope = log_envelope(&spectra);

    // The second half may be a measurement's noise, so the second quarter is used again in its place and beyond.
    // Random phases keep the repeats from combing. All tails get the same ones, which keeps their coherence.
    let clean = (envelope.len() / 2).max(2);
    let mut random = fastrand::Rng::with_seed(0);
    let mut plan: Vec<(usize, Vec<Complex32>)> = Vec::new();
    for frame in 0..stft.frames(length) {
        let source = if frame < clean { frame } else { clean / 2 + (frame - clean) % (clean - clean / 2) };
        let time = (frame as f32 / factor).min((envelope.len() - 1) as f32);
        let [before, after] = [time.floor(), time.ceil()].map(|whole| &envelope[whole as usize]);
        let gain = |bin: usize| {
            let wanted = before[bin] + time.fract() * (after[bin] - before[bin]);
            let gain = (0.5 * (wanted - envelope[source][bin])).exp();
            // A frame with random phases loses half its energy to the window on the way out.
            if frame < clean { gain.into() } else { Complex32::from_polar(SQRT_2 * gain, TAU * random.f32()) }
        };
        plan.push((source, (0..=stft.hop()).map(gain).collect()));
    }
    for (tail, frames) in tails.iter_mut().flatten().zip(spectra) {
        let scaled = |(source, gains): &(usize, Vec<Complex32>)| {
            frames[*source].iter().zip(gains).map(|(bin, gain)| bin * gain).collect()
        };
        *tail = stft.synthesise(plan.iter().map(scaled), length);
    }
}

/// The logarithm of all tails' smoothed power, by frame and bin.
fn log_envelope(spectra: &[Frames]) -> Vec<Vec<f32>> {
    let count = spectra[0].len();
    let bins = spectra[0][0].len();
    let mut logs: Vec<Vec<f32>> = Vec::new();
    for frame in 0..count {
        let mut powers = vec![0.0; bins];
        for frames in spectra {
            for (power, bin) in powers.iter_mut().zip(&frames[frame]) {
                *power += bin.norm_sqr();
            }
        }
        // The first frame is centred on the first sample, so half of it is empty.
        let share = if frame == 0 { 0.5 } else { 1.0 };
        logs.push(smooth(&powers, OCTAVES).iter().map(|power| (power / share).max(1e-30).ln()).collect());
    }
    // A symmetric mean of logarithms leaves an exponential decay as it is.
    let smoothed = |frame: usize| {
        let reach = REACH.min(frame).min(count - 1 - frame);
        let near = &logs[frame - reach..=frame + reach];
        let mean = |bin: usize| near.iter().map(|logs| logs[bin]).sum::<f32>() / near.len() as f32;
        (0..bins).map(|bin| mean(bin).max(logs[frame][bin] - CREST.ln())).collect()
    };
    (0..count).map(smoothed).collect()
}
