//! Cuts the direct sound out of responses, for sounds that move.

use super::{AlignedHrir, HrirInterpolator, LEAST_DELAY, SHIFT_TAPS};
use crate::error::Error;
use crate::geometry::Direction;
use crate::room::conversion::{Conversion, EARLIEST_MS};
use crate::signal::BinauralIr;
use crate::signal::add_scaled;
use crate::signal::arrival::arrival;
use crate::signal::control::period;
use crate::signal::fft::SMALLEST;
use crate::signal::simd::dot;
use crate::signal::sinc::Sinc;
use crate::signal::spectrum::{excerpt, fade_out, ramp, samples_in};

/// An ear's sound is taken to begin when this share of the energy of the first milliseconds has come, which
/// moves smoothly from one direction to the next.
const BEGUN: f32 = 0.04;
const SEARCH_MS: f32 = 2.5;
/// The most that is kept before the taps.
const FOOT_MS: f32 = 1.5;
/// Of the taps, at their end.
const FADE_SHARE: f32 = 0.15;
/// Where a response has no time to spare before its sound, at least so many samples are.
const LEAST_LEAD: f32 = 3.0;
/// The filter's length in a room, whose bed plays the rest.
const DIRECT_MS: f32 = 2.3;

pub(crate) struct DirectWindow {
    conversion: Conversion,
    sinc: Sinc,
    /// Taps at the engine's rate, and the size of their transform.
    kept: usize,
    size: usize,
    /// A filter for all directions, at the room's rate.
    colour: Vec<f32>,
    sounds: Vec<(Direction, [AlignedHrir; 2])>,
}

impl DirectWindow {
    /// `head_ms` is the length of a head that has no bed to play what is left out. Without it there is one.
    pub fn new(conversion: Conversion, head_ms: Option<f32>, colour: Vec<f32>) -> Self {
        let [from, to] = conversion.rates;
        let cutoff = (to as f32 / from as f32).min(1.0);
        let [kept, foot] = head_ms.map_or([DIRECT_MS, 0.0], |ms| [ms, FOOT_MS]).map(|ms| samples_in(ms, to));
        let size = (kept + foot + SHIFT_TAPS).next_power_of_two().max(period(to)).max(SMALLEST);
        let sinc = Sinc::new(2 * (16.0 / cutoff).ceil() as usize, cutoff);
        Self { conversion, sinc, kept, size, colour, sounds: Vec::new() }
    }

    /// A silent direction counts as one that was not measured.
    pub fn add(&mut self, direction: Direction, ears: &BinauralIr) {
        let Some(arrival) = arrival(ears) else { return };
        let origin = self.conversion.start_of(ears);
        self.sounds.push((direction, ears.each_ref().map(|ear| self.aligned(ear, arrival, origin))));
    }

    pub fn finish(self) -> Result<HrirInterpolator, Error> {
        (!self.sounds.is_empty())
            .then(|| HrirInterpolator::new(&self.sounds, self.size))
            .ok_or_else(|| Error::Room("every response is silent".into()))
    }

    fn aligned(&self, ear: &[f32], arrival: usize, origin: isize) -> AlignedHrir {
        let Conversion { rates: [from, to], lead, gain, .. } = self.conversion;
        let (step, search) = (from as f32 / to as f32, samples_in(SEARCH_MS, from));
        // Neighbours line up only if they have the same lead, so it is no more than the earliest has time for.
        let usual = (samples_in(EARLIEST_MS, to) as f32 - LEAST_DELAY).max(LEAST_LEAD);
        let (ahead, foot) = ((usual * step) as usize + 1, samples_in(FOOT_MS, to));
        let margin = self.sinc.at(0.0).1.len() + 2 * ahead + ((foot + 2) as f32 * step) as usize;
        let first = arrival as isize - margin as isize;
        let raw = excerpt(ear, first, 2 * margin + search + (self.kept as f32 * step) as usize);
        let begun = (margin - ahead) as f32 + begun(&raw[margin - ahead..][..search]);
        let onset = ((first - origin) as f32 + begun) / step + lead as f32;
        let before = usual.min(onset - LEAST_DELAY).max(LEAST_LEAD);
        let start = begun - before * step;

        let mut coloured = vec![0.0; raw.len()];
        self.colour
            .iter()
            .take(raw.len())
            .enumerate()
            .for_each(|(delay, &tap)| add_scaled(&mut coloured[delay..], &raw, tap));
        let sample = |at: f32| {
            let (first, weights) = self.sinc.at(start + at * step);
            gain * step * dot(&coloured[first as usize..][..weights.len()], weights)
        };
        let (rise, delay) = (|at: f32| ramp(at, -1.0, before / 2.0), (onset - before).max(LEAST_DELAY));
        let mut taps: Vec<f32> = (0..self.kept).map(|at| at as f32).map(|at| rise(at) * sample(at)).collect();
        fade_out(&mut taps, (FADE_SHARE * self.kept as f32) as usize);
        let times = (delay as usize).saturating_sub(foot)..(delay + before) as usize;
        let foot = times.clone().map(|time| time as f32 - delay).map(|at| (1.0 - rise(at)) * sample(at));
        AlignedHrir { delay, taps, foot: (times.start, foot.collect()) }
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
