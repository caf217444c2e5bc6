//! A bus of speakers, heard in a room.

mod design;
mod moves;

use self::moves::SpeakerMoves;
use super::Route;
use crate::binaural::BlockContext;
use crate::binaural::turning::HeadTrackedRenderer;
use crate::engine::fixed_room::{FixedRoom, RoomFeeds};
use crate::engine::inputs::Faded;
use crate::engine::lfe::Lfe;
use crate::geometry::MAX_CHANNELS;
use crate::params::Settings;
use crate::signal::{add_each, add_scaled};

pub(in crate::engine) struct SpeakersToHeadphones {
    /// The input channel of each speaker.
    speakers: Vec<usize>,
    moves: SpeakerMoves,
    room: FixedRoom,
    turning: Option<HeadTrackedRenderer>,
    lfe: Lfe,
}

impl SpeakersToHeadphones {
    fn feeds<'a>(&self, inputs: &Faded<'a>) -> [Option<&'a [f32]>; MAX_CHANNELS] {
        std::array::from_fn(|speaker| inputs.feed(*self.speakers.get(speaker)?))
    }

    fn add_lfe(&self, ears: &mut [Vec<f32>]) {
        for ear in ears {
            add_scaled(ear, self.lfe.output(), 1.0);
        }
    }
}

impl Route for SpeakersToHeadphones {
    fn set(&mut self, settings: &Settings) {
        self.room.set(settings);
        self.lfe.set(settings);
    }

    fn glide(&mut self, settings: &Settings) {
        if let Some(turning) = &mut self.turning {
            self.moves.set(settings, turning);
        }
    }

    fn restart(&mut self, context: BlockContext) {
        self.room.restart(context.clock);
        if let Some(turning) = &mut self.turning {
            turning.restart(context);
        }
        self.moves.snap();
        self.lfe.reset();
    }

    fn process(&mut self, inputs: &Faded, context: BlockContext, ears: &mut [Vec<f32>]) {
        let frames = inputs.frames();
        let feeds = self.feeds(inputs);
        let (early, tail_only) = self.moves.scale(feeds, frames);
        let turning =
            self.turning.as_mut().and_then(|turning| turning.process(&early, frames, context).then_some(&*turning));
        let tail_only = tail_only.as_ref().map_or(&[][..], |feeds| feeds);
        if let Some(turning) = turning {
            let feeds = RoomFeeds { still: &turning.still_feeds(), moving: &turning.moving_feeds(), tail_only };
            self.room.process(feeds, context.clock, frames, ears);
            add_each(ears, turning.ears(), frames);
        } else {
            self.room.process(RoomFeeds { tail_only, ..RoomFeeds::still(&early) }, context.clock, frames, ears);
        }
        self.lfe.process(inputs, frames);
        self.add_lfe(ears);
    }

    fn dry(&mut self, inputs: &Faded, ears: &mut [Vec<f32>]) {
        self.room.fold_down(&self.feeds(inputs), inputs.frames(), ears);
        self.add_lfe(ears);
    }

    fn length(&self) -> usize {
        let turning = self.turning.as_ref().map_or(0, HeadTrackedRenderer::sounding_length);
        self.room.length().max(self.lfe.length()).max(turning)
    }

    fn tail_gain_db(&self, settings: &Settings) -> Option<f32> {
        self.room.tail_gain_db(settings)
    }
}
