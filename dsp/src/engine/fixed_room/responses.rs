//! Runs the early responses and the tail.

use super::RoomFeeds;
use crate::convolver::{Convolver, OnDemand};
use crate::geometry::MAX_CHANNELS;
use crate::params::Settings;
use crate::reverb::Tail;
use crate::signal::buses::Buses;
use crate::signal::smoother::Smoother;
use crate::signal::{Feeds, add_each, add_scaled};

#[derive(Clone)]
pub(super) struct Responses {
    /// Gives the early sound at every output, then the tail's buses.
    pub convolver: Convolver,
    /// Only a room in which the head may turn has these.
    pub detours: Option<Detours>,
    pub buses: Vec<Vec<f32>>,
    /// The two ears, or a room's receivers rounded up to whole pairs.
    pub outputs: usize,
    pub tail: Tail,
    pub late_gain: Smoother,
}

/// The ways of sound that does not get the early responses.
#[derive(Clone)]
pub(super) struct Detours {
    pub remainders: OnDemand,
    /// Short sends are in there as well, as they then share the inputs' spectra.
    pub remainders_have_sends: bool,
    pub sends: OnDemand,
    pub sums: Buses,
}

impl Responses {
    pub fn set(&mut self, settings: &Settings) {
        self.late_gain.set_target(self.tail.gain(settings));
        self.tail.set(settings);
    }

    pub fn restart(&mut self, clock: u64) {
        if let Some(detours) = &mut self.detours {
            detours.remainders.clear();
            detours.sends.clear();
        }
        self.convolver.restart(clock);
        self.tail.restart(clock);
        self.late_gain.snap();
    }

    pub fn length(&self) -> usize {
        let remainders = self.detours.as_ref().map_or(0, |detours| detours.remainders.length());
        self.convolver.length().max(remainders).saturating_sub(1).max(self.tail.length())
    }

    /// Gives every output's sound.
    pub fn process(&mut self, feeds: RoomFeeds, clock: u64, frames: usize) -> &mut [Vec<f32>] {
        self.convolver.process(feeds.still, &mut self.buses, frames);
        let mut all = None;
        if let Some(detours) = &mut self.detours {
            detours.add(feeds, &mut self.buses, self.outputs, clock, frames);
            if feeds.moving.iter().chain(feeds.tail_only).any(Option::is_some) {
                all = Some(summed(&[feeds.still, feeds.moving, feeds.tail_only], &mut detours.sums, frames));
            }
        }
        let (sums, late) = self.buses.split_at_mut(self.outputs);
        self.tail.process(all.as_ref().map_or(feeds.still, |all| all), late, frames);
        self.late_gain.scale_each(&mut late[..self.outputs], frames);
        add_each(sums, late, frames);
        sums
    }
}

impl Detours {
    fn add(&mut self, feeds: RoomFeeds, buses: &mut [Vec<f32>], outputs: usize, clock: u64, frames: usize) {
        self.remainders.add(feeds.moving, buses, clock, frames);
        let buses = &mut buses[outputs..];
        if self.remainders_have_sends || feeds.moving.is_empty() {
            self.sends.add(feeds.tail_only, buses, clock, frames);
        } else {
            self.sends.add(&summed(&[feeds.moving, feeds.tail_only], &mut self.sums, frames), buses, clock, frames);
        }
    }
}

/// Each speaker's sum. Where only one of the `parts` has sound, that is not copied.
fn summed<'a>(parts: &[&Feeds<'a>], sums: &'a mut Buses, frames: usize) -> [Option<&'a [f32]>; MAX_CHANNELS] {
    let sounding = |speaker: usize| parts.iter().filter_map(move |feeds| *feeds.get(speaker)?);
    sums.begin(frames);
    for speaker in (0..MAX_CHANNELS).filter(|&speaker| sounding(speaker).count() > 1) {
        sounding(speaker).for_each(|samples| add_scaled(sums.open(speaker), samples, 1.0));
    }
    let sums = &*sums;
    std::array::from_fn(|speaker| sums.feed(speaker).or(sounding(speaker).next()))
}
