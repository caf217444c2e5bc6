//! When sound arrives in an impulse response.

use super::{BinauralIr, peak};

/// Sound has arrived once it is within 20 dB of its peak, as in ISO 3382.
pub(crate) const ARRIVED: f32 = 0.1;

pub(crate) fn first_above(samples: &[f32], threshold: f32) -> Option<usize> {
    samples.iter().position(|sample| sample.abs() > threshold)
}

/// The sample at which sound reaches either ear; none in silence.
pub(crate) fn arrival(ears: &BinauralIr) -> Option<usize> {
    let threshold = ARRIVED * peak(&ears[0]).max(peak(&ears[1]));
    ears.iter().filter_map(|ear| first_above(ear, threshold)).min()
}

pub(crate) fn first_arrival(responses: &[BinauralIr]) -> usize {
    responses.iter().filter_map(arrival).min().unwrap_or(0)
}
