//! Objects up to the point where they are panned: gain, depth, width and the reverb send.
//!
//! What is left of each is its middle, a signal with a direction. The rest of a wide object, and
//! the reverb, come out of fixed speakers.

mod decorrelators;
mod depth;
mod follower;
mod motion;
mod width;

pub(crate) use self::decorrelators::decorrelators;
use self::depth::Depth;
pub(crate) use self::depth::{depth_filters, depth_gain};
use self::follower::Follower;
pub use self::motion::{Motion, Placement};
use self::width::Width;
pub(crate) use self::width::{Ring, decorrelated_share};
use crate::convolver::{Convolver, Filter};
use crate::geometry::Direction;
use crate::panning::vbap::Vbap;
use crate::params::Settings;
use crate::params::choice::WidthLaw;
use crate::reverb::SpreadReverb;
use crate::signal::buses::Buses;
use crate::signal::control::{Ramped, Span, control_rate, period};
use crate::signal::{add_scaled, copy_feed, sounding};

pub(crate) struct Objects {
    objects: Vec<Object>,
    pub mesh: Vbap,
    ring: Ring,
    settings: Settings,
    /// For the present span: what goes into each speaker's decorrelator, and what the speakers play.
    wide: Buses,
    fixed: Vec<Vec<f32>>,
    decorrelators: Convolver,
    send: Vec<f32>,
    reverb: SpreadReverb,
    /// Frames until the decorrelators and the reverb have rung out.
    ringing: usize,
    /// An object's sound before its depth's gain, and its middle.
    signals: [Vec<f32>; 2],
    rate: u32,
}

struct Object {
    follower: Follower,
    direction: [f32; 3],
    gain: Ramped,
    depth: Depth,
    depth_gain: Ramped,
    width: Width,
    reverb: Ramped,
}

/// One object's share of a span.
#[derive(Default)]
pub(crate) struct Heard<'a> {
    pub middle: Option<&'a [f32]>,
    /// All of it, as loud as at the neutral depth: a room's tail does not weaken with distance.
    pub whole: Option<&'a [f32]>,
}

impl Objects {
    /// Allocates. No other method does.
    pub fn new(
        motions: &[Motion],
        speakers: &[Direction],
        ring: Ring,
        settings: &Settings,
        rate: u32,
        block_size: usize,
    ) -> Self {
        let (period, taps) = (period(rate), decorrelators(speakers.len(), true, rate));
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
            mesh: Vbap::new(speakers),
            ring,
            settings: settings.clone(),
            wide: Buses::new(speakers.len(), period),
            fixed: vec![vec![0.0; period]; speakers.len()],
            decorrelators: Convolver::new(&filters, block_size.min(period)),
            send: vec![0.0; period],
            reverb: SpreadReverb::new(speakers.len(), settings, rate, block_size.min(period)),
            ringing: 0,
            signals: [0, 1].map(|_| vec![0.0; period]),
            rate,
        }
    }

    pub fn set(&mut self, settings: &Settings) {
        self.settings.clone_from(settings);
        self.reverb.set(settings);
    }

    /// How long they sound after their input. The filters have fallen by 100 dB within the decorrelators' length, twice.
    pub fn length(&self) -> usize {
        let has_reverb = self.objects.iter().any(|object| object.follower.ever_sends_reverb(&self.settings));
        3 * self.decorrelators.length() + if has_reverb { self.reverb.length() } else { 0 }
    }

    /// Forgets all sound, and jumps to where the objects are at `seconds`.
    pub fn restart(&mut self, clock: u64, seconds: f64) {
        for object in &mut self.objects {
            object.depth.clear();
            object.width.clear();
        }
        self.decorrelators.restart(clock);
        self.reverb.restart(clock);
        self.ringing = 0;
        // The second step ends the ramps that the first began.
        (0..2).for_each(|_| self.step(seconds, true));
    }

    pub fn begin(&mut self, span: &Span, seconds: f64) {
        if span.begins_period() {
            self.step(seconds, false);
        }
        self.wide.begin(span.ramp.len());
        self.send.fill(0.0);
    }

    fn step(&mut self, seconds: f64, jumps: bool) {
        let sums_amplitudes = self.settings.chosen::<WidthLaw>() == WidthLaw::Amplitude;
        for object in &mut self.objects {
            let pose = object.follower.step(&self.settings, seconds, jumps);
            object.direction = pose.direction.vector();
            object.gain.move_to(pose.amplitude);
            object.depth.move_to(pose.depth);
            object.depth_gain.move_to(depth_gain(pose.depth));
            object.width.move_to((&self.mesh, &self.ring), pose.direction, pose.width, sums_amplitudes, jumps);
            object.reverb.move_to(pose.reverb);
        }
    }

    /// Where each will be at the end of the period.
    pub fn directions(&self) -> impl Iterator<Item = [f32; 3]> {
        self.objects.iter().map(|object| object.direction)
    }

    /// Between [`Objects::begin`] and [`Objects::finish`]. `feed` is the span's.
    pub fn process(&mut self, index: usize, feed: Option<&[f32]>, span: &Span) -> Heard<'_> {
        let (object, frames) = (&mut self.objects[index], span.ramp.len());
        let feed = feed.filter(|_| !object.gain.is(0.0));
        if feed.is_none() && object.depth.is_at_rest() && object.width.is_at_rest() {
            return Heard::default();
        }
        let [whole, middle] = self.signals.each_mut().map(|samples| &mut samples[..frames]);
        copy_feed(feed, whole);
        object.gain.scale(whole, span.ramp);
        object.depth.process(whole, span);
        middle.copy_from_slice(whole);
        object.depth_gain.scale(middle, span.ramp);
        if !object.reverb.is(0.0) {
            object.reverb.add(&mut self.send, middle, span.ramp);
        }
        let own = Span { range: 0..frames, ..*span };
        object.width.process(middle, &own, &mut self.wide);
        Heard { middle: Some(middle), whole: Some(whole) }
    }

    /// Works out what the fixed speakers play.
    pub fn finish(&mut self, span: &Span) {
        let frames = span.ramp.len();
        self.decorrelators.process_with(|speaker| self.wide.feed(speaker), &mut self.fixed, frames);
        let is_wide = (0..self.fixed.len()).any(|speaker| self.wide.feed(speaker).is_some());
        self.ringing =
            if is_wide { self.decorrelators.length() + period(self.rate) } else { self.ringing.saturating_sub(frames) };
        if let Some(speakers) = self.reverb.process(&self.send[..frames]) {
            self.fixed.iter_mut().zip(speakers).for_each(|(sum, reverb)| add_scaled(&mut sum[..frames], reverb, 1.0));
            self.ringing = self.ringing.max(1);
        }
    }

    /// What a fixed speaker plays in the span that was last finished.
    pub fn fixed(&self, speaker: usize, span: &Span) -> Option<&[f32]> {
        if self.ringing == 0 { None } else { sounding(&self.fixed[speaker][..span.ramp.len()]) }
    }
}
