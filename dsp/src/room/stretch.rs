//! Stretches diffuse sound in time, which scales its decay in every band without measuring it.

use std::f32::consts::{SQRT_2, TAU};

use crate::signal::BinauralIr;
use crate::signal::spectrum::Complex32;
use crate::signal::stft::Stft;
use crate::signal::tick;

const FRAME_TICKS: usize = 32;

/// Random phases keep repeated frames from combing. Every response gets the same ones, so that
/// the coherence between ears and between speakers survives.
pub(super) fn stretch(tails: &mut [BinauralIr], factor: f32, rate: u32) {
    let stft = Stft::new(FRAME_TICKS * tick(rate));
    let length = (tails[0][0].len() as f32 * factor).ceil() as usize;
    let mut random = fastrand::Rng::with_seed(0);
    // A frame with random phases loses half its energy to the window on the way out.
    let mut turn = || Complex32::from_polar(SQRT_2, TAU * random.f32());
    let turns: Vec<Vec<Complex32>> =
        (1..stft.frames(length)).map(|_| (0..=stft.hop()).map(|_| turn()).collect()).collect();
    for tail in tails.iter_mut().flatten() {
        let later = turns.iter().enumerate().map(|(index, turns)| {
            let centre = (((index + 1) * stft.hop()) as f32 / factor) as usize;
            stft.frame_at(tail, centre.max(stft.hop())).into_iter().zip(turns).map(|(bin, turn)| bin * turn).collect()
        });
        // The first frame stays as it is, and with it the join to the early part.
        *tail = stft.synthesise([stft.frame_at(tail, 0)].into_iter().chain(later), length);
    }
}
