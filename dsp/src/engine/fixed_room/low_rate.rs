//! Plays a room's responses at a share of the audio's rate.

use super::RoomFeeds;
use super::responses::Responses;
use crate::geometry::MAX_CHANNELS;
use crate::signal::MAX_FEEDS;
use crate::signal::rate_change::{Decimator, Frames, Interpolator};

#[derive(Clone)]
pub(super) struct LowRate {
    pub factor: usize,
    /// One for each way of the [`RoomFeeds`].
    pub decimators: [Decimator; 3],
    pub interpolator: Interpolator,
}

impl LowRate {
    /// Forgets all sound, and gives the clock at the low rate.
    pub fn restart(&mut self, clock: u64) -> u64 {
        self.decimators.iter_mut().for_each(Decimator::reset);
        self.interpolator.reset();
        Frames::new(clock, 0, self.factor).low_clock
    }

    /// How long responses of this length sound, in frames of the audio.
    pub fn length(&self, low_frames: usize) -> usize {
        self.factor * low_frames + self.interpolator.ringing()
    }

    pub fn process(
        &mut self,
        responses: &mut Responses,
        feeds: RoomFeeds,
        clock: u64,
        frames: usize,
        outputs: &mut [Vec<f32>],
    ) {
        let frames = Frames::new(clock, frames, self.factor);
        for (decimator, feeds) in self.decimators.iter_mut().zip([feeds.still, feeds.moving, feeds.tail_only]) {
            decimator.process(feeds, frames);
        }
        let [still, moving, tail_only] = &self.decimators;
        let lowered = RoomFeeds {
            still: &still.outputs.feeds::<MAX_FEEDS>(),
            moving: &moving.outputs.feeds::<MAX_CHANNELS>(),
            tail_only: &tail_only.outputs.feeds::<MAX_CHANNELS>(),
        };
        self.interpolator.process(responses.process(lowered, frames.low_clock, frames.low), outputs, frames);
    }
}
