//! Objects, heard in a room. They share its tail, which they enter by the speakers of its bed.

mod design;
mod panner;

use self::panner::BinauralPanner;
use super::Route;
use crate::binaural::BlockContext;
use crate::engine::crew::Crew;
use crate::engine::fixed_room::{FixedRoom, RoomFeeds};
use crate::engine::inputs::Faded;
use crate::objects::{EarFeeds, Objects};
use crate::params::Settings;
use crate::signal::add_each;

#[derive(Clone)]
pub(in crate::engine) struct ObjectsToHeadphones {
    /// It plays the reflections and the reverb, and the objects too unless it has helpers.
    leader: Group,
    crew: Crew<Group>,
    room: FixedRoom,
}

#[derive(Clone)]
struct Group {
    objects: Objects,
    panner: BinauralPanner,
}

impl Group {
    fn play(&mut self, inputs: &Faded, context: BlockContext) {
        self.objects.process(|input| inputs.feed(input), inputs.frames(), context, &mut self.panner);
    }

    fn length(&self) -> usize {
        self.objects.length() + self.panner.ear_feeds.first().map_or(0, EarFeeds::length)
    }
}

impl ObjectsToHeadphones {
    fn groups(&mut self) -> impl Iterator<Item = &mut Group> {
        self.crew.helpers.iter_mut().chain([&mut self.leader])
    }
}

impl Route for ObjectsToHeadphones {
    fn twin(&self) -> Option<Box<dyn Route>> {
        Some(Box::new(self.clone()))
    }

    fn use_threads(&mut self, count: usize) {
        self.crew.threads = count;
    }

    fn set(&mut self, settings: &Settings) {
        self.groups().for_each(|group| group.objects.set(settings));
        self.room.set(settings);
    }

    fn restart(&mut self, context: BlockContext) {
        for group in self.groups() {
            group.objects.restart(context.clock, context.seconds(0));
            group.panner.restart(&group.objects, context);
        }
        self.room.restart(context.clock);
    }

    fn process(&mut self, inputs: &Faded, context: BlockContext, outputs: &mut [Vec<f32>]) {
        let frames = inputs.frames();
        self.crew.work(|helper| {
            helper.panner.begin_block(frames);
            helper.play(inputs, context);
        });
        self.leader.panner.begin_block(frames);
        for helper in &self.crew.helpers {
            self.leader.panner.take_over(&helper.panner, frames);
        }
        self.leader.play(inputs, context);
        let panner = &mut self.leader.panner;
        panner.sounds.end_block(&mut panner.ears, frames);

        self.room.process(RoomFeeds::still(&panner.tail_feeds()), context.clock, frames, outputs);
        add_each(outputs, &panner.ears, frames);
    }

    fn dry(&mut self, inputs: &Faded, outputs: &mut [Vec<f32>]) {
        self.room.fold_down(&self.leader.panner.tail_feeds(), inputs.frames(), outputs);
    }

    fn length(&self) -> usize {
        let objects = self.crew.helpers.iter().map(Group::length).fold(self.leader.length(), usize::max);
        objects + self.leader.panner.sounds.length().max(self.room.length())
    }

    fn tail_gain_db(&self, settings: &Settings) -> Option<f32> {
        self.room.tail_gain_db(settings)
    }
}
