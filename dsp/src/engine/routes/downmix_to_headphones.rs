//! A downmix, heard as its objects in a room.

use std::sync::Arc;

use super::objects_to_headphones::OpenRoom;
use super::{BlockContext, Route, Timing};
use crate::downmix::{Decoder, Listening, SideInfo, When};
use crate::engine::fixed_room::FixedRoom;
use crate::engine::inputs::Faded;
use crate::error::Error;
use crate::geometry::Direction;
use crate::objects::Motion;
use crate::panning::simplex::SimplexPanner;
use crate::params::{Param, Settings};
use crate::room::{Report, Room};
use crate::signal::delay::Delay;
use crate::signal::smoother::Smoother;
use crate::signal::{MAX_FEEDS, add_scaled, copy_feed, sounding};

pub(in crate::engine) struct DownmixToHeadphones {
    decoder: Decoder,
    decoded: [Vec<f32>; 3],
    /// The bed's speaker whose tail all objects share.
    front: usize,
    room: FixedRoom,
    /// Bypass plays the downmix itself, as late as the rest.
    bypass: Smoother,
    plain: [(Delay, Vec<f32>); 2],
    is_mono: bool,
    start_seconds: f64,
    timing: Timing,
}

impl DownmixToHeadphones {
    pub fn design(
        room: &Room,
        info: Arc<SideInfo>,
        motions: &[Motion],
        settings: &Settings,
        timing: Timing,
    ) -> Result<(Self, Report), Error> {
        let (OpenRoom { bed, field, tail, direct_peak, report }, is_mono) =
            (OpenRoom::design(room, settings, timing)?, info.channels == 1);
        let decoder = Decoder::new(
            info,
            motions,
            Listening::new(field, direct_peak, timing.rate),
            settings,
            timing.rate,
            timing.block_size,
        );
        let route = Self {
            decoded: [0; 3].map(|_| vec![0.0; timing.max_block]),
            front: SimplexPanner::new(&bed).nearest(Direction::default()),
            room: tail,
            bypass: Smoother::new(0.0, timing.rate),
            plain: [0, 1].map(|_| (Delay::new(decoder.latency()), vec![0.0; timing.max_block])),
            decoder,
            is_mono,
            start_seconds: 0.0,
            timing,
        };
        Ok((route, report))
    }
}

impl Route for DownmixToHeadphones {
    fn set(&mut self, settings: &Settings) {
        self.decoder.set(settings);
        self.bypass.set_target(settings.get(Param::BYPASS));
        self.start_seconds = settings.get(Param::START_OFFSET).into();
        let mut without_bypass = settings.clone();
        without_bypass.set(Param::BYPASS, 0.0);
        self.room.set(&without_bypass);
    }

    fn restart(&mut self, context: BlockContext) {
        self.decoder.restart(context.clock);
        self.room.restart(context.clock);
        self.plain.iter_mut().for_each(|(delay, _)| delay.reset());
        self.bypass.snap();
    }

    fn process(&mut self, inputs: &Faded, context: BlockContext, outputs: &mut [Vec<f32>]) {
        let (frames, channels) = (inputs.frames(), [0, usize::from(!self.is_mono)].map(|channel| inputs.feed(channel)));
        let seconds = self.timing.seconds(context, 0);
        let when = When { clock: context.clock, seconds, start_seconds: self.start_seconds, head: context.head };
        self.decoder.process(channels, &when, &mut self.decoded, frames);
        let mut feeds = [None; MAX_FEEDS];
        feeds[self.front] = sounding(&self.decoded[2][..frames]);
        let early = self.room.early(&feeds, frames);
        early.iter_mut().zip(&self.decoded).for_each(|(sum, ear)| add_scaled(&mut sum[..frames], ear, 1.0));
        self.room.finish(&feeds, frames, outputs);

        for ((delay, samples), feed) in self.plain.iter_mut().zip(channels) {
            copy_feed(feed, &mut samples[..frames]);
            delay.process(&mut samples[..frames]);
        }
        self.bypass.fade_to(|ear| Some(&self.plain[ear].1[..]), outputs, frames);
    }

    fn length(&self) -> usize {
        self.decoder.length() + self.room.length()
    }

    fn latency(&self) -> usize {
        self.decoder.latency()
    }

    fn tail_gain_db(&self, settings: &Settings) -> Option<f32> {
        self.room.tail_gain_db(settings)
    }
}
