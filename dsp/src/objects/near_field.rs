//! The interaural level difference that a source gains as it comes close to the head.
//!
//! The head is the rigid sphere of Duda and Martens (1998). What distance adds to its level difference changes little
//! with frequency, so the model's low-frequency limit, which has a closed form, serves as a gain for each ear.

use super::depth::nearness;

const HEAD_RADIUS: f32 = 0.0875;
/// Metres from the middle of the head: at the neutral depth, which is about where HRTFs are measured, and at depth 0.
const NEUTRAL_METRES: f32 = 1.4;
const NEAREST_METRES: f32 = 0.25;

/// The pressure on the sphere over that of the free field at its centre, at the angle from the source that has this
/// cosine. It is the sum of (2m + 1) / (m + 1) · Pm(cosine) · closeness^m, where closeness is radius over distance.
fn pressure(closeness: f32, cosine: f32) -> f32 {
    let path = (1.0 - 2.0 * cosine * closeness + closeness * closeness).sqrt();
    2.0 / path - ((1.0 + path + closeness) / (1.0 + path - closeness)).ln() / closeness
}

/// The gains of the left and the right ear, whose mean power is 1. `leftward` is the sine of the lateral angle.
pub(super) fn near_field_gains(depth: f32, leftward: f32) -> [f32; 2] {
    let (near, _) = nearness(depth);
    if near == 0.0 {
        return [1.0; 2];
    }
    let neutral = HEAD_RADIUS / NEUTRAL_METRES;
    let closeness = neutral + near * (HEAD_RADIUS / NEAREST_METRES - neutral);
    let [left, right] = [leftward, -leftward].map(|cosine| pressure(closeness, cosine) / pressure(neutral, cosine));
    let mean = (0.5 * (left * left + right * right)).sqrt();
    [left / mean, right / mean]
}
