//! Directions, rotations and vectors, on the axes front, left and up.

mod direction;
mod orientation;
pub(crate) mod vector;

pub use direction::Direction;
pub use orientation::Orientation;

/// The most input channels that a bus may have.
pub const MAX_CHANNELS: usize = 24;

/// The speed is in metres per second, in air at 20 °C.
pub(crate) const SPEED_OF_SOUND: f32 = 343.0;
