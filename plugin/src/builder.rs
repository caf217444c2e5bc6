//! Decides, on the worker, whether a state needs a new engine and what plays if that cannot be had.

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use auricle::internal::{
    ChannelSet, build_cached, input_on_bus, loudness_weights, loudspeakers_on_bus, panned_output, side_info_of,
};
use auricle::{AmbisonicFormat, Engine, Input, Output, Report, Settings, Setup};
use auricle_dsp::downmix::SideInfo;
use auricle_dsp::internal::{DesignCache, Walk, counted};
use auricle_dsp::{Analysis, analyse};
use auricle_formats::state::{NamedEqualiser, State};
use parking_lot::Mutex;

use crate::buses::{Buses, WIDEST};
use crate::outlet::Outlet;
use crate::prototypes::Prototype;
use crate::rooms::{RoomForm, SharedRoom};
use crate::shared::HostConfig;
use crate::sources::{self, Part, REPLACEMENTS, Sources};
use crate::spare::Spare;
use crate::status::Status;

/// An engine on its way to the audio thread.
pub(crate) struct Delivery {
    pub engine: Box<Engine>,
    /// The settings that were asked for, even where a fallback was built.
    pub settings: Settings,
    /// The channels that the layout leaves out.
    pub unused_channels: ChannelSet,
    pub outlet: Outlet,
    /// Whether a host may have filled the bus with copies. A project of release 0.1.0 goes on playing them all.
    pub guards_copies: bool,
    /// The sound field that the inputs are, if they are one.
    pub field: Option<AmbisonicFormat>,
    /// The factor on each output's power in the loudness.
    pub weights: [f64; WIDEST],
    /// The way of the test signal round the speakers.
    pub walk: Walk,
    /// The number of the request that it answers, which the worker fills in.
    pub ticket: u64,
}

/// What an engine is built from. The room, the side information and the equaliser are shared, not copied.
pub(crate) struct Recipe {
    config: HostConfig,
    /// The buses that are played, which for an old project may be wider than the host's.
    buses: Buses,
    input: Input,
    pub room: Arc<SharedRoom>,
    settings: Settings,
    equaliser: Option<Arc<NamedEqualiser>>,
}

impl Recipe {
    pub fn new(config: &HostConfig, sources: &Sources, keeps_wide_bus: bool) -> Result<Self, Box<dyn Error>> {
        let state = &sources.state;
        let room = sources.room.clone()?;
        let side_info = || Ok(sources.side_info.clone()?);
        let settings = config.buses.played(&state.settings);
        let buses = config.buses.for_project(&settings, keeps_wide_bus);
        Ok(Self {
            config: config.clone(),
            input: match &config.programme {
                Some(programme) => programme.input.clone(),
                None => input_on_bus::<Box<dyn Error>>(&buses.input, &settings, side_info)?,
            },
            buses,
            room,
            settings,
            equaliser: state.equaliser.clone(),
        })
    }

    pub fn side_info(&self) -> Option<&Arc<SideInfo>> {
        side_info_of(&self.input)
    }

    /// Measures the room as this engine plays it.
    pub fn analyse(&self) -> Option<Analysis> {
        let Self { config, buses, room, settings, .. } = self;
        // Where the input has no speakers, the usual ones show the room.
        let bus = if matches!(self.input, Input::Speakers(_)) { &buses.input } else { &Buses::default().input };
        without_panic(|| analyse(&room.room, bus, settings, config.rate).map_err(|error| error.to_string())).ok()
    }

    /// Whether an engine built from this recipe can play `other` as well.
    pub fn covers(&self, other: &Self) -> bool {
        self.config == other.config
            && self.buses == other.buses
            && Arc::ptr_eq(&self.room, &other.room)
            && self.equaliser == other.equaliser
            && self.side_info().map(Arc::as_ptr) == other.side_info().map(Arc::as_ptr)
            && !self.settings.needs_rebuild(&other.settings)
    }

    pub fn setup(&self) -> Result<Setup, Box<dyn Error>> {
        let loudspeakers = loudspeakers_on_bus(&self.buses.output, &self.settings);
        let output = loudspeakers.map_or(Ok(Output::Headphones), |bus| panned_output(bus, &self.settings))?;
        let mut setup = Setup::new(self.input.clone(), output, self.room.room.clone(), self.settings.clone());
        setup.equaliser = self.equaliser.as_ref().map(|named| named.equaliser.clone());
        setup.warnings = self.room.warnings.clone();
        if let (RoomForm::Receivers(count), Output::Headphones) = (self.room.form, &setup.output) {
            let outputs = self.config.buses.output.channels();
            if count > outputs {
                return Err(format!(
                    "the room has {count} receivers, and the track only {outputs} output(s); give the track \
                     {count} channels, or set `room_ambisonics` if the room is a sound field"
                )
                .into());
            }
            setup.output = Output::Receivers;
            setup.warnings.push(format!(
                "the room plays its {} on the first outputs, not on headphones",
                counted(count, "receiver")
            ));
        }
        Ok(setup)
    }
}

/// An engine with what must be kept beside it.
pub(crate) struct Built {
    pub engine: Box<Engine>,
    pub report: Report,
    /// What the engine is a twin of. Other instances find it for as long as it is held.
    prototype: Option<Arc<Prototype>>,
}

impl Built {
    pub fn new(recipe: &Arc<Recipe>, setup: &Setup, cache: &mut DesignCache) -> Result<Self, String> {
        let mut build = || {
            // A build that fails or panics takes its half-made parts with it.
            let mut taken = std::mem::take(cache);
            let built = build_cached(setup, recipe.config.rate, recipe.config.block, &mut taken);
            *cache = if built.is_ok() { taken } else { DesignCache::default() };
            built.map_err(|error| error.to_string())
        };
        let ((engine, report), prototype) = if matches!(recipe.input, Input::Objects(_)) {
            let prototype = Prototype::share(recipe, build)?;
            (prototype.twin(&recipe.settings)?, Some(prototype))
        } else {
            (build()?, None)
        };
        Ok(Self { engine, report, prototype })
    }
}

#[derive(Default)]
pub(crate) struct Builder {
    /// An engine that the editor has left here, for the request that it is about to make.
    pub spare: Arc<Mutex<Option<Spare>>>,
    /// What the newest engine was made from.
    built: Option<Arc<Recipe>>,
    cache: DesignCache,
    /// That of the newest engine.
    prototype: Option<Arc<Prototype>>,
    /// What the newest engine plays. It outlasts an engine, so a room needs no file when the rate changes.
    pub playing: Option<Sources>,
}

/// How a request came out.
#[derive(Default)]
pub(crate) struct Outcome {
    /// This is `None` if the last engine should stay.
    pub delivery: Option<Delivery>,
    /// The parts that earlier ones stand in for, or `None` if nothing can be played.
    pub replaced: Option<&'static [Part]>,
    /// The part whose file is at fault.
    pub faulty: Option<Part>,
}

impl Builder {
    /// Plays as much of `wanted` as can be had, and reports the error to `status`. The rest comes from what was
    /// playing: in this instance or, first of all after a restore, when the state was saved.
    pub fn build(&mut self, config: &HostConfig, wanted: &State, is_restored: bool, status: &Status) -> Outcome {
        let asked = Sources::load(sources::heard(wanted));
        let error = match self.attempt(config, &asked, wanted, status) {
            Ok(delivery) => {
                status.set_error(None);
                return Outcome { delivery, replaced: Some(&[]), faulty: None };
            }
            Err(error) => error,
        };
        let unreadable = [(Part::Room, asked.room.is_err()), (Part::SideFile, asked.side_info.is_err())];
        let faulty = unreadable.into_iter().find_map(|(part, is_unreadable)| is_unreadable.then_some(part));
        let saved = |is_its_turn: bool| {
            wanted.stand_in.iter().filter(move |_| is_its_turn).map(|state| Sources::load(State::clone(state)))
        };
        let earlier = saved(is_restored)
            .chain(self.playing.clone())
            .chain(saved(!is_restored))
            .chain(std::iter::once_with(|| Sources::load(State::default())));
        let mut last_error = error.clone();
        for earlier in earlier {
            for parts in REPLACEMENTS {
                let Some(mixed) = asked.replacing(parts, &earlier) else { continue };
                match self.attempt(config, &mixed, wanted, status) {
                    Ok(delivery) => {
                        status.set_error(Some(error));
                        return Outcome { delivery, replaced: Some(parts), faulty: faulty.or(Some(parts[0])) };
                    }
                    Err(error) => last_error = error,
                }
            }
        }
        // Even the defaults fail at an unsupported rate, and that matters more than any room.
        status.set_error(Some(format!("Auricle is silent because {last_error}")));
        self.built = None;
        Outcome { faulty, ..Outcome::default() }
    }

    pub fn drop_cache(&mut self) {
        self.cache = DesignCache::default();
    }

    pub fn recipe(&self) -> Option<&Arc<Recipe>> {
        self.built.as_ref()
    }

    /// Whether the newest engine can play at this rate and block size, on this bus.
    pub fn serves(&self, config: &HostConfig) -> bool {
        self.built.as_ref().is_some_and(|built| built.config == *config)
    }

    fn attempt(
        &mut self,
        config: &HostConfig,
        sources: &Sources,
        wanted: &State,
        status: &Status,
    ) -> Result<Option<Delivery>, String> {
        let delivery = without_panic(|| {
            let delivery = Recipe::new(config, sources, wanted.keeps_wide_bus)
                .and_then(|recipe| self.deliver(recipe, wanted, status));
            delivery.map_err(|error| error.to_string())
        })?;
        self.playing = Some(sources.clone());
        Ok(delivery)
    }

    /// Returns `None` if the newest engine already follows the recipe.
    fn deliver(&mut self, recipe: Recipe, wanted: &State, status: &Status) -> Result<Option<Delivery>, Box<dyn Error>> {
        if self.built.as_ref().is_some_and(|built| built.covers(&recipe)) {
            return Ok(None);
        }
        let setup = recipe.setup()?;
        let recipe = Arc::new(recipe);
        let spare = self.spare.lock().take_if(|spare| spare.recipe.covers(&recipe));
        let Built { engine, report, prototype } =
            spare.map_or_else(|| Built::new(&recipe, &setup, &mut self.cache), |spare| Ok(spare.built))?;
        self.prototype = prototype;
        let weights = loudness_weights(&setup.output, &report.map, WIDEST);
        let rate = recipe.config.rate;
        let walk =
            if matches!(recipe.input, Input::Speakers(_)) { Walk::round(&report.map, rate) } else { Walk::new(rate) };
        let unused_channels = ChannelSet::unused(&recipe.input, &report.map);
        let outlet = match setup.output {
            Output::Receivers => Outlet::InOrder,
            _ => Outlet::new(&recipe.buses.output, &recipe.settings),
        };
        let field = if let Input::Ambisonics(format) = recipe.input { Some(format) } else { None };
        let guards_copies = recipe.buses.input == Buses::default().input && !wanted.keeps_wide_bus && field.is_none();
        status.set_report(report);
        self.built = Some(recipe);
        Ok(Some(Delivery {
            engine,
            settings: wanted.settings.clone(),
            unused_channels,
            outlet,
            guards_copies,
            field,
            weights: std::array::from_fn(|output| weights[output]),
            walk,
            ticket: 0,
        }))
    }
}

pub(crate) fn without_panic<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let cause = (payload.downcast_ref::<&str>().copied())
            .or_else(|| payload.downcast_ref::<String>().map(String::as_str))
            .unwrap_or("no reason given");
        Err(format!("preparing the room hit a fault in Auricle ({cause}); try another room and report this"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn instances_with_objects_in_one_room_share_a_prototype_until_the_last_has_gone() {
        // No other test plays at this block size.
        let config = HostConfig { buses: Buses::default(), rate: 48_000, block: 77, programme: None };
        let built = |values: &[(&str, &str)]| {
            let mut state = State::default();
            for (id, value) in [("mode", "objects"), ("room", "booth")].iter().chain(values) {
                state.settings.set_text(id, value).unwrap();
            }
            let mut builder = Builder::default();
            assert!(builder.build(&config, &state, false, &Status::default()).delivery.is_some());
            builder
        };
        let builders = [built(&[]), built(&[("obj1_azimuth", "90")]), built(&[("room_size", "1.2")])];
        let [first, moved, resized] =
            builders.each_ref().map(|builder| Arc::downgrade(builder.prototype.as_ref().unwrap()));
        assert!(first.ptr_eq(&moved) && !first.ptr_eq(&resized));
        drop(builders);
        assert!(first.upgrade().is_none());
    }

    #[test]
    fn a_panic_becomes_a_message() {
        let index = std::hint::black_box(7);
        let error = without_panic::<()>(|| panic!("no band {index}")).unwrap_err();
        assert!(error.contains("no band 7"), "{error}");
    }
}
