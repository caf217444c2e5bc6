//! A modelled room's strongest reflections, singled out so that they can turn with the head.
//!
//! Each is a phantom source among a few fixed directions, the carriers, whether the head turns or not. A turning head
//! then needs only one moving sound for each carrier, and hears from the front what a still head does.

use crate::geometry::Direction;

/// The speakers of 7.1.4, whose own moving sounds can then serve, and others above and below.
pub(crate) const CARRIERS: [Direction; 17] = {
    const fn at(azimuth: f32, elevation: f32) -> Direction {
        Direction { azimuth, elevation }
    }
    [
        at(0.0, 0.0),
        at(30.0, 0.0),
        at(-30.0, 0.0),
        at(90.0, 0.0),
        at(-90.0, 0.0),
        at(135.0, 0.0),
        at(-135.0, 0.0),
        at(45.0, 30.0),
        at(-45.0, 30.0),
        at(135.0, 30.0),
        at(-135.0, 30.0),
        at(0.0, 90.0),
        at(0.0, -40.0),
        at(45.0, -40.0),
        at(-45.0, -40.0),
        at(135.0, -40.0),
        at(-135.0, -40.0),
    ]
};

/// The part of one reflection that comes from one carrier.
#[derive(Clone, Copy)]
pub(crate) struct Echo {
    /// Samples after the direct sound, at the room's rate.
    pub delay: usize,
    /// The gains of the bass and of the treble.
    pub gains: [f32; 2],
    /// The index into [`CARRIERS`].
    pub carrier: usize,
}
