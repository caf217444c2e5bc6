//! Vectors in the precision of SOFA's coordinates.

/// Forward, left and up.
pub(super) type Vector = [f64; 3];
pub(super) const ORIGIN: Vector = [0.0; 3];
pub(super) const FORWARD: Vector = [1.0, 0.0, 0.0];
pub(super) const UP: Vector = [0.0, 0.0, 1.0];
pub(super) const TINY: f64 = 1e-9;

pub(super) fn add(a: Vector, factor: f64, b: Vector) -> Vector {
    [0, 1, 2].map(|i| a[i] + factor * b[i])
}

pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(super) fn cross(a: Vector, b: Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i])
}

pub(super) fn length(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

pub(super) fn unit(a: Vector) -> Option<Vector> {
    (length(a) > TINY).then(|| add(ORIGIN, 1.0 / length(a), a))
}
