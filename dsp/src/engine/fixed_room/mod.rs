//! What stands still in a room: the speakers' early responses and the tail.

mod design;
mod fold_down;
mod low_rate;
mod responses;

pub(super) use self::design::RoomDesign;
use self::fold_down::FoldDown;
use self::low_rate::LowRate;
use self::responses::Responses;
use crate::params::Settings;
use crate::signal::Feeds;

#[derive(Clone)]
pub(super) struct FixedRoom {
    responses: Responses,
    /// Where the audio's rate is far above the room's own, the responses are played at a lower one.
    low_rate: Option<Box<LowRate>>,
    fold_down: FoldDown,
}

/// The speakers' sound, by the way that it takes. Their tails get the sum.
#[derive(Clone, Copy, Default)]
pub(super) struct RoomFeeds<'a> {
    /// It gets the early responses.
    pub still: &'a Feeds<'a>,
    /// A turning head plays its early sound, but for the remainders.
    pub moving: &'a Feeds<'a>,
    pub tail_only: &'a Feeds<'a>,
}

impl<'a> RoomFeeds<'a> {
    pub fn still(still: &'a Feeds<'a>) -> Self {
        Self { still, ..Self::default() }
    }
}

impl FixedRoom {
    pub fn set(&mut self, settings: &Settings) {
        self.responses.set(settings);
        self.fold_down.set(settings, &self.responses.tail);
    }

    pub fn restart(&mut self, clock: u64) {
        self.responses.restart(self.low_rate.as_mut().map_or(clock, |low_rate| low_rate.restart(clock)));
        self.fold_down.gain.snap();
    }

    pub fn length(&self) -> usize {
        let length = self.responses.length();
        self.low_rate.as_ref().map_or(length, |low_rate| low_rate.length(length))
    }

    pub fn tail_gain_db(&self, settings: &Settings) -> Option<f32> {
        self.responses.tail.applied_g_db(settings)
    }

    /// Writes the first `frames` samples of the outputs, for a block that begins at `clock`.
    pub fn process(&mut self, feeds: RoomFeeds, clock: u64, frames: usize, outputs: &mut [Vec<f32>]) {
        match &mut self.low_rate {
            Some(low_rate) => low_rate.process(&mut self.responses, feeds, clock, frames, outputs),
            None => self.responses.process(feeds, clock, frames)[..outputs.len()].swap_with_slice(outputs),
        }
    }

    /// Writes the speakers' feeds as plain stereo.
    pub fn fold_down(&mut self, feeds: &Feeds, frames: usize, ears: &mut [Vec<f32>]) {
        self.fold_down.process(feeds, ears, frames);
    }
}
