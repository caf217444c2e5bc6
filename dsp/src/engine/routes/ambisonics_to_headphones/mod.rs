//! An Ambisonic field, heard in a room.

mod design;

use super::Route;
use crate::ambisonics::{FieldToEars, FieldToRoom, Matrix};
use crate::binaural::BlockContext;
use crate::engine::fixed_room::{FixedRoom, RoomFeeds};
use crate::engine::inputs::Faded;
use crate::params::Settings;
use crate::signal::buses::Buses;
use crate::signal::{MAX_FEEDS, first_pair};

pub(in crate::engine) struct AmbisonicsToHeadphones {
    to_ambix: Matrix,
    field: Buses,
    to_ears: FieldToEars,
    to_room: FieldToRoom,
    /// Decodes the field to a left and a right speaker of the bed, which bypass folds down.
    to_pair: Matrix,
    /// What the bed's speakers play.
    bed: Buses,
    room: FixedRoom,
}

impl Route for AmbisonicsToHeadphones {
    fn set(&mut self, settings: &Settings) {
        self.room.set(settings);
    }

    fn restart(&mut self, context: BlockContext) {
        self.to_ears.restart(context);
        self.to_room.clear();
        self.room.restart(context.clock);
    }

    fn process(&mut self, inputs: &Faded, context: BlockContext, outputs: &mut [Vec<f32>]) {
        let frames = inputs.frames();
        self.field.begin(frames);
        self.to_ambix.add(|channel| inputs.feed(channel), &mut self.field);
        self.bed.begin(frames);
        if self.room.length() > 0 {
            self.to_room.add(&self.field, frames, &mut self.bed);
        }
        self.room.process(RoomFeeds::still(&self.bed.feeds::<MAX_FEEDS>()), context.clock, frames, outputs);
        self.to_ears.add(&self.field, frames, context, first_pair(outputs));
    }

    fn dry(&mut self, inputs: &Faded, outputs: &mut [Vec<f32>]) {
        self.bed.begin(inputs.frames());
        self.to_pair.add(|channel| self.field.feed(channel), &mut self.bed);
        self.room.fold_down(&self.bed.feeds::<MAX_FEEDS>(), inputs.frames(), outputs);
    }

    fn length(&self) -> usize {
        self.to_ears.length().max(self.room.length())
    }

    fn tail_gain_db(&self, settings: &Settings) -> Option<f32> {
        self.room.tail_gain_db(settings)
    }
}
