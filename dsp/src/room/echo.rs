//! A modelled room's strongest reflections, singled out so that they can turn with the head.

use crate::geometry::Direction;
use crate::signal::BinauralIr;

/// One reflection.
#[derive(Clone, Copy)]
pub(crate) struct Echo {
    /// Samples after the direct sound.
    pub delay: usize,
    /// The gains of the bass and of the treble.
    pub gains: [f32; 2],
    pub direction: Direction,
}

/// One speaker's strongest reflections.
#[derive(Default)]
pub(crate) struct Reflected {
    pub echoes: Vec<Echo>,
    /// Their part in the speaker's response.
    pub heard: BinauralIr,
}
