//! Builds the objects' stages.

use super::depth::{Depth, neutral_low_pass};
use super::follower::{Follower, Pose};
use super::{Motion, Object, Objects, SendReverb};
use crate::params::Settings;
use crate::signal::control::{ControlClock, Ramped, control_rate, period};
use crate::signal::spectrum::samples_in;

/// The recursive filters of depth, width and panning fall by 100 dB in twice this time.
const HALF_RINGING_MS: f32 = 21.0;

impl Objects {
    /// The first object has the index `first`, among the inputs and the controls. The reverb plays from so many `speakers`.
    pub fn new(
        motions: &[Motion],
        first: usize,
        speakers: usize,
        settings: &Settings,
        rate: u32,
        block_size: usize,
    ) -> Self {
        let period = period(rate);
        Self {
            objects: objects(motions, first, rate),
            first,
            settings: settings.clone(),
            neutral_low_pass: neutral_low_pass(rate),
            send: vec![0.0; period],
            reverb: SendReverb::new(speakers, settings, rate, block_size.min(period)),
            samples: vec![0.0; period],
            control_clock: ControlClock::new(rate),
            ringing: 2 * samples_in(HALF_RINGING_MS, rate),
        }
    }

    /// Other objects with the same settings, whose indices begin at `first`.
    pub fn others(&self, motions: &[Motion], first: usize, rate: u32) -> Self {
        Self { objects: objects(motions, first, rate), first, ..self.clone() }
    }
}

fn objects(motions: &[Motion], first: usize, rate: u32) -> Vec<Object> {
    let object = |(index, motion): (usize, &Motion)| Object {
        follower: Follower::new(motion.clone(), index, control_rate(rate)),
        pose: Pose::default(),
        gain: Ramped::default(),
        depth: Depth::new(rate),
        depth_gain: Ramped::default(),
        reverb: Ramped::default(),
    };
    (first..).zip(motions).map(object).collect()
}
