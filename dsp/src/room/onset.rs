//! At which ear a response's direct sound arrives first, and when the response has become diffuse.

use super::sides::balanced_from;
use super::split::with_room_to_round;
use crate::signal::arrival::{ARRIVED, arrival, first_above};
use crate::signal::spectrum::{energy, excerpt, samples_in};
use crate::signal::{BinauralIr, peak};

/// The direct sound has reached both ears and peaked within this time of its arrival.
const DIRECT_MS: f32 = 1.5;
/// The share of a Gaussian's samples that lie beyond one standard deviation.
const GAUSSIAN_OUTLIERS: f32 = 0.3173;
/// The normalised echo density from which a response counts as diffuse.
const MIXED_DENSITY: f32 = 0.9;
/// An excerpt of the direct sound begins this long before its arrival.
const LEAD_MS: f32 = 0.25;
/// An ITD beyond this, or a ratio of the ears' energies beyond the next, points to one side.
const CLEAR_ITD_MS: f32 = 0.08;
const CLEAR_ILD: f64 = 2.0;

/// The direct sound in each ear, and the sample at which these excerpts start.
fn direct_sound(ears: &BinauralIr, rate: u32) -> (usize, BinauralIr) {
    let start = arrival(ears).unwrap_or(0).saturating_sub(samples_in(LEAD_MS, rate));
    (start, ears.each_ref().map(|ear| excerpt(ear, start as isize, samples_in(LEAD_MS + DIRECT_MS, rate))))
}

/// The sample at which the direct sound peaks.
pub(super) fn direct_peak(ears: &BinauralIr, rate: u32) -> usize {
    let (start, [left, right]) = direct_sound(ears, rate);
    let powers = left.iter().zip(&right).map(|(left, right)| left * left + right * right);
    start + powers.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

/// The sample at which the direct sound reaches each ear, however shadowed that ear is.
pub(super) fn ear_arrivals(ears: &BinauralIr, rate: u32) -> [usize; 2] {
    let (start, direct) = direct_sound(ears, rate);
    let found = direct.map(|ear| first_above(&ear, 2.5 * ARRIVED * peak(&ear)));
    found.map(|own| start + own.or(found[0]).or(found[1]).unwrap_or(0))
}

/// 1 if the direct sound comes from the left, -1 from the right, 0 if the cues are weak or disagree.
pub(super) fn side_heard(ears: &BinauralIr, rate: u32) -> i32 {
    let [left, right] = ear_arrivals(ears, rate);
    let itd_ms = (right as f32 - left as f32) * 1000.0 / rate as f32;
    let [left, right] = direct_sound(ears, rate).1.map(|ear| energy(&ear));
    let by_time = i32::from(itd_ms > CLEAR_ITD_MS) - i32::from(itd_ms < -CLEAR_ITD_MS);
    let by_level = i32::from(left > CLEAR_ILD * right) - i32::from(right > CLEAR_ILD * left);
    (by_time + by_level).signum()
}

/// Samples from `onset` to where the room is diffuse: its echoes are dense, and no longer come from one side.
pub(super) fn mixing_time(responses: &[BinauralIr], onset: usize, rate: u32) -> usize {
    dense_from(responses, onset, rate).max(with_room_to_round(balanced_from(responses, onset, rate), rate))
}

/// Samples from `onset` to where the responses are, on average, nearly as dense as noise (Abel and Huang's echo
/// density), within 20 to 80 ms.
fn dense_from(responses: &[BinauralIr], onset: usize, rate: u32) -> usize {
    let width = samples_in(10.0, rate);
    let density = |ear: &Vec<f32>, centre: usize| {
        let window = excerpt(ear, (onset + centre - width / 2) as isize, width);
        let deviation = (energy(&window) / width as f64).sqrt() as f32;
        let outliers = window.iter().filter(|sample| sample.abs() > deviation).count();
        // Where a response has ended, there is nothing left to wait for.
        if ear.len() < onset + centre { 1.0 } else { outliers as f32 / width as f32 / GAUSSIAN_OUTLIERS }
    };
    // The latest speaker's direct sound must stay in the early part.
    let latest = responses.iter().filter_map(arrival).max().unwrap_or(onset).saturating_sub(onset);
    let is_mixed = |&centre: &usize| {
        let sum: f32 = responses.iter().flatten().map(|ear| density(ear, centre)).sum();
        centre >= latest + width && sum >= MIXED_DENSITY * (2 * responses.len()) as f32
    };
    (20..80).map(|ms| samples_in(ms as f32, rate)).find(is_mixed).unwrap_or(samples_in(80.0, rate))
}
