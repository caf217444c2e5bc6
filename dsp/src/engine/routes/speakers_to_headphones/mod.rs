//! A bus of speakers, heard in a room.

mod design;
mod moves;

use self::moves::SpeakerMoves;
use super::Route;
use crate::binaural::BlockContext;
use crate::binaural::turning::HeadTrackedRenderer;
use crate::engine::fixed_room::FixedRoom;
use crate::engine::inputs::Faded;
use crate::engine::lfe::Lfe;
use crate::geometry::MAX_CHANNELS;
use crate::params::Settings;
use crate::signal::add_scaled;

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
        let is_scaled = self.moves.scale(&feeds, frames);
        let [early, late, lacking] = &mut self.moves.feeds;
        let [early, late] = [&*early, &*late]
            .map(|scaled| if is_scaled { std::array::from_fn(|speaker| scaled.feed(speaker)) } else { feeds });
        let turning =
            self.turning.as_mut().and_then(|turning| turning.process(&early, frames, context).then_some(&*turning));
        let still = turning.map_or(early, |turning| std::array::from_fn(|speaker| turning.still_feed(speaker)));

        let sums = self.room.early(&still, frames);
        for (sum, ear) in sums.iter_mut().zip(turning.iter().flat_map(|turning| turning.ears())) {
            add_scaled(&mut sum[..frames], ear, 1.0);
        }
        if is_scaled {
            moves::subtract(&late, &still, lacking);
            self.room.add_sends(|speaker| lacking.feed(speaker), context.clock, frames);
        } else {
            self.room.add_sends(|speaker| turning?.moving_feed(speaker), context.clock, frames);
        }
        self.room.finish(&late, frames, ears);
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
