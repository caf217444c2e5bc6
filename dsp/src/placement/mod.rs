//! Where sounds are put.

pub(crate) mod head;
pub(crate) mod mesh;
mod motion;
pub(crate) mod moving;
pub(crate) mod objects;
mod orientation;
pub(crate) mod pan;
pub(crate) mod panning;
mod seat;
mod sound_field;
pub(crate) mod turning;
pub(crate) mod vector;

pub use head::HeadTrack;
pub use motion::{Motion, Placement};
pub use orientation::Orientation;
pub(crate) use seat::Seat;
pub use sound_field::SoundField;

use crate::Direction;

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
