//! A master's beds, objects, fields and binaural tracks, heard together in one room.

mod design;
mod sources;

use std::sync::Arc;

use self::sources::{Helper, Sources};
use super::Route;
use crate::ambisonics::{FieldToEars, FieldToRoom};
use crate::binaural::BlockContext;
use crate::engine::crew::Crew;
use crate::engine::fixed_room::{FixedRoom, RoomFeeds};
use crate::engine::inputs::Faded;
use crate::engine::lfe::Lfe;
use crate::master::{Block, Master, Mixer, PartKind, Position};
use crate::params::Settings;
use crate::signal::buses::Buses;
use crate::signal::delay::Delay;
use crate::signal::{MAX_FEEDS, add_each, add_scaled, copy_feed};

/// The plain mixer's bus after the two ears.
const LFE: usize = 2;

pub(in crate::engine) struct MasterToHeadphones {
    master: Arc<Master>,
    sources: Sources,
    crew: Crew<Helper>,
    fields: Vec<Field>,
    /// Mixes what passes no HRIR: the two ears, and the LFE.
    plain: Mixer,
    /// They keep the plain ears in step with the direct sound.
    delays: [Delay; 2],
    lfe: Lfe,
    ears: [Vec<f32>; 2],
    tail_feeds: Buses,
    room: FixedRoom,
    /// Mixes what bypass plays, from where the last block began.
    stereo: Mixer,
    position: i64,
}

/// All the fields of one order.
struct Field {
    order: usize,
    mixer: Mixer,
    to_ears: FieldToEars,
    to_room: FieldToRoom,
}

/// A part's gains in plain stereo.
fn stereo_gains(kind: &PartKind, block: &Block) -> [f32; 2] {
    let leftward = match (kind, block.position) {
        (PartKind::Harmonic { acn: 0, .. }, _) => return [0.6, 0.6],
        (PartKind::Harmonic { acn: 1, .. }, _) => return [0.6, -0.6],
        (PartKind::Harmonic { .. }, _) => return [0.0; 2],
        (&PartKind::Ear(ear), _) => [1.0, -1.0][ear],
        (_, Position::Cartesian([right, ..])) => -right,
        // The stereo pair stands where the sine is a half.
        (_, Position::Polar(direction, _)) => (2.0 * direction.vector()[1]).clamp(-1.0, 1.0),
    };
    [leftward, -leftward].map(|side| (0.5 + 0.5 * side).sqrt())
}

impl Route for MasterToHeadphones {
    fn use_threads(&mut self, count: usize) {
        self.crew.threads = count;
    }

    fn set(&mut self, settings: &Settings) {
        self.lfe.set(settings);
        self.room.set(settings);
    }

    fn restart(&mut self, context: BlockContext) {
        self.sources.restart(&self.master, context);
        self.crew.helpers.iter_mut().for_each(|helper| helper.sources.restart(&self.master, context));
        for field in &mut self.fields {
            field.to_ears.restart(context);
            field.to_room.clear();
        }
        self.delays.iter_mut().for_each(Delay::reset);
        self.lfe.reset();
        self.room.restart(context.clock);
    }

    fn process(&mut self, inputs: &Faded, context: BlockContext, outputs: &mut [Vec<f32>]) {
        let frames = inputs.frames();
        let feed = |track| inputs.feed(track);
        self.position = context.position;
        self.plain.process(&self.master, feed, (self.position, frames), |kind, block, gains| match kind {
            PartKind::Lfe(_) => gains[LFE] = 1.0,
            PartKind::Object | PartKind::Speaker(_) if !block.is_bypassed => {}
            PartKind::Harmonic { .. } => {}
            _ => gains[..LFE].copy_from_slice(&stereo_gains(kind, block)),
        });
        self.lfe.process_feeds(|bus| self.plain.buses.feed(bus), frames);
        for (index, (ear, delay)) in self.ears.iter_mut().zip(&mut self.delays).enumerate() {
            copy_feed(self.plain.buses.feed(index), &mut ear[..frames]);
            delay.process(&mut ear[..frames]);
            add_scaled(ear, self.lfe.output(), 1.0);
        }

        self.tail_feeds.begin(frames);
        self.crew.work(|helper| helper.play(&self.master, inputs, context));
        self.sources.add(&self.master, inputs, context, &self.crew.helpers, &mut self.ears, &mut self.tail_feeds);
        for field in &mut self.fields {
            field.mixer.process(&self.master, feed, (self.position, frames), |kind, _, gains| match *kind {
                PartKind::Harmonic { acn, order } if order == field.order => gains[acn] = 1.0,
                _ => {}
            });
            field.to_ears.add(&field.mixer.buses, frames, context, &mut self.ears);
            field.to_room.add(&field.mixer.buses, frames, &mut self.tail_feeds);
        }

        self.room.process(RoomFeeds::still(&self.tail_feeds.feeds::<MAX_FEEDS>()), context.clock, frames, outputs);
        add_each(outputs, &self.ears, frames);
    }

    fn dry(&mut self, inputs: &Faded, outputs: &mut [Vec<f32>]) {
        let frames = inputs.frames();
        let pan = |kind: &PartKind, block: &Block, gains: &mut [f32]| gains.copy_from_slice(&stereo_gains(kind, block));
        self.stereo.process(&self.master, |track| inputs.feed(track), (self.position, frames), pan);
        for (side, output) in outputs.iter_mut().enumerate() {
            copy_feed(self.stereo.buses.feed(side), &mut output[..frames]);
        }
    }

    fn length(&self) -> usize {
        let fields = self.fields.iter().map(|field| field.to_ears.length());
        fields.chain([self.sources.length(), self.lfe.length()]).fold(self.room.length(), usize::max)
    }

    fn tail_gain_db(&self, settings: &Settings) -> Option<f32> {
        self.room.tail_gain_db(settings)
    }
}
