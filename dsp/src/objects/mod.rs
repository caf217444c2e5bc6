//! Objects up to the point where they are panned: gain, depth, width and the reverb send.
//!
//! What is left of each is its middle, a signal with a direction. The rest of a wide object, and
//! the reverb, come out of fixed speakers.

mod decorrelators;
mod depth;
mod design;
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
use crate::binaural::BlockContext;
use crate::binaural::head_motion::HeadMotion;
use crate::convolver::Convolver;
use crate::panning::vbap::Vbap;
use crate::params::Settings;
use crate::params::choice::WidthLaw;
use crate::reverb::SpreadReverb;
use crate::signal::buses::Buses;
use crate::signal::control::{ControlClock, Ramped, Span, period};
use crate::signal::{add_scaled, copy_feed, sounding};

pub(crate) struct Objects {
    objects: Vec<Object>,
    pub vbap: Vbap,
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
    control_clock: ControlClock,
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
pub(crate) struct ObjectSignals<'a> {
    /// What is played from its direction: all of a point, and the bass and the centre of a wide object.
    pub middle: Option<&'a [f32]>,
    /// The whole object, as loud as at the neutral depth: a room's tail does not weaken with distance.
    pub whole: Option<&'a [f32]>,
}

/// Takes the objects on to headphones or loudspeakers.
pub(crate) trait ObjectPanner {
    /// Begins a control period, at whose end the objects are in their [`Objects::directions`].
    fn begin_period(&mut self, objects: &Objects, head: &HeadMotion, seconds: f64);

    fn add_object(&mut self, index: usize, signals: ObjectSignals, span: &Span);

    /// Adds the width and reverb that one of the fixed speakers plays.
    fn add_speaker(&mut self, speaker: usize, feed: Option<&[f32]>, span: &Span);

    fn end_span(&mut self, _span: &Span) {}
}

impl Objects {
    pub fn set(&mut self, settings: &Settings) {
        self.settings.clone_from(settings);
        self.reverb.set(settings);
    }

    /// How long the objects sound after their input. Two more lengths of the decorrelators let the recursive filters
    /// fall by 100 dB.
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
        self.step(seconds, true);
        self.step(seconds, true);
    }

    /// Hands a block of every object to `panner`, span by span.
    pub fn process<'a>(
        &mut self,
        feed: impl Fn(usize) -> Option<&'a [f32]>,
        frames: usize,
        context: BlockContext,
        panner: &mut impl ObjectPanner,
    ) {
        // The spans borrow the clock, so it is moved out while the rest changes.
        let control_clock = std::mem::take(&mut self.control_clock);
        for span in control_clock.spans(context.clock, frames) {
            if span.begins_period() {
                let seconds = context.seconds(span.range.start);
                self.step(seconds, false);
                panner.begin_period(self, context.head, seconds);
            }
            self.wide.begin(span.ramp.len());
            self.send.fill(0.0);
            for index in 0..self.objects.len() {
                panner.add_object(index, self.process_object(index, span.of(feed(index)), &span), &span);
            }
            self.render_fixed_speakers(&span);
            for (speaker, samples) in self.fixed.iter().enumerate() {
                let feed = if self.ringing == 0 { None } else { sounding(&samples[..span.ramp.len()]) };
                panner.add_speaker(speaker, feed, &span);
            }
            panner.end_span(&span);
        }
        self.control_clock = control_clock;
    }

    /// Begins a control period. With `jumps` nothing glides.
    fn step(&mut self, seconds: f64, jumps: bool) {
        let sums_amplitudes = self.settings.chosen::<WidthLaw>() == WidthLaw::Amplitude;
        for object in &mut self.objects {
            let pose = object.follower.step(&self.settings, seconds, jumps);
            object.direction = pose.direction.vector();
            object.gain.move_to(pose.amplitude);
            object.depth.move_to(pose.depth);
            object.depth_gain.move_to(depth_gain(pose.depth));
            object.width.move_to((&self.vbap, &self.ring), pose.direction, pose.width, sums_amplitudes, jumps);
            object.reverb.move_to(pose.reverb);
        }
    }

    /// Where each object will be at the end of the period.
    pub fn directions(&self) -> impl Iterator<Item = [f32; 3]> {
        self.objects.iter().map(|object| object.direction)
    }

    /// Takes one object's span through its gain, depth, reverb send and width.
    fn process_object(&mut self, index: usize, feed: Option<&[f32]>, span: &Span) -> ObjectSignals<'_> {
        let object = &mut self.objects[index];
        let frames = span.ramp.len();
        let feed = feed.filter(|_| !object.gain.is(0.0));
        if feed.is_none() && object.depth.is_at_rest() && object.width.is_at_rest() {
            return ObjectSignals::default();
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
        ObjectSignals { middle: Some(middle), whole: Some(whole) }
    }

    /// Runs the decorrelators and the reverb on what the objects have sent them.
    fn render_fixed_speakers(&mut self, span: &Span) {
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
}
