//! Builds the route from objects to headphones.

use super::{BinauralPanner, ObjectsToHeadphones};
use crate::binaural::head_motion::OrientationSmoother;
use crate::binaural::moving::MovingSounds;
use crate::engine::DesignCache;
use crate::engine::routes::Timing;
use crate::engine::routes::open_room::OpenRoom;
use crate::error::Error;
use crate::objects::{EarFeeds, FeedBuffers, Motion, Objects};
use crate::panning::AROUND;
use crate::panning::moving::MovingPanner;
use crate::panning::vbap::Vbap;
use crate::params::Settings;
use crate::room::{Report, Room};
use crate::signal::buses::Buses;
use crate::signal::control::period;

impl ObjectsToHeadphones {
    pub fn design(
        room: &Room,
        motions: &[Motion],
        settings: &Settings,
        timing: Timing,
        cache: &mut DesignCache,
    ) -> Result<(Self, Report), Error> {
        let Timing { rate, block_size, max_block } = timing;
        let OpenRoom { bed, field, tail, report, .. } = OpenRoom::design(room, settings, timing, cache)?;
        let panner = BinauralPanner {
            sounds: MovingSounds::new(vec![field], &vec![0; motions.len() + AROUND.len()], rate, block_size, max_block),
            ears: [0, 1].map(|_| vec![0.0; max_block]),
            ear_feeds: vec![EarFeeds::new(rate); motions.len()],
            buffers: FeedBuffers::new(rate),
            bed: Vbap::new(&bed),
            tail_panners: vec![MovingPanner::new(rate); motions.len()],
            tail_feeds: Buses::new(bed.len(), max_block),
            orientation: OrientationSmoother::new(rate),
            scratch: vec![0.0; period(rate)],
        };
        let objects = Objects::new(motions, AROUND.len(), settings, rate, block_size);
        Ok((Self { objects, panner, room: tail }, report))
    }
}
