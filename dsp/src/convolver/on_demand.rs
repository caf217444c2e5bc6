//! A convolver for a path that is seldom in use, and costs nothing while it is not.

use super::Convolver;
use crate::signal::Feeds;

#[derive(Clone)]
pub(crate) struct OnDemand {
    convolver: Convolver,
    /// Frames until the last input has rung out. At 0 the convolver sleeps, and its clock stands still.
    ringing: usize,
}

impl OnDemand {
    pub fn new(convolver: Convolver) -> Self {
        Self { convolver, ringing: 0 }
    }

    /// Forgets all sound.
    pub fn clear(&mut self) {
        self.ringing = 0;
    }

    pub fn length(&self) -> usize {
        self.convolver.length()
    }

    /// Adds a block that begins at `clock` to the outputs.
    pub fn add(&mut self, feeds: &Feeds, outputs: &mut [Vec<f32>], clock: u64, frames: usize) {
        self.add_with(|input| *feeds.get(input)?, outputs, clock, frames);
    }

    /// The same, with each input's feed from a function.
    pub fn add_with<'a>(
        &mut self,
        feed: impl Fn(usize) -> Option<&'a [f32]>,
        outputs: &mut [Vec<f32>],
        clock: u64,
        frames: usize,
    ) {
        if (0..self.convolver.histories.len()).any(|input| feed(input).is_some()) {
            if self.ringing == 0 {
                self.convolver.restart(clock);
            }
            self.ringing = self.length() + frames;
        }
        if self.ringing > 0 {
            self.convolver.add_with(feed, outputs, frames);
            self.ringing = self.ringing.saturating_sub(frames);
        }
    }
}
