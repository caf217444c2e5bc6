//! Windows the direct sound out of HRIRs or BRIRs, and aligns it in time for the interpolator.

use std::sync::LazyLock;

use super::{AlignedHrir, HrirInterpolator, LEAST_DELAY, SHIFT_TAPS};
use crate::error::Error;
use crate::geometry::Direction;
use crate::room::alignment::Alignment;
use crate::room::conversion::{Conversion, EARLIEST_MS};
use crate::signal::BinauralIr;
use crate::signal::add_scaled;
use crate::signal::arrival::arrival;
use crate::signal::control::period;
use crate::signal::fft::SMALLEST;
use crate::signal::simd::dot;
use crate::signal::sinc::Sinc;
use crate::signal::spectrum::{excerpt, fade_out, ramp, samples_in};

/// An ear's onset is where this share of the energy of the first [`SEARCH_MS`] has come. Unlike a threshold or a
/// peak, that moves smoothly from one direction to the next.
const ONSET_SHARE: f32 = 0.04;
const SEARCH_MS: f32 = 2.5;
/// The most pre-ringing that is kept before the taps.
const PRE_RINGING_MS: f32 = 1.5;
/// This share of the taps, at their end, fades out.
const FADE_SHARE: f32 = 0.15;
/// The taps begin at least this many samples before the onset, even where a response has no time to spare.
const LEAST_LEAD: f32 = 3.0;
/// The filter's length in a room, whose bed plays the rest.
const DIRECT_MS: f32 = 2.3;
/// The zero crossings on each side of the resampling sinc.
const SINC_ZEROS: f32 = 16.0;

/// A sinc takes longer to tabulate than a few HRIRs take to window, so the usual one is kept.
static FULL_BAND: LazyLock<Sinc> = LazyLock::new(|| resampling_sinc(1.0));

fn resampling_sinc(cutoff: f32) -> Sinc {
    Sinc::new(2 * (SINC_ZEROS / cutoff).ceil() as usize, cutoff)
}

pub(crate) struct DirectWindow {
    conversion: Conversion,
    sinc: Sinc,
    /// How many taps are kept, at the engine's rate.
    kept: usize,
    /// The size of their transform.
    size: usize,
    /// A filter for all directions, at the room's rate.
    colour: Vec<f32>,
    hrirs: Vec<(Direction, [AlignedHrir; 2])>,
}

impl DirectWindow {
    /// `hrir_ms` is the length of anechoic HRIRs, which are kept whole. It is `None` in a room, whose bed plays
    /// what the window leaves out.
    pub fn new(conversion: Conversion, hrir_ms: Option<f32>, colour: Vec<f32>) -> Self {
        let [from, to] = conversion.rates;
        let cutoff = (to as f32 / from as f32).min(1.0);
        let [kept, pre_ringing] =
            hrir_ms.map_or([DIRECT_MS, 0.0], |ms| [ms, PRE_RINGING_MS]).map(|ms| samples_in(ms, to));
        let size = (kept + pre_ringing + SHIFT_TAPS).next_power_of_two().max(period(to)).max(SMALLEST);
        let sinc = if to < from { resampling_sinc(cutoff) } else { FULL_BAND.clone() };
        Self { conversion, sinc, kept, size, colour, hrirs: Vec::new() }
    }

    /// A silent direction counts as one that was not measured.
    pub fn add(&mut self, direction: Direction, ears: &BinauralIr, alignment: Alignment) {
        let Some(arrival) = arrival(ears) else { return };
        let origin = self.conversion.start_of(ears);
        self.hrirs.push((direction, ears.each_ref().map(|ear| self.aligned(ear, arrival, origin, alignment))));
    }

    pub fn finish(self) -> Result<HrirInterpolator, Error> {
        if self.hrirs.is_empty() {
            return Err(Error::Room("every response is silent".into()));
        }
        let [_, engine_rate] = self.conversion.rates;
        Ok(HrirInterpolator::new(&self.hrirs, self.size, engine_rate))
    }

    /// Resamples one ear's direct sound on a grid that is fixed to its onset, to a fraction of a sample.
    ///
    /// `arrival_in` is where sound reaches the nearer ear, and `origin_in` is the sample that is played first. Names
    /// that end in `_in` count samples at the room's rate, and those in `_out` at the engine's.
    fn aligned(&self, ear: &[f32], arrival_in: usize, origin_in: isize, alignment: Alignment) -> AlignedHrir {
        let Conversion { rates: [room_rate, engine_rate], lead, gain, .. } = self.conversion;
        let padding_out = lead as isize - alignment.advance;
        let gain = gain / alignment.direct_level;
        let in_per_out = room_rate as f32 / engine_rate as f32;
        let search_in = samples_in(SEARCH_MS, room_rate);
        let pre_ringing_out = samples_in(PRE_RINGING_MS, engine_rate);
        // Neighbours line up only if they have the same lead, so it is no more than the earliest has time for.
        let usual_lead_out = (samples_in(EARLIEST_MS, engine_rate) as f32 - LEAST_DELAY).max(LEAST_LEAD);
        let usual_lead_in = (usual_lead_out * in_per_out) as usize + 1;

        // The excerpt has margins for the sinc, the lead and the pre-ringing.
        let sinc_in = self.sinc.at(0.0).1.len();
        let margin_in = sinc_in + 2 * usual_lead_in + ((pre_ringing_out + 2) as f32 * in_per_out) as usize;
        let kept_in = (self.kept as f32 * in_per_out) as usize;
        let excerpt_start_in = arrival_in as isize - margin_in as isize;
        let raw = excerpt(ear, excerpt_start_in, 2 * margin_in + search_in + kept_in);

        // Here `_in` counts from the start of the excerpt, and `_out` from the first sample that is played.
        let search_start_in = margin_in - usual_lead_in;
        let onset_in = search_start_in as f32 + onset(&raw[search_start_in..][..search_in]);
        let onset_out = ((excerpt_start_in - origin_in) as f32 + onset_in) / in_per_out + padding_out as f32;
        let lead_out = usual_lead_out.min(onset_out - LEAST_DELAY).max(LEAST_LEAD);
        let first_tap_in = onset_in - lead_out * in_per_out;
        let delay_out = (onset_out - lead_out).max(LEAST_DELAY);

        // Both closures take a time in taps. The taps fade in over half the lead, as the pre-ringing fades out.
        let coloured = self.coloured(&raw);
        let resampled = |tap: f32| {
            let (first, weights) = self.sinc.at(first_tap_in + tap * in_per_out);
            gain * in_per_out * dot(&coloured[first as usize..][..weights.len()], weights)
        };
        let fade_in = |tap: f32| ramp(tap, -1.0, lead_out / 2.0);

        let mut taps: Vec<f32> = (0..self.kept).map(|tap| fade_in(tap as f32) * resampled(tap as f32)).collect();
        fade_out(&mut taps, (FADE_SHARE * self.kept as f32) as usize);
        let pre_ringing_start = (delay_out as usize).saturating_sub(pre_ringing_out);
        let pre_ringing = (pre_ringing_start..(delay_out + lead_out) as usize)
            .map(|time_out| time_out as f32 - delay_out)
            .map(|tap| (1.0 - fade_in(tap)) * resampled(tap))
            .collect();
        AlignedHrir { delay: delay_out, taps, pre_ringing, pre_ringing_start }
    }

    /// Convolves with the filter that all directions share, and keeps the length.
    fn coloured(&self, samples: &[f32]) -> Vec<f32> {
        let mut coloured = vec![0.0; samples.len()];
        for (delay, &tap) in self.colour.iter().take(samples.len()).enumerate() {
            add_scaled(&mut coloured[delay..], samples, tap);
        }
        coloured
    }
}

/// The time, between samples, by which [`ONSET_SHARE`] of the energy has come.
fn onset(samples: &[f32]) -> f32 {
    let mut missing = ONSET_SHARE * dot(samples, samples);
    for (at, energy) in samples.iter().map(|sample| sample * sample).enumerate() {
        if energy > missing {
            return at as f32 + missing / energy;
        }
        missing -= energy;
    }
    0.0
}
