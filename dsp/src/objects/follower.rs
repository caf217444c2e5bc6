//! Follows an object's motion and its controls, smoothly and once a period.

use crate::geometry::Direction;
use crate::objects::Motion;
use crate::params::Settings;
use crate::signal::smoother::Smoother;

pub(crate) struct Follower {
    motion: Motion,
    index: usize,
    /// Azimuth, elevation, width, depth, amplitude and reverb.
    glides: [Smoother; 6],
}

/// A smoothed placement.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Pose {
    pub direction: Direction,
    pub width: f32,
    pub depth: f32,
    pub amplitude: f32,
    pub reverb: f32,
}

impl Follower {
    /// `steps` is how many it takes in a second.
    pub fn new(motion: Motion, index: usize, steps: u32) -> Self {
        Self { motion, index, glides: [Smoother::new(0.0, steps); 6] }
    }

    /// With `jumps` it does not glide.
    pub fn step(&mut self, settings: &Settings, seconds: f64, jumps: bool) -> Pose {
        let target = self.motion.at(seconds).moved_by(settings, self.index);
        self.glides[0].set_target_angle(target.azimuth);
        let others = [target.elevation, target.width, target.depth, target.amplitude(), target.reverb];
        self.glides[1..].iter_mut().zip(others).for_each(|(glide, target)| glide.set_target(target));
        if jumps {
            self.glides.iter_mut().for_each(Smoother::snap);
        }
        let [azimuth, elevation, width, depth, amplitude, reverb] = self.glides.each_mut().map(Smoother::step);
        Pose { direction: Direction::new(azimuth, elevation), width, depth, amplitude, reverb }
    }

    pub fn ever_sends_reverb(&self, settings: &Settings) -> bool {
        self.motion.keyframes().iter().any(|(_, placement)| placement.moved_by(settings, self.index).reverb > 0.0)
    }
}
