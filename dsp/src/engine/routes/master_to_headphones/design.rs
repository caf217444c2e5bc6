//! Builds the route from a master to headphones.

use std::ops::Range;
use std::sync::Arc;

use super::sources::{Helper, Sources};
use super::{Field, LFE, MasterToHeadphones};
use crate::ambisonics::{FieldToEars, FieldToRoom, channels_of};
use crate::binaural::head_motion::OrientationSmoother;
use crate::binaural::moving::MovingSounds;
use crate::engine::DesignCache;
use crate::engine::crew::{Crew, shares};
use crate::engine::lfe::{Lfe, LfeAlignment};
use crate::engine::routes::Timing;
use crate::engine::routes::open_room::OpenRoom;
use crate::error::Error;
use crate::master::{BinauralSource, Imager, Master, Mixer, SourceBuffers, VIRTUAL_SPEAKERS};
use crate::objects::decorrelating_convolver;
use crate::panning::moving::MovingPanner;
use crate::panning::vbap::Vbap;
use crate::params::Settings;
use crate::room::{Report, Room, WantedSpeaker};
use crate::signal::buses::Buses;
use crate::signal::control::{ControlClock, period};
use crate::signal::delay::Delay;

impl MasterToHeadphones {
    pub fn design(
        room: &Room,
        master: Arc<Master>,
        settings: &Settings,
        timing: Timing,
        cache: &mut DesignCache,
    ) -> Result<(Self, Report), Error> {
        let Timing { rate, block_size, max_block } = timing;
        let OpenRoom { bed, field, tail, direct_peak, report } = OpenRoom::design(room, settings, timing, cache)?;
        let speakers: Vec<WantedSpeaker> = bed.iter().copied().map(WantedSpeaker::at).collect();
        let alignment = LfeAlignment::new(&cache.responses(room, &speakers, settings, rate)?);
        let field_of = |order: usize| Field {
            order,
            mixer: Mixer::new(0..master.parts.len(), channels_of(order), rate, max_block),
            to_ears: FieldToEars::new(&field, order, rate, block_size, max_block),
            to_room: FieldToRoom::new(&bed, order, rate, max_block),
        };
        let fields = master.orders().into_iter().map(field_of).collect();

        let placed =
            master.parts.iter().enumerate().filter(|(_, part)| part.kind.is_placed() && !part.blocks.is_empty());
        let placed: Vec<usize> = placed.map(|(index, _)| index).collect();
        let shares = shares(placed.len(), timing);
        let decorrelators = decorrelating_convolver(VIRTUAL_SPEAKERS.len(), false, rate, block_size.min(period(rate)));
        let sources_of = |parts: &[usize], sounds: MovingSounds, is_helper: bool| Sources {
            sources: parts.iter().map(|&part| (BinauralSource::new(part, rate), MovingPanner::new(rate))).collect(),
            imager: Imager::new(),
            buffers: SourceBuffers::new(rate),
            decorrelators: decorrelators.clone(),
            spread: vec![vec![0.0; period(rate)]; VIRTUAL_SPEAKERS.len()],
            sounds,
            bed: Vbap::new(&bed),
            orientation: OrientationSmoother::new(rate),
            control_clock: ControlClock::new(rate),
            scratch: vec![0.0; period(rate)],
            gathered_spread: Buses::new(VIRTUAL_SPEAKERS.len(), max_block),
            is_helper,
        };
        let own = if shares.is_empty() { &placed[..] } else { &[] };
        let sounds = vec![0; own.len() + VIRTUAL_SPEAKERS.len()];
        let sources = sources_of(own, MovingSounds::new(vec![field], &sounds, rate, block_size, max_block), false);
        let helper = |share: Range<usize>| Helper {
            sources: sources_of(
                &placed[share.clone()],
                sources.sounds.helper(share.len() + VIRTUAL_SPEAKERS.len()),
                true,
            ),
            ears: [0, 1].map(|_| vec![0.0; max_block]),
            tail: Buses::new(bed.len(), max_block),
        };
        let route = Self {
            crew: Crew::new(shares.into_iter().map(helper).collect()),
            sources,
            fields,
            plain: Mixer::new(0..master.parts.len(), LFE + 1, rate, max_block),
            delays: [0, 1].map(|_| Delay::new(direct_peak)),
            lfe: Lfe::new(vec![LFE], alignment, rate, max_block),
            ears: [0, 1].map(|_| vec![0.0; max_block]),
            tail_feeds: Buses::new(bed.len(), max_block),
            room: tail,
            stereo: Mixer::new(0..master.parts.len(), 2, rate, max_block),
            position: 0,
            master,
        };
        Ok((route, report))
    }
}
