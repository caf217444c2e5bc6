//! The target of a fit: its shape, and its level in the two ears.

use super::{Curve, Equaliser, Fit};

/// A target from a file, with a smooth curve through the user's own `points` added.
pub fn shaped_target(file: &Curve, points: &Curve) -> Curve {
    file.plus(&points.rounded())
}

/// Sets the preamps so that both ears land on the target at one level, and neither rises above 0 dB.
pub fn balance_ears(left: &Fit, right: &Fit) -> Equaliser {
    // Equaliser files hold tenths of a decibel.
    let [left_db, right_db] = [left, right].map(|fit| (10.0 * fit.target.at(1000.0)).round() / 10.0);
    let common_db = (left.correction.preamp_db + left_db).min(right.correction.preamp_db + right_db);
    let mut equaliser = Equaliser { left: left.correction.clone(), right: right.correction.clone() };
    equaliser.left.preamp_db = common_db - left_db;
    equaliser.right.preamp_db = common_db - right_db;
    equaliser
}
