//! The target of a fit: its shape, and its level in the two ears.

use super::diffuse_field::voicing;
use super::{Curve, Equaliser, Fit};

/// A target with a bass shelf and a tilt. Without either it keeps its own points.
pub fn voiced_target(target: Curve, bass_db: f32, tilt_db: f32) -> Curve {
    if bass_db == 0.0 && tilt_db == 0.0 { target } else { target.plus(&voicing(bass_db, tilt_db)) }
}

/// A target from a file, with a smooth curve through the user's own `points` added.
pub fn shaped_target(file: &Curve, points: &Curve) -> Curve {
    file.plus(&points.rounded())
}

/// Sets the preamps so that the ears' gains are alike over most of the midrange, and neither rises above 0 dB.
/// A difference that runs through all of it is taken for the microphones', and a local one must not tilt the balance.
pub fn balance_ears(left: &Fit, right: &Fit) -> Equaliser {
    let frequencies: Vec<f32> = (0..=60).map(|step| 200.0 * (step as f32 / 12.0).exp2()).collect();
    let [left_gains, right_gains] = [left, right].map(|fit| fit.correction.response_db(&frequencies));
    let mut differences: Vec<f32> = left_gains.iter().zip(right_gains).map(|(left, right)| left - right).collect();
    differences.sort_by(f32::total_cmp);
    // Equaliser files hold tenths of a decibel.
    let median = (10.0 * differences[differences.len() / 2]).round() / 10.0;
    let mut equaliser = Equaliser { left: left.correction.clone(), right: right.correction.clone() };
    equaliser.left.preamp_db -= median.max(0.0);
    equaliser.right.preamp_db += median.min(0.0);
    equaliser
}
