//! Vector-base amplitude panning (VBAP) among any set of directions.

pub(crate) mod moving;
pub(crate) mod vbap;

use crate::geometry::Direction;

/// Virtual speakers all around, for sound that has no exact direction.
pub(crate) const AROUND: [Direction; 14] = {
    const fn at(azimuth: f32, elevation: f32) -> Direction {
        Direction { azimuth, elevation }
    }
    [
        at(30.0, 0.0),
        at(-30.0, 0.0),
        at(90.0, 0.0),
        at(-90.0, 0.0),
        at(150.0, 0.0),
        at(-150.0, 0.0),
        at(45.0, 45.0),
        at(-45.0, 45.0),
        at(135.0, 45.0),
        at(-135.0, 45.0),
        at(45.0, -40.0),
        at(-45.0, -40.0),
        at(135.0, -40.0),
        at(-135.0, -40.0),
    ]
};
