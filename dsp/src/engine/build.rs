//! Builds an engine from a room, a bus and settings. This is the slow part, for a worker thread.

use std::sync::Arc;

use super::bypass::Bypass;
use super::faders::Faders;
use super::pace::build_seconds;
use super::routes::{
    AmbisonicsToHeadphones, Divided, DownmixToHeadphones, MasterToChannels, MasterToHeadphones, Matrixed,
    ObjectsToAmbisonics, ObjectsToHeadphones, ObjectsToLoudspeakers, Route, SpeakersToHeadphones, SpeakersToReceivers,
    Timing,
};
use super::sleep::Sleep;
use super::{DesignCache, Engine};
use crate::ambisonics::channels_of;
use crate::binaural::BlockContext;
use crate::binaural::head_motion::HeadMotion;
use crate::downmix::SideInfo;
use crate::eq::EqStage;
use crate::eq::Equaliser;
use crate::error::Error;
use crate::layout::{AmbisonicFormat, Bus, ChannelMap};
use crate::master::Master;
use crate::objects::Motion;
use crate::params::Settings;
use crate::room::Report;
use crate::room::Room;
use crate::signal::check_rate;
use crate::signal::flush::FlushGuard;
use crate::signal::smoother::Smoother;
use crate::signal::spectrum::SharedPlans;

/// The most objects in a scene.
pub const MAX_OBJECTS: usize = 1024;

/// The block size that renders fastest where nobody waits for the sound.
pub const OFFLINE_BLOCK: usize = 4096;

/// What an engine takes in and puts out, with what that needs.
#[allow(missing_docs, reason = "the fields' types say what they are")]
pub enum Routing<'a> {
    /// Every input feeds a speaker of `bus`.
    SpeakersToHeadphones { room: &'a Room, bus: &'a Bus },
    /// The same, with one output for each of the room's receivers.
    SpeakersToReceivers { room: &'a Room, bus: &'a Bus },
    /// Every input is an object.
    ObjectsToHeadphones { room: &'a Room, motions: &'a [Motion] },
    /// Every input is an object, and `bus` has the loudspeakers.
    ObjectsToLoudspeakers { motions: &'a [Motion], bus: &'a Bus },
    /// The first inputs are the downmix. Objects beyond `motions` move as they were packed.
    DownmixToHeadphones { room: &'a Room, info: Arc<SideInfo>, motions: &'a [Motion] },
    /// The inputs are a sound field.
    AmbisonicsToHeadphones { room: &'a Room, format: AmbisonicFormat },
    /// The inputs are a sound field, and `bus` has the loudspeakers.
    AmbisonicsToLoudspeakers { format: AmbisonicFormat, bus: &'a Bus },
    /// The inputs are a sound field, and the outputs are AmbiX of `order`.
    AmbisonicsToAmbisonics { format: AmbisonicFormat, order: usize },
    /// Every input feeds a speaker of `bus`, and the outputs are AmbiX of `order`.
    SpeakersToAmbisonics { bus: &'a Bus, order: usize },
    /// The inputs are a master's tracks.
    MasterToHeadphones { room: &'a Room, master: Arc<Master> },
    /// The inputs are a master's tracks, and `bus` has the loudspeakers.
    MasterToLoudspeakers { master: Arc<Master>, bus: &'a Bus },
    /// The inputs are a master's tracks, and the outputs are AmbiX of `order`.
    MasterToAmbisonics { master: Arc<Master>, order: usize },
    /// Every input is an object, and the outputs are AmbiX of `order`.
    ObjectsToAmbisonics { motions: &'a [Motion], order: usize },
}

/// Builds an engine for `routing`, whatever `mode` and `output` say.
/// `block` is the usual block size. It affects the cost, never the sound.
pub fn build(routing: Routing, settings: &Settings, rate: u32, block: usize) -> Result<(Box<Engine>, Report), Error> {
    build_cached(routing, settings, rate, block, &mut DesignCache::default())
}

/// The same, but quicker where `cache` holds parts of an earlier build that have not changed.
pub fn build_cached(
    routing: Routing,
    settings: &Settings,
    rate: u32,
    block: usize,
    cache: &mut DesignCache,
) -> Result<(Box<Engine>, Report), Error> {
    let _flush = FlushGuard::new();
    let _plans = SharedPlans::new();
    check_rate(rate)?;
    let has_receivers = matches!(routing, Routing::SpeakersToReceivers { .. });
    let (mut engine, report) = design(routing, settings, Timing::new(rate, block), cache)?;
    engine.build_seconds =
        build_seconds(if engine.feeds_headphones || has_receivers { cache.samples() } else { 0 }, settings);
    Ok((engine, report))
}

fn design(
    routing: Routing,
    settings: &Settings,
    timing: Timing,
    cache: &mut DesignCache,
) -> Result<(Box<Engine>, Report), Error> {
    match routing {
        Routing::SpeakersToHeadphones { room, bus } => {
            let (route, report) = SpeakersToHeadphones::design(room, bus, settings, timing, cache)?;
            Ok((Engine::new(route, Faders::of_speakers(&report.map, timing), 2, settings, timing), report))
        }
        Routing::SpeakersToReceivers { room, bus } => {
            let (route, report) = SpeakersToReceivers::design(room, bus, settings, timing, cache)?;
            let mut engine =
                Engine::new(route, Faders::of_speakers(&report.map, timing), room.receivers(), settings, timing);
            engine.feeds_headphones = false;
            Ok((engine, report))
        }
        Routing::ObjectsToHeadphones { room, motions } => {
            let faders = object_faders(motions, timing)?;
            let (route, report) = ObjectsToHeadphones::design(room, motions, settings, timing, cache)?;
            Ok((Engine::new(route, faders, 2, settings, timing), report))
        }
        Routing::ObjectsToLoudspeakers { motions, bus } => {
            let faders = object_faders(motions, timing)?;
            let map = ChannelMap::resolve(bus, settings)?;
            let route = Divided::design(motions.len(), bus.channels(), timing, |share| {
                ObjectsToLoudspeakers::design(&map, &motions[share.clone()], share.start, settings, timing)
            })?;
            Ok(without_room(Engine::new(route, faders, bus.channels(), settings, timing), map))
        }
        Routing::DownmixToHeadphones { room, info, motions } => {
            info.check()?;
            let (route, report) = DownmixToHeadphones::design(room, info, motions, settings, timing, cache)?;
            Ok((Engine::new(route, Faders::open(2, timing), 2, settings, timing), report))
        }
        Routing::AmbisonicsToHeadphones { room, format } => {
            let (route, report) = AmbisonicsToHeadphones::design(room, format, settings, timing, cache)?;
            Ok((Engine::new(route, Faders::open(format.channels(), timing), 2, settings, timing), report))
        }
        Routing::AmbisonicsToLoudspeakers { format, bus } => {
            let map = ChannelMap::resolve(bus, settings)?;
            let route = Matrixed::ambisonics_to_loudspeakers(format, &map, timing)?;
            let faders = Faders::open(format.channels(), timing);
            Ok(without_room(Engine::new(route, faders, bus.channels(), settings, timing), map))
        }
        Routing::AmbisonicsToAmbisonics { format, order } => {
            let route = Matrixed::ambisonics_to_ambisonics(format, order, timing)?;
            let faders = Faders::open(format.channels(), timing);
            let engine = Engine::new(route, faders, channels_of(order), settings, timing);
            Ok(without_room(engine, ChannelMap::of_ambisonics()))
        }
        Routing::SpeakersToAmbisonics { bus, order } => {
            // The map is the input's, so its mask would misname the outputs.
            let map = ChannelMap { wav_mask: 0, ..ChannelMap::resolve(bus, settings)? };
            let route = Matrixed::speakers_to_ambisonics(&map, order, timing)?;
            let engine = Engine::new(route, Faders::of_speakers(&map, timing), channels_of(order), settings, timing);
            Ok(without_room(engine, map))
        }
        Routing::MasterToHeadphones { room, master } => {
            let faders = Faders::open(master.tracks, timing);
            let (route, report) = MasterToHeadphones::design(room, master, settings, timing, cache)?;
            Ok((Engine::new(route, faders, 2, settings, timing), report))
        }
        Routing::MasterToLoudspeakers { master, bus } => {
            let faders = Faders::open(master.tracks, timing);
            let map = ChannelMap::resolve(bus, settings)?;
            let route = Divided::design(master.parts.len(), bus.channels(), timing, |parts| {
                MasterToChannels::loudspeakers(Arc::clone(&master), parts, &map, timing)
            })?;
            Ok(without_room(Engine::new(route, faders, bus.channels(), settings, timing), map))
        }
        Routing::MasterToAmbisonics { master, order } => {
            let faders = Faders::open(master.tracks, timing);
            let route = Divided::design(master.parts.len(), channels_of(order), timing, |parts| {
                MasterToChannels::ambisonics(Arc::clone(&master), parts, order, settings, timing)
            })?;
            Ok(without_room(Engine::new(route, faders, channels_of(order), settings, timing), ChannelMap::of_objects()))
        }
        Routing::ObjectsToAmbisonics { motions, order } => {
            let faders = object_faders(motions, timing)?;
            let route = Divided::design(motions.len(), channels_of(order), timing, |share| {
                ObjectsToAmbisonics::design(&motions[share.clone()], share.start, order, settings, timing)
            })?;
            let engine = Engine::new(route, faders, channels_of(order), settings, timing);
            Ok(without_room(engine, ChannelMap::of_objects()))
        }
    }
}

fn without_room(mut engine: Box<Engine>, map: ChannelMap) -> (Box<Engine>, Report) {
    engine.feeds_headphones = false;
    (engine, Report::without_room(map))
}

fn object_faders(motions: &[Motion], timing: Timing) -> Result<Faders, Error> {
    if !(1..=MAX_OBJECTS).contains(&motions.len()) {
        return Err(Error::Stream(format!("it has {} objects; Auricle takes 1 to {MAX_OBJECTS}", motions.len())));
    }
    Ok(Faders::open(motions.len(), timing))
}

impl Engine {
    fn new(
        route: impl Route + 'static,
        faders: Faders,
        outputs: usize,
        settings: &Settings,
        timing: Timing,
    ) -> Box<Self> {
        let mut engine = Box::new(Self {
            settings: settings.clone(),
            timing,
            faders,
            route: Box::new(route),
            bypass: Bypass::new(outputs, timing),
            outputs: vec![vec![0.0; timing.max_block]; outputs],
            feeds_headphones: true,
            equaliser: None,
            mono: Smoother::new(0.0, timing.rate),
            output_gain: Smoother::new(1.0, timing.rate),
            glides: true,
            build_seconds: 0.0,
            sleep: None,
            is_behind: false,
        });
        engine.start_with(settings);
        engine
    }

    fn start_with(&mut self, settings: &Settings) {
        let head = HeadMotion { controls: settings.head(), ..HeadMotion::default() };
        self.set(settings);
        self.restart(BlockContext { clock: 0, position: 0, rate: self.timing.rate, head: &head });
    }

    /// The engine that a build with `settings` would give, sharing this one's filters, and sleeping through silence.
    /// It is `None` unless this engine plays objects and `settings` need no rebuild.
    /// Like building, this is for a worker thread.
    #[doc(hidden)]
    pub fn twin(&self, settings: &Settings) -> Option<Box<Self>> {
        if self.settings.needs_rebuild(settings) {
            return None;
        }
        let _flush = FlushGuard::new();
        let mut twin = Box::new(Self {
            route: self.route.twin()?,
            settings: settings.clone(),
            faders: self.faders.clone(),
            bypass: self.bypass.clone(),
            outputs: self.outputs.clone(),
            equaliser: self.equaliser.clone(),
            // A gain that follows the content keeps it in mind through silence, and would forget it on waking.
            sleep: self.route.tail_gain_db(settings).is_none().then(|| Sleep::new(self.timing.rate)),
            ..*self
        });
        twin.start_with(settings);
        Some(twin)
    }

    /// Adds an equaliser after the room, as far as `eq` and `eq_amount` asked for one when the engine
    /// was prepared. Like building it, this is for a worker thread. Loudspeakers get none. On an error nothing changes.
    pub fn equalise(&mut self, equaliser: &Equaliser) -> Result<(), Error> {
        let (_flush, _plans) = (FlushGuard::new(), SharedPlans::new());
        equaliser.left.check()?;
        equaliser.right.check()?;
        let Timing { rate, block_size, max_block } = self.timing;
        let amount = self.settings.eq_amount();
        self.equaliser = (self.feeds_headphones && (amount > 0.0 || self.glides))
            .then(|| EqStage::new(equaliser, amount, self.glides, rate, block_size, max_block));
        Ok(())
    }
}
