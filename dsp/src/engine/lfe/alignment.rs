//! Chooses the LFE's polarity and delay for a room, as one aligns a subwoofer with the main speakers.
//!
//! The low-pass lags by half a period at its cutoff, and no causal filter with its magnitude lags less. A room's
//! speakers have a phase of their own. So no one choice adds to them in every room.

use std::f32::consts::{FRAC_1_SQRT_2, TAU};

use super::{CUTOFF_HZ, QS};
use crate::params::{Param, Settings};
use crate::room::SpeakerResponses;
use crate::room::measure::Band;
use crate::signal::spectrum::{Complex32, Transform, fast_size, samples_in};

/// Delays up to half a period at the cutoff reach every phase there, with the two polarities.
const DELAY_STEP_MS: f32 = 0.25;
const DELAY_STEPS: u8 = 16;

/// The sum is judged in sixths of an octave over this range.
const RANGE_HZ: [f32; 2] = [31.5, 200.0];

#[derive(Clone, Copy)]
pub(in crate::engine) struct LfeAlignment {
    /// In samples after the input.
    pub delay: usize,
    /// Each ear's share of one speaker of the room, negative where the LFE is inverted.
    pub gain: f32,
}

impl LfeAlignment {
    /// The choice that loses least in any band, against the louder of the two alone, when the LFE at its default level
    /// and the speaker nearest the front carry one signal.
    pub fn new(responses: &SpeakerResponses) -> Self {
        let plain = Self { delay: responses.direct, gain: responses.loudness_gain * FRAC_1_SQRT_2 };
        let Some(ears) = responses.front.map(|front| &responses.ears[front]) else { return plain };
        let rate = responses.rate;
        let transform = Transform::new(2 * fast_size(ears[0].len().max(rate as usize / 2).div_ceil(2)));
        let spectra = ears.each_ref().map(|ear| transform.forward(ear));
        let frequencies: Vec<f32> = transform.frequencies(rate).take_while(|&hz| hz < 2.0 * RANGE_HZ[1]).collect();
        let level = Settings::default().amplitude(Param::LFE_GAIN);

        let sum_over_louder = |choice: Self, band: &Band| {
            let [mut sum, mut speaker, mut lfe] = [0.0; 3];
            for (bin, &hz) in frequencies.iter().enumerate().filter(|(_, hz)| (band.low..band.high).contains(hz)) {
                let lag = Complex32::cis(-TAU * hz * choice.delay as f32 / rate as f32);
                let added = level * choice.gain * low_pass(hz) * lag;
                for ear in &spectra {
                    sum += (ear[bin] + added).norm_sqr();
                    speaker += ear[bin].norm_sqr();
                    lfe += added.norm_sqr();
                }
            }
            sum / f32::max(speaker, lfe)
        };
        let bands = Band::series(RANGE_HZ[0], RANGE_HZ[1], 6, rate);
        let worst = |choice: Self| bands.iter().map(|band| sum_over_louder(choice, band)).fold(f32::MAX, f32::min);
        let mut best = (worst(plain), plain);
        for step in 0..=DELAY_STEPS {
            let delay = plain.delay + samples_in(f32::from(step) * DELAY_STEP_MS, rate);
            for choice in [plain.gain, -plain.gain].map(|gain| Self { delay, gain }) {
                let score = worst(choice);
                if score > best.0 {
                    best = (score, choice);
                }
            }
        }
        best.1
    }
}

fn low_pass(hz: f32) -> Complex32 {
    let s = Complex32::new(0.0, hz / CUTOFF_HZ as f32);
    QS.iter().map(|&q| (s * s + s / q as f32 + 1.0).inv()).product()
}
