//! Builds the FDN tail for a room and its speakers.

use std::f32::consts::SQRT_2;

use super::bank::BankNetwork;
use super::curves::{Curves, bands, log_mean};
use super::imitate::{imitate_in_bank, imitate_in_time, measure, respond};
use super::input_mix::{InputMix, NetworkInput, Send};
use super::lines::{LINES, Network};
use super::networks::{BANK_SEEDS, TIME_SEED};
use super::quadrature::Quadrature;
use super::reverb::Reverb;
use super::time::TimeNetwork;
use super::{FdnTail, Form, deep_bass};
use crate::convolver::{Convolver, Filter};
use crate::geometry::SPEED_OF_SOUND;
use crate::params::choice::{FdnInput, FdnKind, FdnSource};
use crate::params::{Param, Settings};
use crate::reverb::content_gain::ContentGain;
use crate::room::SpeakerPosition;
use crate::room::measure::band_energies;
use crate::room::split::Parts;
use crate::signal::delay::Delay;
use crate::signal::smoother::Smoother;
use crate::signal::spectrum::{energy, fade_out};

impl FdnTail {
    /// None where the room is to be imitated and has no tail.
    pub(in crate::reverb) fn design(
        parts: &mut Parts,
        positions: &[SpeakerPosition],
        settings: &Settings,
        block_size: usize,
        max_block: usize,
    ) -> Option<Self> {
        let (rate, kind) = (parts.rate, settings.chosen());
        let input_count = match settings.chosen() {
            FdnInput::Mono => 1,
            FdnInput::LeftRight => 2,
        };
        let is_mono = input_count == 1;
        let network = || -> Box<dyn Network> {
            match kind {
                FdnKind::Time => Box::new(TimeNetwork::<LINES>::new(TIME_SEED, rate)),
                FdnKind::Bank | FdnKind::Captured => {
                    Box::new(BankNetwork::<LINES>::new(&BANK_SEEDS, input_count, rate))
                }
            }
        };
        let (mut reverb, log_early) = match settings.chosen() {
            FdnSource::Manual => {
                let log_early =
                    log_mean(&band_energies(&parts.early, 0..usize::MAX, &bands(rate), rate), positions.len());
                (Reverb::new(network(), Curves::manual(settings, &log_early), rate), Some(log_early))
            }
            FdnSource::Room => {
                let room = measure(&parts.late, rate)?;
                let reverb = match kind {
                    FdnKind::Time => imitate_in_time(&room, rate),
                    FdnKind::Bank | FdnKind::Captured => imitate_in_bank(&room, input_count, rate),
                };
                (reverb, None)
            }
        };

        let high_pass = log_early.is_none().then(|| {
            let length = reverb.length() / 2;
            deep_bass::limit(parts, &respond(&mut reverb, [1.0; 2], length))
        });
        let pre_delay = Delay::new(parts.late_start.saturating_sub(reverb.latency()));
        let inputs = vec![NetworkInput { pre_delay, high_pass: high_pass.flatten() }; input_count];
        Some(Self {
            input_mix: input_mix(parts, positions, inputs, settings.is_on(Param::FDN_CONTENT_GAIN), max_block),
            form: match kind {
                FdnKind::Captured => capture(&mut reverb, is_mono, block_size, max_block),
                FdnKind::Bank | FdnKind::Time => Form::Live(Box::new(reverb)),
            },
            log_early,
        })
    }
}

fn input_mix(
    parts: &Parts,
    positions: &[SpeakerPosition],
    inputs: Vec<NetworkInput>,
    has_content_gain: bool,
    max_block: usize,
) -> InputMix {
    let rate = parts.rate;
    let in_quadrature = has_content_gain && inputs.len() == 1;
    let sums = if in_quadrature { 2 } else { inputs.len() };
    let panned = |(position, weight): (&SpeakerPosition, f32)| match inputs.len() {
        1 if in_quadrature => position.pan().map(|pan| weight * pan),
        1 => [weight; 2],
        _ => position.pan().map(|pan| SQRT_2 * weight * pan),
    };
    let gains: Vec<[f32; 2]> = positions.iter().zip(weights(parts, positions)).map(panned).collect();
    let content_gain = has_content_gain.then(|| {
        if in_quadrature {
            return ContentGain::in_quadrature(&gains, rate);
        }
        ContentGain::new((0..sums).map(|side| gains.iter().map(|gains| gains[side]).collect()).collect(), rate)
    });

    let silence = vec![0.0; content_gain.as_ref().map_or(max_block, ContentGain::hop)];
    let farthest = positions.iter().map(|position| position.metres).fold(0.0, f32::max);
    let send = |(position, gains): (&SpeakerPosition, [f32; 2])| Send {
        gains,
        delay: Delay::new(((farthest - position.metres) / SPEED_OF_SOUND * rate as f32).round() as usize),
        polarity: Smoother::new(1.0, rate),
        samples: silence.clone(),
    };
    InputMix {
        sends: positions.iter().zip(gains).map(send).collect(),
        inputs,
        quadrature: in_quadrature.then(|| Quadrature::new(rate)),
        content_gain,
        sums: vec![silence; sums],
        clock: 0,
    }
}

/// A speaker's weight is that of its own tail, where the room has one.
fn weights(parts: &Parts, positions: &[SpeakerPosition]) -> Vec<f32> {
    let energies: Vec<f64> = parts.late.iter().map(|[left, right]| energy(left) + energy(right)).collect();
    let mean = energies.iter().sum::<f64>() / energies.len() as f64;
    let has_tails = parts.has_tail() && mean > 0.0;
    let weight = |(position, energy): (&SpeakerPosition, f64)| {
        position.late_gain * if has_tails { (energy / mean).sqrt() as f32 } else { 1.0 }
    };
    positions.iter().zip(energies).map(weight).collect()
}

fn capture(reverb: &mut Reverb, is_mono: bool, block_size: usize, max_block: usize) -> Form {
    let clicks: &[[f32; 2]] = if is_mono { &[[1.0, 1.0]] } else { &[[1.0, 0.0], [0.0, 1.0]] };
    let length = reverb.length();
    let mut responses: Vec<Vec<f32>> = clicks.iter().flat_map(|&clicks| respond(reverb, clicks, length)).collect();
    responses.iter_mut().for_each(|taps| fade_out(taps, length / 20));
    let filters: Vec<_> = responses
        .iter()
        .enumerate()
        .map(|(index, taps)| Filter { input: index / 2, output: index % 2, delay: 0, taps })
        .collect();
    Form::Captured {
        convolver: Box::new(Convolver::new(&filters, block_size)),
        ears: [0, 1].map(|_| vec![0.0; max_block]),
    }
}
