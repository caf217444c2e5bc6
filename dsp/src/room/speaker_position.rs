//! Where a speaker stands, and what its distance does to its sound.

use std::f32::consts::FRAC_PI_4;

use crate::geometry::Direction;
use crate::layout::moved;
use crate::params::{ChannelParam, Param, Settings};

#[derive(Clone, Copy)]
pub(crate) struct SpeakerPosition {
    pub direction: Direction,
    pub metres: f32,
    pub early_gain: f32,
    pub late_gain: f32,
}

impl SpeakerPosition {
    /// The responses hold for `usual_metres`. A room's tail does not weaken with distance, so a far
    /// speaker whose direct sound is turned up, as far as `rolloff` falls short of 1, has more of it.
    pub fn new(direction: Direction, metres: f32, usual_metres: f32, rolloff: f32) -> Self {
        let ratio = metres / usual_metres;
        Self { direction, metres, early_gain: ratio.powf(-rolloff), late_gain: ratio.powf(1.0 - rolloff) }
    }

    /// Where a channel's own controls put a speaker whose layout has it at `home`.
    pub fn of_channel(channel: usize, home: Direction, usual_metres: f32, settings: &Settings) -> Self {
        let metres = settings.manual(Param::channel(channel, ChannelParam::Distance)).unwrap_or(usual_metres);
        Self::new(moved(home, channel, settings), metres, usual_metres, settings.get(Param::DISTANCE_ROLLOFF))
    }

    /// Constant-power gains for left and right. From 30 degrees outwards only one side plays.
    pub fn pan(&self) -> [f32; 2] {
        let leftward = (2.0 * self.direction.vector()[1]).clamp(-1.0, 1.0);
        [leftward, -leftward].map(|towards| (FRAC_PI_4 * (1.0 + towards)).sin())
    }
}
