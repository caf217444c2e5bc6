//! Builds the route from objects to loudspeakers.

use super::{LoudspeakerPanner, ObjectsToLoudspeakers};
use crate::engine::bass_management::BassManagement;
use crate::engine::routes::Timing;
use crate::error::Error;
use crate::geometry::Direction;
use crate::layout::ChannelMap;
use crate::objects::{Motion, Objects, SpeakerWidth};
use crate::panning::moving::MovingPanner;
use crate::panning::vbap::Vbap;
use crate::params::Settings;
use crate::signal::buses::Buses;
use crate::signal::control::period;

impl ObjectsToLoudspeakers {
    pub fn design(map: &ChannelMap, motions: &[Motion], settings: &Settings, timing: Timing) -> Result<Self, Error> {
        let Timing { rate, block_size, max_block } = timing;
        let (channels, directions): (Vec<usize>, Vec<Direction>) =
            map.speakers().map(|(channel, _, direction)| (channel, direction)).unzip();
        if channels.is_empty() {
            return Err(Error::Stream("the output has no loudspeaker to pan to; choose a layout".into()));
        }
        Ok(Self {
            objects: Objects::new(motions, directions.len(), settings, rate, block_size),
            panner: LoudspeakerPanner {
                vbap: Vbap::new(&directions),
                width: SpeakerWidth::new(motions.len(), &directions, rate, block_size),
                panners: vec![MovingPanner::new(rate); motions.len()],
                speakers: Buses::new(channels.len(), max_block),
                scratch: vec![0.0; period(rate)],
            },
            channels,
            bass_management: map.has_subwoofers().then(|| BassManagement::new(map, rate)),
        })
    }
}
