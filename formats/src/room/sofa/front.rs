//! Which way a loudspeaker array faces. SOFA does not say, and it need not be along +x.

use super::vector::{FORWARD, ORIGIN, UP, Vector, add, cross, dot, length, unit};

/// The cosine of 5°, within which two directions count as one.
const SAME: f64 = 0.996;
/// The mean of unit vectors points somewhere if it is longer than this.
const ONE_SIDED: f64 = 0.05;
/// Symmetry takes quadratic time to test, and a larger set is a measuring grid.
const MAX_SPEAKERS: usize = 256;

/// The one of the head's `views` that faces the front of `speakers`. All are unit vectors.
pub(super) fn front(views: &[Vector], speakers: &[Vector]) -> Vector {
    let is_forward = |vector: Vector| dot(vector, FORWARD) > SAME;
    let middle = level_mean(views);
    let axis = level_mean(speakers).filter(|&axis| is_symmetric(speakers, axis));
    let wanted = match (middle, axis) {
        (Some(middle), _) if is_forward(middle) => FORWARD,
        // Most loudspeakers stand in front, unless the head never looks that way.
        (Some(middle), Some(axis)) if dot(middle, axis) < 0.0 => add(ORIGIN, -1.0, axis),
        (_, Some(axis)) if !is_forward(axis) => axis,
        (Some(middle), None) if !views.iter().copied().any(is_forward) => middle,
        _ => FORWARD,
    };
    views.iter().copied().max_by(|&a, &b| dot(a, wanted).total_cmp(&dot(b, wanted))).unwrap_or(FORWARD)
}

/// Whether all speakers have one azimuth or its opposite.
pub(super) fn is_in_one_upright_plane(speakers: &[Vector]) -> bool {
    let mut normals = speakers.iter().filter(|speaker| speaker[2].abs() < SAME).filter_map(|&at| unit(cross(UP, at)));
    let first = normals.next().unwrap_or(FORWARD);
    normals.all(|normal| dot(normal, first).abs() > SAME)
}

fn level_mean(vectors: &[Vector]) -> Option<Vector> {
    let sum = vectors.iter().fold(ORIGIN, |sum, &[x, y, _]| add(sum, 1.0, [x, y, 0.0]));
    unit(sum).filter(|_| length(sum) > ONE_SIDED * vectors.len() as f64)
}

/// Whether each speaker has its mirror image on the other side of `axis`.
fn is_symmetric(speakers: &[Vector], axis: Vector) -> bool {
    let left = cross(UP, axis);
    let has_image = |&speaker: &Vector| {
        let image = add(speaker, -2.0 * dot(speaker, left), left);
        speakers.iter().any(|&other| dot(other, image) > SAME)
    };
    speakers.len() <= MAX_SPEAKERS && speakers.iter().all(has_image)
}
