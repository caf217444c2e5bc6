//! Turns a speaker's strongest reflections into phantom sources among the carriers.

use super::reflections::Image;
use super::table::BAND_HZ;
use crate::geometry::Direction;
use crate::panning::vbap::{TriangleHint, Vbap};
use crate::room::echo::CARRIERS;

/// So many of each speaker's reflections follow a turning head.
const TURNING_REFLECTIONS: usize = 12;
/// A carrier with less gain than this moves a reflection by a few degrees at most, and is spared its tap.
const LEAST_GAIN: f32 = 0.3;
/// Carriers add in amplitude below this frequency, and in power above.
const COHERENT_HZ: f32 = 1000.0;
/// No carrier lies lower than this, and no head is measured much lower.
const LOWEST_ELEVATION: f32 = -50.0;

/// Replaces the strongest of the `images` that arrive within `seconds` by one image for each carrier that plays it.
pub(super) fn with_phantoms(mut images: Vec<Image>, seconds: f32, carriers: &Vbap) -> Vec<Image> {
    let strength = |image: &Image| {
        if image.delay < seconds { image.gains.iter().map(|gain| gain * gain).sum::<f32>() } else { 0.0 }
    };
    images.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
    let count = images.iter().take(TURNING_REFLECTIONS).take_while(|image| strength(image) > 0.0).count();
    let mut all = images.split_off(count);
    for image in images {
        let direction = Direction::new(image.direction.azimuth, image.direction.elevation.max(LOWEST_ELEVATION));
        let gains = carriers.gains(direction.vector(), &mut TriangleHint::default());
        let gains: Vec<(usize, f32)> = gains.iter().filter(|&(_, gain)| gain > LEAST_GAIN).collect();
        let amplitude: f32 = gains.iter().map(|(_, gain)| gain).sum();
        let power: f32 = gains.iter().map(|(_, gain)| gain * gain).sum();
        let norms = BAND_HZ.map(|hz| if hz < COHERENT_HZ { amplitude } else { power.sqrt() });
        for (carrier, gain) in gains {
            let gains = std::array::from_fn(|band| image.gains[band] * gain / norms[band]);
            all.push(Image { direction: CARRIERS[carrier], carrier: Some(carrier), gains, ..image });
        }
    }
    all
}
