//! A downmix, heard as its objects in a room.

mod design;

use super::Route;
use crate::binaural::BlockContext;
use crate::downmix::Decoder;
use crate::engine::fixed_room::{FixedRoom, RoomFeeds};
use crate::engine::inputs::Faded;
use crate::params::{Param, Settings};
use crate::signal::delay::Delay;
use crate::signal::{MAX_FEEDS, add_each, copy_feed, sounding};

pub(in crate::engine) struct DownmixToHeadphones {
    decoder: Decoder,
    /// The left ear, the right ear and the tail's feed.
    decoded: [Vec<f32>; 3],
    /// The bed's speaker whose tail all objects share.
    front: usize,
    room: FixedRoom,
    /// Bypass plays the downmix itself, as late as the decoder's output.
    delayed: [(Delay, Vec<f32>); 2],
    is_mono: bool,
    start_seconds: f64,
}

impl Route for DownmixToHeadphones {
    fn set(&mut self, settings: &Settings) {
        self.decoder.set(settings);
        self.start_seconds = settings.get(Param::START_OFFSET).into();
        self.room.set(settings);
    }

    fn restart(&mut self, context: BlockContext) {
        self.decoder.restart(context.clock);
        self.room.restart(context.clock);
        for (delay, _) in &mut self.delayed {
            delay.reset();
        }
    }

    fn process(&mut self, inputs: &Faded, context: BlockContext, outputs: &mut [Vec<f32>]) {
        let frames = inputs.frames();
        let channels = [0, usize::from(!self.is_mono)].map(|channel| inputs.feed(channel));
        self.decoder.process(channels, context, self.start_seconds, &mut self.decoded, frames);
        let mut feeds = [None; MAX_FEEDS];
        feeds[self.front] = sounding(&self.decoded[2][..frames]);
        self.room.process(RoomFeeds::still(&feeds), context.clock, frames, outputs);
        add_each(outputs, &self.decoded, frames);

        for ((delay, samples), feed) in self.delayed.iter_mut().zip(channels) {
            copy_feed(feed, &mut samples[..frames]);
            delay.process(&mut samples[..frames]);
        }
    }

    fn dry(&mut self, inputs: &Faded, outputs: &mut [Vec<f32>]) {
        let frames = inputs.frames();
        for (output, (_, samples)) in outputs.iter_mut().zip(&self.delayed) {
            output[..frames].copy_from_slice(&samples[..frames]);
        }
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
