//! Cuts the direct sound out of responses, for sounds that move.

use super::onset::arrival;
use super::spectrum::{excerpt, fade_out, ramp, samples_in};
use crate::placement::moving::{Aligned, DirectSounds, LEAST_DELAY, SHIFT_TAPS};
use crate::signal::add_scaled;
use crate::signal::control::period;
use crate::signal::fft::SMALLEST;
use crate::signal::simd::dot;
use crate::signal::sinc::Sinc;
use crate::{Direction, Ears, Error};

/// An ear's sound is taken to begin when this share of the energy of the first milliseconds has come, which
/// moves smoothly from one direction to the next. A share of the taps lies before that.
const BEGUN: f32 = 0.1;
const SEARCH_MS: f32 = 2.5;
const LEAD_SHARE: f32 = 0.11;
/// Of the taps, at their end.
const FADE_SHARE: f32 = 0.15;
/// Where a response has no time to spare before its sound, at least so many samples are.
const LEAST_LEAD: f32 = 3.0;
/// The filter's least length in a room, whose bed plays the rest.
pub(super) const DIRECT_MS: f32 = 2.0;
/// With trimming, no direction may arrive earlier than this after the start.
const EARLIEST_MS: f32 = 0.4;

/// What has been done to a room's responses on their way to the engine.
#[derive(Clone, Copy)]
pub(super) struct Conversion {
    pub rates: [u32; 2],
    /// The sample that trimming made the first, if it did.
    pub start: Option<isize>,
    /// The samples that resampling put in front.
    pub lead: usize,
    pub gain: f32,
}

impl Conversion {
    /// A direction that is nearer than the speakers were would lose its direct sound to their start.
    pub fn start_of(&self, ears: &Ears) -> isize {
        let latest = arrival(ears).unwrap_or(0) as isize - samples_in(EARLIEST_MS, self.rates[0]) as isize;
        self.start.map_or(0, |start| start.min(latest))
    }
}

pub(super) struct Cutter {
    conversion: Conversion,
    sinc: Sinc,
    /// Taps at the engine's rate.
    kept: usize,
    /// A filter for all directions, at the room's rate.
    colour: Vec<f32>,
    sounds: Vec<(Direction, [Aligned; 2])>,
}

impl Cutter {
    pub fn new(conversion: Conversion, ms: f32, colour: Vec<f32>) -> Self {
        let [from, to] = conversion.rates;
        let cutoff = (to as f32 / from as f32).min(1.0);
        let length = (samples_in(ms, to) + SHIFT_TAPS).next_power_of_two().max(period(to)).max(SMALLEST);
        let sinc = Sinc::new(2 * (16.0 / cutoff).ceil() as usize, cutoff);
        Self { conversion, sinc, kept: length - SHIFT_TAPS, colour, sounds: Vec::new() }
    }

    /// A silent direction counts as one that was not measured.
    pub fn add(&mut self, direction: Direction, ears: &Ears) {
        let Some(arrival) = arrival(ears) else { return };
        let origin = self.conversion.start_of(ears);
        self.sounds.push((direction, ears.each_ref().map(|ear| self.aligned(ear, arrival, origin))));
    }

    pub fn finish(self) -> Result<DirectSounds, Error> {
        (!self.sounds.is_empty())
            .then(|| DirectSounds::new(&self.sounds, self.kept + SHIFT_TAPS))
            .ok_or_else(|| Error::Room("every response is silent".into()))
    }

    fn aligned(&self, ear: &[f32], arrival: usize, origin: isize) -> Aligned {
        let Conversion { rates: [from, to], lead, gain, .. } = self.conversion;
        let (step, search) = (from as f32 / to as f32, samples_in(SEARCH_MS, from));
        let ahead = (LEAD_SHARE * self.kept as f32 * step) as usize;
        let margin = self.sinc.at(0.0).1.len() + 2 * ahead + (LEAST_LEAD * step) as usize;
        let first = arrival as isize - margin as isize;
        let raw = excerpt(ear, first, 2 * margin + search + (self.kept as f32 * step) as usize);
        let begun = (margin - ahead) as f32 + begun(&raw[margin - ahead..][..search]);
        let onset = ((first - origin) as f32 + begun) / step + lead as f32;
        let before = (ahead as f32 / step).min(onset - LEAST_DELAY).max(LEAST_LEAD);
        let start = begun - before * step;

        let mut coloured = vec![0.0; raw.len()];
        self.colour
            .iter()
            .take(raw.len())
            .enumerate()
            .for_each(|(delay, &tap)| add_scaled(&mut coloured[delay..], &raw, tap));
        let tap = |at: usize| {
            let (first, weights) = self.sinc.at(start + at as f32 * step);
            gain * step
                * ramp(at as f32, -1.0, before / 3.0)
                * dot(&coloured[first as usize..][..weights.len()], weights)
        };
        let mut taps: Vec<f32> = (0..self.kept).map(tap).collect();
        fade_out(&mut taps, (FADE_SHARE * self.kept as f32) as usize);
        Aligned { delay: (onset - before).max(LEAST_DELAY), taps }
    }
}

/// The time at which the sound has begun, between samples.
fn begun(samples: &[f32]) -> f32 {
    let mut missing = BEGUN * dot(samples, samples);
    for (at, energy) in samples.iter().map(|sample| sample * sample).enumerate() {
        if energy > missing {
            return at as f32 + missing / energy;
        }
        missing -= energy;
    }
    0.0
}
