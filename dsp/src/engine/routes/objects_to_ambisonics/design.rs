//! Builds the route from objects to AmbiX.

use super::{FieldPanner, ObjectsToAmbisonics};
use crate::ambisonics::{MovingEncoder, channels_of, check_order, encoder};
use crate::engine::routes::Timing;
use crate::engine::routes::outputs::Outputs;
use crate::error::Error;
use crate::geometry::Direction;
use crate::objects::{Motion, Objects, SpeakerWidth};
use crate::panning::vbap::Vbap;
use crate::params::Settings;
use crate::signal::buses::Buses;

/// The virtual speakers stand in rings, each with an elevation and a count. One of each ring is in front.
const RINGS: [(f32, u8); 5] = [(0.0, 10), (45.0, 6), (-45.0, 6), (90.0, 1), (-90.0, 1)];

impl ObjectsToAmbisonics {
    /// The first of the `motions` is that of the input `first`.
    pub fn design(
        motions: &[Motion],
        first: usize,
        order: usize,
        settings: &Settings,
        timing: Timing,
    ) -> Result<Self, Error> {
        check_order(order)?;
        let Timing { rate, block_size, max_block } = timing;
        let mut speakers = Vec::new();
        for (elevation, count) in RINGS {
            let step = 360.0 / f32::from(count);
            speakers.extend((0..count).map(|index| Direction::new(step * f32::from(index), elevation)));
        }
        Ok(Self {
            objects: Objects::new(motions, first, speakers.len(), settings, rate, block_size),
            panner: FieldPanner {
                encoders: vec![MovingEncoder::new(order); motions.len()],
                field: Buses::new(channels_of(order), max_block),
                vbap: Vbap::new(&speakers),
                width: SpeakerWidth::new(motions.len(), &speakers, rate, block_size),
                speakers: Buses::new(speakers.len(), max_block),
            },
            encoder: encoder(&speakers, order),
            outputs: Outputs::in_order(channels_of(order)),
        })
    }
}
