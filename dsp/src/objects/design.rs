//! Builds the objects' stages.

use super::depth::Depth;
use super::follower::Follower;
use super::width::Width;
use super::{Motion, Object, Objects, Ring, SpreadReverb, decorrelators};
use crate::convolver::{Convolver, Filter};
use crate::geometry::Direction;
use crate::panning::vbap::Vbap;
use crate::params::Settings;
use crate::signal::buses::Buses;
use crate::signal::control::{ControlClock, Ramped, control_rate, period};

impl Objects {
    /// The fixed `speakers` play width and reverb.
    pub fn new(
        motions: &[Motion],
        speakers: &[Direction],
        ring: Ring,
        settings: &Settings,
        rate: u32,
        block_size: usize,
    ) -> Self {
        let period = period(rate);
        let taps = decorrelators(speakers.len(), true, rate);
        let filters: Vec<Filter> = taps
            .iter()
            .enumerate()
            .map(|(speaker, taps)| Filter { input: speaker, output: speaker, delay: 0, taps })
            .collect();
        let object = |(index, motion): (usize, &Motion)| Object {
            follower: Follower::new(motion.clone(), index, control_rate(rate)),
            direction: [1.0, 0.0, 0.0],
            gain: Ramped::default(),
            depth: Depth::new(rate),
            depth_gain: Ramped::default(),
            width: Width::new(rate),
            reverb: Ramped::default(),
        };
        Self {
            objects: motions.iter().enumerate().map(object).collect(),
            vbap: Vbap::new(speakers),
            ring,
            settings: settings.clone(),
            wide: Buses::new(speakers.len(), period),
            fixed: vec![vec![0.0; period]; speakers.len()],
            decorrelators: Convolver::new(&filters, block_size.min(period)),
            send: vec![0.0; period],
            reverb: SpreadReverb::new(speakers.len(), settings, rate, block_size.min(period)),
            ringing: 0,
            signals: [0, 1].map(|_| vec![0.0; period]),
            control_clock: ControlClock::new(rate),
            rate,
        }
    }
}
