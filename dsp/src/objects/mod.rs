//! Objects up to the point where they are panned: gain, depth, width and the reverb send.
//!
//! [`Objects`] does what all outputs share. Width, and the level that goes with depth, are then made by
//! [`SpeakerWidth`] for loudspeakers and by [`EarFeeds`] for headphones.

mod decorrelators;
mod depth;
mod design;
mod ear_feeds;
mod ear_gains;
mod follower;
mod motion;
mod near_field;
mod send_reverb;
mod speaker_width;

pub(crate) use self::decorrelators::{decorrelating_convolver, decorrelators};
pub(crate) use self::depth::depth_filters;
use self::depth::{Depth, depth_gain};
pub(crate) use self::ear_feeds::{EarFeeds, FeedBuffers};
pub(crate) use self::ear_gains::{EarGains, crossover, shelf_weights};
use self::follower::{Follower, Pose};
pub use self::motion::{Motion, Placement};
use self::send_reverb::SendReverb;
pub(crate) use self::speaker_width::SpeakerWidth;
use crate::binaural::BlockContext;
use crate::binaural::head_motion::HeadMotion;
use crate::params::Settings;
use crate::params::choice::WidthLaw;
use crate::signal::biquad::Unrolled;
use crate::signal::control::{ControlClock, Ramped, Span};
use crate::signal::copy_feed;

#[derive(Clone)]
pub(crate) struct Objects {
    objects: Vec<Object>,
    /// The input of the first object.
    first: usize,
    settings: Settings,
    neutral_low_pass: Unrolled,
    send: Vec<f32>,
    reverb: SendReverb,
    /// One object's span.
    samples: Vec<f32>,
    control_clock: ControlClock,
    /// The frames for which recursive filters ring.
    ringing: usize,
}

#[derive(Clone)]
struct Object {
    follower: Follower,
    pose: Pose,
    gain: Ramped,
    depth: Depth,
    depth_gain: Ramped,
    reverb: Ramped,
}

/// Takes the objects on to headphones or loudspeakers.
pub(crate) trait ObjectPanner {
    /// Whether depth turns a whole object down, its reverb too. If not, that gain is left to the panner.
    const DEPTH_IS_A_FADER: bool;

    /// Begins a control period, at whose end the objects have their [`Objects::poses`].
    fn begin_period(&mut self, objects: &Objects, head: &HeadMotion, seconds: f64);

    fn begin_span(&mut self, _span: &Span) {}

    /// Whether an object's silence must come as samples, since filters that work on them in place still ring.
    fn needs_samples(&self, _index: usize) -> bool {
        false
    }

    fn add_object(&mut self, index: usize, samples: Option<&mut [f32]>, span: &Span);

    /// May take from or add to what the span sends to the reverb.
    fn pass_send(&mut self, _send: &mut [f32], _span: &Span) {}

    /// `reverb` is what each of the reverb's speakers plays, unless all are silent.
    fn end_span(&mut self, reverb: Option<&[Vec<f32>]>, span: &Span);
}

impl Objects {
    pub fn set(&mut self, settings: &Settings) {
        self.settings.clone_from(settings);
        self.reverb.set(settings);
    }

    /// How long the objects sound after their input, without their width.
    pub fn length(&self) -> usize {
        let has_reverb = self.objects.iter().any(|object| object.follower.ever_sends_reverb(&self.settings));
        self.ringing + if has_reverb { self.reverb.length() } else { 0 }
    }

    /// Forgets all sound, and jumps to where the objects are at `seconds`.
    pub fn restart(&mut self, clock: u64, seconds: f64) {
        for object in &mut self.objects {
            object.depth.clear();
        }
        self.reverb.restart(clock);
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
            panner.begin_span(&span);
            self.send.fill(0.0);
            for index in 0..self.objects.len() {
                self.process_object(index, span.of(feed(self.first + index)), &span, panner);
            }
            panner.pass_send(&mut self.send[..span.ramp.len()], &span);
            panner.end_span(self.reverb.process(&self.send[..span.ramp.len()]), &span);
        }
        self.control_clock = control_clock;
    }

    /// Begins a control period. With `jumps` nothing glides.
    fn step(&mut self, seconds: f64, jumps: bool) {
        for object in &mut self.objects {
            let pose = object.follower.step(&self.settings, seconds, jumps);
            object.pose = pose;
            object.gain.move_to(pose.amplitude);
            object.depth.move_to(pose.depth);
            object.depth_gain.move_to(depth_gain(pose.depth));
            object.reverb.move_to(pose.reverb);
        }
    }

    /// How each object will stand at the end of the period.
    pub fn poses(&self) -> impl Iterator<Item = Pose> {
        self.objects.iter().map(|object| object.pose)
    }

    /// Whether the amplitudes of a wide object's copies add up to one, and not their powers.
    pub fn sums_amplitudes(&self) -> bool {
        self.settings.chosen::<WidthLaw>() == WidthLaw::Amplitude
    }

    /// Takes one object's span through its gain, depth and reverb send, and on to `panner`.
    fn process_object<P: ObjectPanner>(&mut self, index: usize, feed: Option<&[f32]>, span: &Span, panner: &mut P) {
        let object = &mut self.objects[index];
        let feed = feed.filter(|_| !object.gain.is(0.0));
        if feed.is_none() && object.depth.is_at_rest() && !panner.needs_samples(index) {
            return panner.add_object(index, None, span);
        }
        let samples = &mut self.samples[..span.ramp.len()];
        copy_feed(feed, samples);
        object.gain.scale(samples, span.ramp);
        object.depth.process(samples, span, &self.neutral_low_pass);
        if P::DEPTH_IS_A_FADER {
            object.depth_gain.scale(samples, span.ramp);
        }
        if !object.reverb.is(0.0) {
            object.reverb.add(&mut self.send, samples, span.ramp);
        }
        panner.add_object(index, Some(samples), span);
    }
}
