//! Makes a still speaker's response from the measurements around it, just as a moving sound is made: the direct
//! sound by the HRIR interpolator, and the reflections by amplitude panning.

use super::alignment::Alignment;
use super::conversion::Conversion;
use super::hrir::DirectWindow;
use super::recipe::Share;
use crate::error::Error;
use crate::geometry::Direction;
use crate::panning::moving::{SHELF_HZ, shelved};
use crate::panning::vbap::SpeakerGains;
use crate::signal::one_pole::OnePole;
use crate::signal::spectrum::{excerpt, samples_in};
use crate::signal::{BinauralIr, add_scaled};

/// Silence is put before the responses meanwhile, as the interpolator reaches ahead of their first sound.
const PADDING_MS: f32 = 2.0;

/// One of the measurements around the speaker.
pub(super) struct Neighbour<'a> {
    pub share: Share,
    pub direction: Direction,
    /// Its response as it was measured, and once converted.
    pub measured: &'a BinauralIr,
    pub ears: &'a BinauralIr,
    pub alignment: Alignment,
}

/// The time and the levels of a speaker between its neighbours.
pub(super) fn blended_alignment(neighbours: &[Neighbour]) -> Alignment {
    let total: f32 = neighbours.iter().map(|part| part.share.weight).sum();
    let mean = |value: fn(Alignment) -> f32| {
        neighbours.iter().map(|part| part.share.weight * value(part.alignment)).sum::<f32>() / total
    };
    Alignment {
        advance: mean(|alignment| alignment.advance as f32).round() as isize,
        direct_level: mean(|alignment| alignment.direct_level),
        room_level: mean(|alignment| alignment.room_level),
    }
}

/// The converted responses are all of one length. `hrir_ms` is their length if they are anechoic.
pub(super) fn blend(
    neighbours: &[Neighbour],
    hrir_ms: Option<f32>,
    conversion: Conversion,
) -> Result<BinauralIr, Error> {
    if let [only] = neighbours {
        return Ok(only.ears.clone());
    }
    let [_, rate] = conversion.rates;
    let own = blended_alignment(neighbours);
    let padding = samples_in(PADDING_MS, rate);
    let length = padding + neighbours[0].ears[0].len();
    let in_step = |part: &Neighbour| {
        let start = part.alignment.advance - own.advance - padding as isize;
        part.ears.each_ref().map(|ear| excerpt(ear, start, length))
    };
    let responses: Vec<BinauralIr> = neighbours.iter().map(in_step).collect();

    let padded = Conversion { lead: conversion.lead + padding, ..conversion };
    let mut window = DirectWindow::new(padded, hrir_ms, vec![1.0]);
    let mut weights = SpeakerGains::default();
    let mut gains = SpeakerGains::default();
    for (part, index) in neighbours.iter().zip(0..) {
        let advance = part.alignment.advance - own.advance;
        window.add(part.direction, part.measured, Alignment { advance, ..part.alignment });
        weights.add(index, part.share.weight);
        gains.add(index, part.share.gain);
    }
    let interpolator = window.finish()?;

    // What the window leaves of an HRIR is much alike from one direction to the next, unlike a room's reflections.
    let (gains, bass) = if hrir_ms.is_some() { (weights, 1.0) } else { shelved(gains) };
    let mut blended = [0, 1].map(|_| vec![0.0; length]);
    for ((part, ears), (index, gain)) in neighbours.iter().zip(&responses).zip(gains.iter()) {
        let mut alone = SpeakerGains::default();
        alone.add(index as u16, 1.0);
        let gain = gain * own.room_level / part.alignment.room_level;
        for ((sum, ear), direct) in blended.iter_mut().zip(ears).zip(interpolator.mixed_response(&alone)) {
            add_scaled(sum, ear, gain);
            add_scaled(sum, &direct, -gain * part.alignment.direct_level);
        }
    }
    for (ear, direct) in blended.iter_mut().zip(interpolator.mixed_response(&weights)) {
        let mut lows = ear.clone();
        OnePole::new(SHELF_HZ, rate).process(&mut lows);
        add_scaled(ear, &lows, bass - 1.0);
        add_scaled(ear, &direct, own.direct_level);
        ear.drain(..padding);
    }
    Ok(blended)
}
