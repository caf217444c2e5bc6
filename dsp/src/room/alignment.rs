//! Tells what a measured direction owes to its loudspeaker, its distance and its gain, from what it owes to the head.
//!
//! Directions are aligned in time and level before they are mixed. A speaker then gets its own time and level back,
//! and keeps them wherever the head looks.

use super::conversion::{Conversion, EARLIEST_MS};
use super::onset::ear_arrivals;
use crate::signal::arrival::arrival;
use crate::signal::biquad::Biquad;
use crate::signal::spectrum::{energy, excerpt, samples_in, scale};
use crate::signal::{BinauralIr, add_scaled};

/// Below this frequency a head hardly changes the sum of the ears' energies, so the level there is the speaker's own.
const LEVEL_HZ: f64 = 700.0;
/// The direct sound's level is taken over this time, which is before the first reflections.
const DIRECT_MS: f32 = 3.0;
/// The level of the reflections is taken up to here.
const REFLECTIONS_MS: f32 = 50.0;
/// Reflections count as having at least this share of the direct sound's energy, lest noise be levelled.
const LEAST_REFLECTED: f64 = 0.01;

/// What brings one measurement into line with the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Alignment {
    /// The samples, at the engine's rate, by which it comes later than the reference.
    pub advance: isize,
    /// The amplitudes of its direct sound and of its reflections, on a scale that all of a set share.
    pub direct_level: f32,
    pub room_level: f32,
}

/// Aligns the measurements of one set to one time.
#[derive(Clone, Copy)]
pub(crate) struct Aligner {
    /// The sample, at the engine's rate, at which all sound reaches the middle of the head. An HRTF needs no
    /// aligning, and has none.
    reference: Option<isize>,
    /// The direct level and the room level that count as 1.
    units: [f32; 2],
}

impl Alignment {
    pub const NONE: Self = Self { advance: 0, direct_level: 1.0, room_level: 1.0 };

    /// Brings a BRIR at the engine's rate into line. `direct` is its direct sound, which is in line already.
    pub fn apply(self, brir: &mut BinauralIr, direct: &BinauralIr) {
        for (ear, direct) in brir.iter_mut().zip(direct) {
            *ear = excerpt(ear, self.advance, ear.len());
            scale(ear, self.room_level.recip());
            add_scaled(ear, direct, 1.0 - self.direct_level / self.room_level);
        }
    }

    /// The same with levels that count from those of `other`.
    pub fn relative_to(self, other: Self) -> Self {
        Self {
            direct_level: self.direct_level / other.direct_level,
            room_level: self.room_level / other.room_level,
            ..self
        }
    }
}

impl Aligner {
    pub const NONE: Self = Self { reference: None, units: [1.0; 2] };

    /// Aligns to the earliest of `responses`, so that none of them needs a negative delay.
    pub fn to_earliest(responses: &[BinauralIr], conversion: Conversion) -> Self {
        Self { reference: responses.iter().map(|ears| middle_arrival(ears, conversion)).min(), ..Self::NONE }
    }

    /// Aligns to the levels of `measurement`, which this aligner gave.
    pub fn levelled_to(self, measurement: Alignment) -> Self {
        Self { units: [self.units[0] * measurement.direct_level, self.units[1] * measurement.room_level], ..self }
    }

    /// `ears` are at the room's rate.
    pub fn of(self, ears: &BinauralIr, conversion: Conversion) -> Alignment {
        let (Some(reference), Some(first)) = (self.reference, arrival(ears)) else { return Alignment::NONE };
        let [room_rate, engine_rate] = conversion.rates;
        // The nearer ear's sound must not be moved out of the response.
        let spare = played_at(first as f64, ears, conversion) - samples_in(EARLIEST_MS, engine_rate) as isize;
        let part = |ear: &[f32], from_ms: f32, to_ms: f32| {
            excerpt(ear, (first + samples_in(from_ms, room_rate)) as isize, samples_in(to_ms - from_ms, room_rate))
        };
        let [mut direct, mut bass, mut reflected] = [0.0; 3];
        for ear in ears {
            let samples = part(ear, 0.0, DIRECT_MS);
            let mut low_pass = Biquad::low_pass(LEVEL_HZ, std::f64::consts::FRAC_1_SQRT_2, room_rate);
            direct += energy(&samples);
            bass += samples.iter().map(|&sample| low_pass.step(sample.into()).powi(2)).sum::<f64>();
            reflected += energy(&part(ear, DIRECT_MS, REFLECTIONS_MS));
        }
        let amplitude = |energy: f64| (energy.sqrt() as f32).max(1e-18);
        Alignment {
            advance: (middle_arrival(ears, conversion) - reference).min(spare.max(0)),
            direct_level: amplitude(bass) / self.units[0],
            room_level: amplitude(reflected + LEAST_REFLECTED * direct) / self.units[1],
        }
    }
}

/// The mean of the ears' arrivals, which leaves the ITD out.
fn middle_arrival(ears: &BinauralIr, conversion: Conversion) -> isize {
    let [left, right] = ear_arrivals(ears, conversion.rates[0]);
    played_at((left + right) as f64 / 2.0, ears, conversion)
}

/// Where a sample of `ears` comes to lie once they are converted.
fn played_at(sample: f64, ears: &BinauralIr, conversion: Conversion) -> isize {
    let [from, to] = conversion.rates.map(f64::from);
    ((sample - conversion.start_of(ears) as f64) * to / from).round() as isize + conversion.lead as isize
}
