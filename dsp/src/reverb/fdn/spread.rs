//! The objects' reverb: one input, and unrelated outputs of equal energy for any number of speakers.
//!
//! A network gives two unrelated signals. Speakers take them in turn, each through an all-pass of its own.

use super::curves::{ByOctave, Curves, OCTAVES, T60_RANGE, bands, centre};
use super::imitate::log_mean;
use super::lines::LINES;
use super::networks::TIME_SEED;
use super::reverb::Reverb;
use super::time::TimeNetwork;
use crate::convolver::{Convolver, Filter};
use crate::params::{Param, Settings};
use crate::room::measure::band_energies;
use crate::signal::control::period;
use crate::signal::spectrum::{Transform, energy, fade_out, fast_size, samples_in, scale};
use crate::signal::{noise, sounding};

const PRE_DELAY_MS: f32 = 10.0;
const ALL_PASS_MS: f32 = 80.0;
const FLATTENING_ROUNDS: usize = 4;
/// Above this the decay time falls, to half at 16 times the frequency.
const DAMPED_FROM_HZ: f32 = 1000.0;

pub(crate) struct SpreadReverb {
    network: Reverb,
    /// The energy of a click, which is what the speakers get between them.
    log_energy: ByOctave,
    pair: [Vec<f32>; 2],
    all_passes: Convolver,
    speakers: Vec<Vec<f32>>,
    ringing: usize,
}

impl SpreadReverb {
    /// Allocates. No other method does.
    pub fn new(speakers: usize, settings: &Settings, rate: u32, block_size: usize) -> Self {
        let mut click = vec![0.0; rate as usize / 4];
        let silence = click.clone();
        click[rate as usize / 8] = 1.0;
        let log_energy = log_mean(&band_energies(&[[click, silence]], 0..usize::MAX, &bands(rate), rate), 1);
        let (transform, delay) =
            (Transform::new(4 * fast_size(samples_in(ALL_PASS_MS / 2.0, rate))), samples_in(PRE_DELAY_MS, rate));
        let taps: Vec<Vec<f32>> =
            (0..speakers).map(|seed| all_pass(seed as u64, 2.0 / speakers as f64, &transform, rate)).collect();
        let filters: Vec<Filter> =
            taps.iter().enumerate().map(|(output, taps)| Filter { input: output % 2, output, delay, taps }).collect();
        Self {
            network: Reverb::new(
                Box::new(TimeNetwork::<LINES>::new(TIME_SEED, rate)),
                curves(settings, log_energy),
                rate,
            ),
            log_energy,
            pair: [0, 1].map(|_| vec![0.0; period(rate)]),
            all_passes: Convolver::new(&filters, block_size),
            speakers: vec![vec![0.0; period(rate)]; speakers],
            ringing: 0,
        }
    }

    pub fn set(&mut self, settings: &Settings) {
        self.network.set_target(curves(settings, self.log_energy));
    }

    pub fn length(&self) -> usize {
        self.network.length() + self.all_passes.length()
    }

    pub fn restart(&mut self, clock: u64) {
        self.network.restart(clock);
        self.all_passes.restart(clock);
        self.ringing = 0;
    }

    /// Takes at most a period, and gives each speaker's samples unless all are silent.
    pub fn process(&mut self, send: &[f32]) -> Option<&[Vec<f32>]> {
        let frames = send.len();
        self.pair.iter_mut().for_each(|input| input[..frames].copy_from_slice(send));
        self.network.process(&mut self.pair, frames);
        let feeds = self.pair.each_ref().map(|output| sounding(&output[..frames]));
        self.all_passes.process(&feeds, &mut self.speakers, frames);
        self.ringing = if feeds == [None; 2] {
            self.ringing.saturating_sub(frames)
        } else {
            self.all_passes.length() + self.pair[0].len()
        };
        (self.ringing > 0).then_some(&self.speakers)
    }
}

fn curves(settings: &Settings, log_energy: ByOctave) -> Curves {
    let t60 = |octave: usize| settings.get(Param::REVERB_TIME) * (centre(octave) / DAMPED_FROM_HZ).max(1.0).powf(-0.25);
    Curves {
        log_t60: std::array::from_fn(|octave| t60(octave).max(T60_RANGE[0]).ln()),
        log_energy,
        coherence: [0.0; OCTAVES],
    }
}

/// Noise that is made flat and short in turn, with this much energy.
fn all_pass(seed: u64, wanted: f64, transform: &Transform, rate: u32) -> Vec<f32> {
    let length = samples_in(ALL_PASS_MS, rate);
    let mut taps = noise(length, seed);
    fade_out(&mut taps, length);
    for _ in 0..FLATTENING_ROUNDS {
        taps = transform
            .inverse(transform.forward(&taps).into_iter().map(|bin| bin / (bin.norm_sqr() + 1e-20).sqrt()).collect());
        taps.truncate(length);
    }
    let gain = (wanted / energy(&taps)).sqrt();
    scale(&mut taps, gain as f32);
    taps
}
