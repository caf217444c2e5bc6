//! Objects, panned to real loudspeakers.

mod design;

use super::Route;
use crate::binaural::BlockContext;
use crate::binaural::head_motion::HeadMotion;
use crate::engine::bass_management::BassManagement;
use crate::engine::inputs::Faded;
use crate::objects::{ObjectPanner, ObjectSignals, Objects};
use crate::panning::moving::MovingPanner;
use crate::params::Settings;
use crate::signal::buses::Buses;
use crate::signal::control::Span;
use crate::signal::{add_scaled, copy_feed};

pub(in crate::engine) struct ObjectsToLoudspeakers {
    objects: Objects,
    panner: LoudspeakerPanner,
    /// The output of each speaker.
    channels: Vec<usize>,
    bass_management: Option<BassManagement>,
}

struct LoudspeakerPanner {
    /// One for each object.
    panners: Vec<MovingPanner>,
    speakers: Buses,
    scratch: Vec<f32>,
}

impl ObjectPanner for LoudspeakerPanner {
    fn begin_period(&mut self, objects: &Objects, _: &HeadMotion, _: f64) {
        for (panner, target) in self.panners.iter_mut().zip(objects.directions()) {
            panner.move_to(&objects.vbap, target);
        }
    }

    fn add_object(&mut self, index: usize, signals: ObjectSignals, span: &Span) {
        self.panners[index].add(signals.middle, span, &mut self.scratch, &mut self.speakers, 0);
    }

    fn add_speaker(&mut self, speaker: usize, feed: Option<&[f32]>, span: &Span) {
        if let Some(samples) = feed {
            add_scaled(&mut self.speakers.open(speaker)[span.range.clone()], samples, 1.0);
        }
    }
}

impl Route for ObjectsToLoudspeakers {
    fn set(&mut self, settings: &Settings) {
        self.objects.set(settings);
    }

    fn restart(&mut self, context: BlockContext) {
        self.objects.restart(context.clock, context.seconds(0));
        self.panner.begin_period(&self.objects, context.head, context.seconds(0));
        for panner in &mut self.panner.panners {
            panner.snap();
            panner.clear();
        }
        if let Some(bass_management) = &mut self.bass_management {
            bass_management.reset();
        }
    }

    fn process(&mut self, inputs: &Faded, context: BlockContext, outputs: &mut [Vec<f32>]) {
        let frames = inputs.frames();
        self.panner.speakers.begin(frames);
        self.objects.process(|object| inputs.feed(object), frames, context, &mut self.panner);
        for output in &mut *outputs {
            output[..frames].fill(0.0);
        }
        for (speaker, &channel) in self.channels.iter().enumerate() {
            copy_feed(self.panner.speakers.feed(speaker), &mut outputs[channel][..frames]);
        }
        if let Some(bass_management) = &mut self.bass_management {
            bass_management.process(&self.panner.speakers, outputs, frames);
        }
    }

    fn dry(&mut self, inputs: &Faded, outputs: &mut [Vec<f32>]) {
        for (channel, output) in outputs.iter_mut().enumerate() {
            copy_feed(inputs.feed(channel), &mut output[..inputs.frames()]);
        }
    }

    fn length(&self) -> usize {
        self.objects.length() + self.bass_management.as_ref().map_or(0, BassManagement::length)
    }
}
