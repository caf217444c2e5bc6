//! A stand-in for the measured default head: level and time differences only.

use auricle_dsp::{Direction, ResponseSet};

/// The head that the built-in rooms are heard through.
pub fn default_head() -> ResponseSet {
    let grid = (-1..=2i16).flat_map(|ring| (0..24i16).map(move |step| (15 * step, 30 * ring)));
    let responses = grid.map(|(azimuth, elevation)| {
        let direction = Direction::new(azimuth.into(), elevation.into());
        let ears = [1.0, -1.0].map(|side| {
            let nearness = side * direction.vector()[1];
            let mut ear = vec![0.0; 64];
            ear[(24.0 - 16.0 * nearness) as usize] = 1.0 + 0.5 * nearness;
            ear
        });
        (direction, ears)
    });
    ResponseSet::new(48_000, responses.collect()).expect("the responses are finite and not silent")
}
