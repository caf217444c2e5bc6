//! Changes the rate of impulse responses, keeping their frequency response and their timing.
//!
//! A response is finite, so its spectrum can be copied bin for bin between two transforms that span the same time.

use super::BinauralIr;
use super::arrival::first_arrival;
use super::spectrum::{Transform, fast_size, ramp};

/// The response is flat up to this share of the lower Nyquist frequency: 20 kHz at 44.1 kHz.
const PASSBAND: f32 = 0.91;
/// How long the band limit rings on either side, in samples at the lower rate.
const RINGING: usize = 24;

/// Resamples responses of one length. If they start too early to hold the band limit's ringing, without which
/// their gain would be wrong, all are delayed by just enough, which is returned.
pub(crate) fn resample(responses: &mut [BinauralIr], from: u32, to: u32) -> usize {
    if from == to || responses.is_empty() {
        return 0;
    }
    let lead =
        ringing(from, to).saturating_sub((first_arrival(responses) as f64 * f64::from(to) / f64::from(from)) as usize);
    resample_after(responses, from, to, lead);
    lead
}

fn ringing(from: u32, to: u32) -> usize {
    (RINGING as f64 * (f64::from(to) / f64::from(from)).max(1.0)).ceil() as usize
}

/// Resamples with the `lead` that [`resample`] gave other responses, so that these stay in step with them.
pub(crate) fn resample_after(responses: &mut [BinauralIr], from: u32, to: u32, lead: usize) {
    if from == to {
        return;
    }
    let ratio = f64::from(to) / f64::from(from);
    let ringing = ringing(from, to);
    let length = lead + (responses[0][0].len() as f64 * ratio).ceil() as usize + ringing;

    let divisor = greatest_common_divisor(from, to);
    let period_in = (from / divisor) as usize;
    let period_out = (to / divisor) as usize;
    let periods = 2 * fast_size((length + 4 * ringing).div_ceil(2 * period_out));
    let input = Transform::new(periods * period_in);
    let output = Transform::new(periods * period_out);
    let nyquist = (input.bins().min(output.bins()) - 1) as f32;

    for ear in responses.iter_mut().flatten() {
        let mut spectrum = input.forward(ear);
        spectrum.truncate(output.bins());
        for (bin, value) in spectrum.iter_mut().enumerate().skip((PASSBAND * nyquist) as usize) {
            *value *= ramp(bin as f32, nyquist, PASSBAND * nyquist);
        }
        *ear = output.inverse(spectrum);
        ear.rotate_right(lead);
        ear.truncate(length);
    }
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{click, response_at};

    const RATES: [u32; 8] = [8_000, 16_000, 44_100, 44_101, 48_000, 96_000, 192_000, 384_000];

    #[test]
    fn gain_and_phase_stay_at_every_pair_of_rates() {
        for (from, to) in RATES.into_iter().flat_map(|from| RATES.map(|to| (from, to))) {
            let original = click(from as usize / 100, 1.0, from as usize / 50);
            let mut responses = [[original.clone(), original.clone()]];
            resample(&mut responses, from, to);
            for hz in [20.0, 1000.0, 0.44 * f64::from(from.min(to))] {
                let error = response_at(&responses[0][0], hz, to) - response_at(&original, hz, from);
                assert!(error.norm() < 0.005, "{from} to {to} at {hz} Hz: {error}");
            }
        }
    }

    #[test]
    fn a_click_on_the_first_sample_keeps_its_gain() {
        for (from, to) in RATES.into_iter().flat_map(|from| RATES.map(|to| (from, to))) {
            let mut responses = [[vec![1.0], vec![1.0]]];
            resample(&mut responses, from, to);
            for hz in [20.0, 1000.0, 0.42 * f64::from(from.min(to))] {
                let db = 20.0 * response_at(&responses[0][0], hz, to).norm().log10();
                assert!(db.abs() < 0.1, "{from} to {to} at {hz} Hz: {db} dB");
            }
        }
    }
}
