//! A burst of pink noise that goes round the speakers, in place of the programme.

use super::pink::Pink;
use crate::geometry::MAX_CHANNELS;
use crate::layout::{ChannelMap, Role};
use crate::signal::smoother::Smoother;

/// The share of each speaker's second that has noise.
const BURST: f32 = 0.7;
/// The LFE is played 10 dB louder than a speaker, and has less of the spectrum.
const LFE_GAIN: f32 = 0.5;

/// Nothing in it allocates.
pub struct Walk {
    noise: Pink,
    rate: u32,
    /// The channels in their turn, each with its gain.
    stops: [(usize, f32); MAX_CHANNELS],
    count: usize,
    /// Frames since the walk began.
    clock: usize,
    programme: Smoother,
    burst: Smoother,
}

impl Walk {
    /// A walk that is off.
    pub fn new(rate: u32) -> Self {
        Self {
            noise: Pink::new(0, rate),
            rate,
            stops: [(0, 0.0); MAX_CHANNELS],
            count: 0,
            clock: 0,
            programme: Smoother::new(1.0, rate),
            burst: Smoother::new(0.0, rate),
        }
    }

    /// The same on the speakers of `map`: clockwise from the front left, at ear height, above and below, and the LFE last.
    pub fn round(map: &ChannelMap, rate: u32) -> Self {
        let turn = |channel: usize| match map.channels[channel].role {
            Role::Speaker(at) => {
                let layer = i32::from(at.elevation > 10.0) + 2 * i32::from(at.elevation < -10.0);
                (layer, (50 - at.azimuth.round() as i32).rem_euclid(360), channel)
            }
            Role::Lfe | Role::Unused => (3, 0, channel),
        };
        let mut walk = Self::new(rate);
        for (channel, role) in map.channels.iter().map(|channel| channel.role).enumerate().take(MAX_CHANNELS) {
            if role != Role::Unused {
                walk.stops[walk.count] = (channel, if role == Role::Lfe { LFE_GAIN } else { 1.0 });
                walk.count += 1;
            }
        }
        walk.stops[..walk.count].sort_unstable_by_key(|&(channel, _)| turn(channel));
        walk
    }

    /// Goes on where it is, but round the speakers of `other`.
    pub fn reroute(&mut self, other: &Self) {
        self.stops = other.stops;
        self.count = other.count;
    }

    /// Replaces `channels` by the noise while it `is_wanted`. Returns the channel whose turn it is.
    pub fn process(&mut self, is_wanted: bool, channels: &mut [&mut [f32]]) -> Option<usize> {
        let is_on = is_wanted && self.count > 0;
        self.programme.set_target(f32::from(!is_on));
        if self.programme.steady() == Some(1.0) {
            self.burst = Smoother::new(0.0, self.rate);
            self.clock = 0;
            return None;
        }
        let second = self.rate as usize;
        for frame in 0..channels.iter().map(|channel| channel.len()).min().unwrap_or(0) {
            let programme = self.programme.step();
            channels.iter_mut().for_each(|channel| channel[frame] *= programme);
            self.burst.set_target(f32::from(is_on && ((self.clock % second) as f32) < BURST * second as f32));
            let (channel, gain) = self.stop();
            let noise = gain * self.burst.step() * self.noise.step();
            if let Some(channel) = channels.get_mut(channel) {
                channel[frame] += noise;
            }
            self.clock += usize::from(is_on);
        }
        is_on.then(|| self.stop().0)
    }

    fn stop(&self) -> (usize, f32) {
        self.stops[self.clock / self.rate as usize % self.count.max(1)]
    }
}
