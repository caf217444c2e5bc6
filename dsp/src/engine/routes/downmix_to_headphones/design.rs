//! Builds the route from a downmix to headphones.

use std::sync::Arc;

use super::DownmixToHeadphones;
use crate::downmix::{BinauralModel, Decoder, SideInfo};
use crate::engine::DesignCache;
use crate::engine::routes::Timing;
use crate::engine::routes::open_room::OpenRoom;
use crate::error::Error;
use crate::geometry::Direction;
use crate::geometry::vector::{nearest, vectors};
use crate::objects::Motion;
use crate::params::Settings;
use crate::room::{Report, Room};
use crate::signal::delay::Delay;

impl DownmixToHeadphones {
    pub fn design(
        room: &Room,
        info: Arc<SideInfo>,
        motions: &[Motion],
        settings: &Settings,
        timing: Timing,
        cache: &mut DesignCache,
    ) -> Result<(Self, Report), Error> {
        let Timing { rate, block_size, max_block } = timing;
        let OpenRoom { bed, field, tail, direct_peak, report } = OpenRoom::design(room, settings, timing, cache)?;
        let is_mono = info.channels == 1;
        let model = BinauralModel::new(field, direct_peak, rate);
        let decoder = Decoder::new(info, motions, model, settings, rate, block_size);
        let route = Self {
            decoded: [0; 3].map(|_| vec![0.0; max_block]),
            front: nearest(&vectors(&bed), Direction::default()),
            room: tail,
            delayed: [0, 1].map(|_| (Delay::new(decoder.latency()), vec![0.0; max_block])),
            decoder,
            is_mono,
            start_seconds: 0.0,
        };
        Ok((route, report))
    }
}
