//! Builds the route from objects to loudspeakers.

use super::{LoudspeakerPanner, ObjectsToLoudspeakers};
use crate::engine::routes::Timing;
use crate::engine::routes::outputs::Outputs;
use crate::error::Error;
use crate::layout::ChannelMap;
use crate::objects::{Motion, Objects, SpeakerWidth};
use crate::panning::moving::MovingPanner;
use crate::panning::vbap::Vbap;
use crate::params::Settings;
use crate::signal::buses::Buses;
use crate::signal::control::period;

impl ObjectsToLoudspeakers {
    /// The first of the `motions` is that of the input `first`.
    pub fn design(
        map: &ChannelMap,
        motions: &[Motion],
        first: usize,
        settings: &Settings,
        timing: Timing,
    ) -> Result<Self, Error> {
        let Timing { rate, block_size, max_block } = timing;
        let (outputs, directions) = Outputs::of_loudspeakers(map, rate)?;
        Ok(Self {
            objects: Objects::new(motions, first, directions.len(), settings, rate, block_size),
            panner: LoudspeakerPanner {
                vbap: Vbap::new(&directions),
                width: SpeakerWidth::new(motions.len(), &directions, rate, block_size),
                panners: vec![MovingPanner::new(rate); motions.len()],
                speakers: Buses::new(directions.len(), max_block),
                scratch: vec![0.0; period(rate)],
            },
            outputs,
        })
    }
}
