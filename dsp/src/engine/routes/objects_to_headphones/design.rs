//! Builds the route from objects to headphones.

use std::ops::Range;

use super::{BinauralPanner, Group, ObjectsToHeadphones};
use crate::binaural::head_motion::OrientationSmoother;
use crate::binaural::moving::MovingSounds;
use crate::engine::DesignCache;
use crate::engine::crew::{Crew, shares};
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
        let shares = shares(motions.len(), timing);
        let own = if shares.is_empty() { motions } else { &[] };
        let bed_panner = Vbap::new(&bed);
        let panner = |sounds: MovingSounds, count: usize, is_helper: bool| BinauralPanner {
            // The reflections of a leader without objects are its helpers', who have fed the tail already.
            periods_ahead: (count > 0 && sounds.pans_as(&bed_panner)).then_some(0),
            sounds,
            ears: [0, 1].map(|_| vec![0.0; max_block]),
            ear_feeds: vec![EarFeeds::new(rate); count],
            buffers: FeedBuffers::new(rate),
            bed: bed_panner.clone(),
            tail_panners: vec![MovingPanner::new(rate); count],
            tail_feeds: Buses::new(bed.len(), max_block),
            orientation: OrientationSmoother::new(rate),
            scratch: vec![0.0; period(rate)],
            sends: Buses::new(1, max_block),
            is_helper,
        };
        let sounds = MovingSounds::new(vec![field], &vec![0; own.len() + AROUND.len()], rate, block_size, max_block);
        let leader = Group {
            objects: Objects::new(own, 0, AROUND.len(), settings, rate, block_size),
            panner: panner(sounds, own.len(), false),
        };
        let helper = |share: Range<usize>| Group {
            objects: leader.objects.others(&motions[share.clone()], share.start, rate),
            panner: panner(leader.panner.sounds.helper(share.len() + AROUND.len()), share.len(), true),
        };
        let crew = Crew::new(shares.into_iter().map(helper).collect());
        Ok((Self { leader, crew, room: tail }, report))
    }
}
