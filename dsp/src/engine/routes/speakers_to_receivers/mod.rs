//! A bus of speakers, heard at each of a room's receivers.

mod design;

use super::Route;
use super::outputs::pass_through;
use crate::binaural::BlockContext;
use crate::engine::fixed_room::{FixedRoom, RoomFeeds};
use crate::engine::inputs::Faded;
use crate::engine::lfe::Lfe;
use crate::geometry::MAX_CHANNELS;
use crate::params::Settings;
use crate::signal::{add_scaled, copy_feed};

pub(in crate::engine) struct SpeakersToReceivers {
    /// The input channel of each speaker.
    speakers: Vec<usize>,
    room: FixedRoom,
    lfe: Lfe,
    /// Only a speaker's responses say how bass reaches each receiver, so the LFE joins the one nearest the front.
    front: usize,
    front_with_lfe: Vec<f32>,
}

impl Route for SpeakersToReceivers {
    fn set(&mut self, settings: &Settings) {
        self.room.set(settings);
        self.lfe.set(settings);
    }

    fn restart(&mut self, context: BlockContext) {
        self.room.restart(context.clock);
        self.lfe.reset();
    }

    fn process(&mut self, inputs: &Faded, context: BlockContext, outputs: &mut [Vec<f32>]) {
        let frames = inputs.frames();
        let mut feeds: [_; MAX_CHANNELS] = std::array::from_fn(|speaker| inputs.feed(*self.speakers.get(speaker)?));
        self.lfe.process(inputs, frames);
        if !self.lfe.output().is_empty() {
            let sum = &mut self.front_with_lfe[..frames];
            copy_feed(feeds[self.front], sum);
            add_scaled(sum, self.lfe.output(), 1.0);
            feeds[self.front] = Some(sum);
        }
        self.room.process(RoomFeeds::still(&feeds), context.clock, frames, outputs);
    }

    fn dry(&mut self, inputs: &Faded, outputs: &mut [Vec<f32>]) {
        pass_through(inputs, outputs);
    }

    fn length(&self) -> usize {
        self.room.length() + self.lfe.length()
    }

    fn tail_gain_db(&self, settings: &Settings) -> Option<f32> {
        self.room.tail_gain_db(settings)
    }
}
