//! Builds an engine from a room, a bus and settings. This is the slow part, for a worker thread.

use std::sync::Arc;

use super::Engine;
use super::faders::Faders;
use super::routes::{
    DownmixOnHeadphones, Moment, ObjectsOnHeadphones, ObjectsOnLoudspeakers, Route, SpeakersOnHeadphones, Timing,
};
use crate::downmix::SideInfo;
use crate::eq::EqStage;
use crate::late::{EARLIEST_BANK_SPLIT_MS, split_point};
use crate::params::choice::{FdnKind, TailKind};
use crate::placement::head::Head;
use crate::room::{SpeakerResponses, check_rate, speaker_responses};
use crate::signal::flush::FlushGuard;
use crate::signal::glide::Glide;
use crate::signal::spectrum::{SharedPlans, samples_in};
use crate::{Bus, ChannelMap, Direction, Equaliser, Error, Motion, Param, Role, Room, Settings};

/// The most objects in a scene.
pub const MAX_OBJECTS: usize = 1024;

/// The size of call that renders fastest where nobody waits for the sound.
pub const OFFLINE_BLOCK: usize = 4096;

/// What preparing found out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Of the speakers that the bus feeds, or that objects are panned to. Objects on headphones have no channels.
    pub map: ChannelMap,
    /// Per channel: whether the room has no measurement for its speaker.
    pub panned: Vec<bool>,
    pub warnings: Vec<String>,
    /// The time of the first sound in the responses as played.
    pub onset_ms: f32,
    /// The split in use, after the onset and after rounding.
    pub idd_ms: f32,
    /// The split that `auto` gives.
    pub auto_idd_ms: f32,
    pub normalize_db: f32,
}

/// What an engine takes in and puts out, with what that needs.
pub enum Routing<'a> {
    SpeakersToHeadphones {
        room: &'a Room,
        bus: &'a Bus,
    },
    /// Every input is an object.
    ObjectsToHeadphones {
        room: &'a Room,
        motions: &'a [Motion],
    },
    /// Every input is an object, and `bus` has the loudspeakers.
    ObjectsToLoudspeakers {
        motions: &'a [Motion],
        bus: &'a Bus,
    },
    /// The first inputs are the downmix. Objects beyond `motions` move as they were packed.
    DownmixToHeadphones {
        room: &'a Room,
        info: Arc<SideInfo>,
        motions: &'a [Motion],
    },
}

/// Builds an engine for `routing`, whatever `mode` and `output` say.
/// `block` is the usual block size. It affects the cost, never the sound.
pub fn build(routing: Routing, settings: &Settings, rate: u32, block: usize) -> Result<(Box<Engine>, Report), Error> {
    let _flush = FlushGuard::new();
    let _plans = SharedPlans::new();
    check_rate(rate)?;
    let timing = Timing::new(rate, block);
    match routing {
        Routing::SpeakersToHeadphones { room, bus } => {
            let (route, report) = SpeakersOnHeadphones::design(room, bus, settings, timing)?;
            let used = report.map.channels.iter().map(|channel| channel.role != Role::Unused);
            Ok((Engine::new(route, Faders::of_speakers(used, timing), 2, settings, timing), report))
        }
        Routing::ObjectsToHeadphones { room, motions } => {
            let faders = object_faders(motions, timing)?;
            let (route, report) = ObjectsOnHeadphones::design(room, motions, settings, timing)?;
            Ok((Engine::new(route, faders, 2, settings, timing), report))
        }
        Routing::ObjectsToLoudspeakers { motions, bus } => {
            let faders = object_faders(motions, timing)?;
            let map = ChannelMap::resolve(bus, settings)?;
            let route = ObjectsOnLoudspeakers::design(&map, motions, settings, timing)?;
            let mut engine = Engine::new(route, faders, bus.channels(), settings, timing);
            engine.feeds_headphones = false;
            Ok((engine, Report::without_room(map)))
        }
        Routing::DownmixToHeadphones { room, info, motions } => {
            info.check()?;
            let (route, report) = DownmixOnHeadphones::design(room, info, motions, settings, timing)?;
            Ok((Engine::new(route, Faders::open(2, timing), 2, settings, timing), report))
        }
    }
}

pub fn prepare_downmix(
    room: &Room,
    info: Arc<SideInfo>,
    motions: &[Motion],
    settings: &Settings,
    rate: u32,
    block: usize,
) -> Result<(Box<Engine>, Report), Error> {
    build(Routing::DownmixToHeadphones { room, info, motions }, settings, rate, block)
}

fn object_faders(motions: &[Motion], timing: Timing) -> Result<Faders, Error> {
    if !(1..=MAX_OBJECTS).contains(&motions.len()) {
        return Err(Error::Stream(format!("it has {} objects; Auricle takes 1 to {MAX_OBJECTS}", motions.len())));
    }
    Ok(Faders::open(motions.len(), timing))
}

impl Report {
    fn without_room(map: ChannelMap) -> Self {
        let mut warnings = Vec::new();
        if map.missing > 0 {
            let ChannelMap { missing, layout, .. } = &map;
            warnings.push(format!("the bus lacks {missing} of the channels of {layout}; choose a smaller layout"));
        }
        let panned = vec![false; map.channels.len()];
        Self { map, panned, warnings, onset_ms: 0.0, idd_ms: 0.0, auto_idd_ms: 0.0, normalize_db: 0.0 }
    }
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
            outputs: vec![vec![0.0; timing.chunk]; outputs],
            feeds_headphones: true,
            equaliser: None,
            output_gain: Glide::new(1.0, timing.rate),
            level: Glide::new(1.0, timing.rate),
        });
        let head = Head { controls: settings.head(), ..Head::default() };
        engine.set(settings);
        engine.restart(Moment { clock: 0, position: 0, head: &head });
        engine
    }

    /// Adds an equaliser after the room, as far as `eq` and `eq_amount` asked for one when the engine
    /// was prepared. Like building it, this is for a worker thread. Loudspeakers get none. On an error nothing changes.
    pub fn equalise(&mut self, equaliser: &Equaliser) -> Result<(), Error> {
        let (_flush, _plans) = (FlushGuard::new(), SharedPlans::new());
        equaliser.left.check()?;
        equaliser.right.check()?;
        let amount = self.settings.get(Param::EQ) * self.settings.get(Param::EQ_AMOUNT) / 100.0;
        self.equaliser = (amount > 0.0 && self.feeds_headphones).then(|| {
            let left = equaliser.left.impulse_response(amount, self.timing.rate);
            let right = if equaliser.right == equaliser.left {
                left.clone()
            } else {
                equaliser.right.impulse_response(amount, self.timing.rate)
            };
            EqStage::new(&[left, right], self.timing.call, self.timing.chunk)
        });
        Ok(())
    }
}

/// The responses of the bus's speakers, and where they are to be split.
pub(crate) fn survey(
    room: &Room,
    bus: &Bus,
    settings: &Settings,
    rate: u32,
) -> Result<(SpeakerResponses, Report), Error> {
    let map = ChannelMap::resolve(bus, settings)?;
    let speakers: Vec<_> = map.speakers().map(|(_, label, direction)| (label, direction)).collect();
    survey_speakers(room, map, &speakers, settings, rate)
}

pub(super) fn survey_speakers(
    room: &Room,
    map: ChannelMap,
    speakers: &[(&str, Direction)],
    settings: &Settings,
    rate: u32,
) -> Result<(SpeakerResponses, Report), Error> {
    let mut responses = speaker_responses(room, speakers, settings, rate)?;
    let mut panned = vec![false; map.channels.len()];
    map.speakers().zip(&responses.panned).for_each(|((channel, ..), &is_panned)| panned[channel] = is_panned);

    let ms = |samples: usize| (1000.0 * samples as f64 / f64::from(rate)) as f32;
    let rounded_ms = |idd: usize| ms(split_point(responses.onset, idd, rate) - responses.onset);
    let uses_bank =
        matches!((settings.chosen(), settings.chosen()), (TailKind::Fdn, FdnKind::Bank | FdnKind::Captured));
    let manual_ms = settings.manual(Param::IDD).map(|ms| if uses_bank { ms.max(EARLIEST_BANK_SPLIT_MS) } else { ms });
    let report = Report {
        map,
        panned,
        onset_ms: ms(responses.onset),
        idd_ms: rounded_ms(manual_ms.map_or(responses.auto_idd, |idd| samples_in(idd, rate))),
        auto_idd_ms: rounded_ms(responses.auto_idd),
        normalize_db: responses.normalize_db,
        warnings: std::mem::take(&mut responses.warnings),
    };
    Ok((responses, report))
}
