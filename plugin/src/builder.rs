//! Decides, on the worker, which engine a state calls for and what plays if it cannot be had.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use auricle_dsp::downmix::{SideInfo, prepare_downmix};
use auricle_dsp::{Analysis, Engine, Param, Report, Role, Settings, analyse, prepare};
use auricle_formats::state::{NamedEqualiser, State};

use crate::rooms::{self, RoomResult, SharedRoom};
use crate::shared::Setup;
use crate::status::Status;

/// An engine on its way to the audio thread.
pub(crate) struct Delivery {
    pub engine: Box<Engine>,
    /// What was asked for, even where a fallback was built.
    pub settings: Settings,
    /// A bit for each channel that the layout leaves out.
    pub unused_channels: u32,
}

pub(crate) struct Recipe {
    setup: Setup,
    pub room: Arc<SharedRoom>,
    settings: Settings,
    equaliser: Option<Arc<NamedEqualiser>>,
    pub side_info: Option<Arc<SideInfo>>,
}

impl Recipe {
    /// Measures the room as this engine plays it.
    pub fn analyse(&self) -> Option<Analysis> {
        let Self { setup, room, settings, .. } = self;
        let settings = for_head_of(room, settings);
        without_panic(|| analyse(&room.room, &setup.bus, &settings, setup.rate).map_err(|error| error.to_string())).ok()
    }
}

#[derive(Default)]
pub(crate) struct Builder {
    /// What the newest engine was made from.
    built: Option<Arc<Recipe>>,
}

impl Builder {
    /// Returns a new engine, or `None` if the last one should stay. Errors go to `status`.
    pub fn build(&mut self, setup: &Setup, wanted: &State, status: &Status) -> Option<Delivery> {
        let settings = &wanted.settings;
        let default_room = || rooms::built_in(Settings::default().choice(Param::ROOM), None);
        let last_room = self.built.as_ref().map(|built| built.room.clone());
        let mut error = None;
        let mut attempt = |builder: &mut Self, room: &dyn Fn() -> RoomResult, state| {
            without_panic(|| builder.attempt(setup, room()?, state, status))
                .map_err(|cause| _ = error.get_or_insert(cause))
                .ok()
        };
        let defaults = State::default();
        // With a room or head that cannot be used, the other controls go on working in the previous one.
        let fallback_room = || last_room.clone().map_or_else(default_room, Ok);
        let outcome = attempt(self, &|| wanted_room(wanted), wanted)
            .or_else(|| attempt(self, &fallback_room, wanted))
            .or_else(|| self.serves(setup).then_some(None))
            .or_else(|| attempt(self, &default_room, &defaults));
        status.set_error(error);
        if outcome.is_none() {
            self.built = None;
        }
        outcome?.map(|(engine, unused_channels)| Delivery { engine, settings: settings.clone(), unused_channels })
    }

    pub fn recipe(&self) -> Option<&Arc<Recipe>> {
        self.built.as_ref()
    }

    /// Whether the newest engine can play in `setup`.
    pub fn serves(&self, setup: &Setup) -> bool {
        self.built.as_ref().is_some_and(|b| b.setup == *setup)
    }

    fn attempt(
        &mut self,
        setup: &Setup,
        room: Arc<SharedRoom>,
        State { settings, equaliser, objects_file, .. }: &State,
        status: &Status,
    ) -> Result<Option<(Box<Engine>, u32)>, String> {
        let side_file = objects_file.as_deref().filter(|_| settings.choice(Param::MODE) == "downmix");
        let side_info = side_file.map(rooms::side_info).transpose()?;
        if self.built.as_ref().is_some_and(|built| {
            built.setup == *setup
                && Arc::ptr_eq(&built.room, &room)
                && built.equaliser == *equaliser
                && built.side_info.as_ref().map(Arc::as_ptr) == side_info.as_ref().map(Arc::as_ptr)
                && !built.settings.needs_rebuild(settings)
        }) {
            return Ok(None);
        }
        let (played, Setup { bus, rate, block }) = (for_head_of(&room, settings), setup);
        let prepared = match &side_info {
            Some(info) => prepare_downmix(&room.room, info.clone(), &[], &played, *rate, *block),
            None => prepare(&room.room, bus, &played, *rate, *block),
        };
        let (mut engine, report) = prepared.map_err(|error| error.to_string())?;
        equaliser.iter().try_for_each(|named| engine.equalise(&named.equaliser)).map_err(|error| error.to_string())?;
        // Every channel is an object, whatever the layout.
        let unused = if settings.choice(Param::MODE) == "speakers" { unused_channels(&report) } else { 0 };
        let warnings = [room.warnings(), &report.warnings].concat();
        status.set_report(report, warnings);
        self.built = Some(Arc::new(Recipe {
            setup: setup.clone(),
            room,
            settings: settings.clone(),
            equaliser: equaliser.clone(),
            side_info,
        }));
        Ok(Some((engine, unused)))
    }
}

fn wanted_room(wanted: &State) -> RoomResult {
    match (wanted.settings.choice(Param::ROOM), &wanted.files.room) {
        ("file", Some(file)) => rooms::file(file),
        ("file", None) => Err("the room is set to `file` but no file is chosen; choose a file or a room".into()),
        (name, _) => match (wanted.settings.choice(Param::HEAD), &wanted.files.head) {
            ("file", Some(file)) => rooms::built_in(name, Some(file)),
            ("file", None) => Err("the head is set to `file` but no file is chosen; choose a file or `kemar`".into()),
            _ => rooms::built_in(name, None),
        },
    }
}

/// A fallback room may have another head than the one asked for, and must be treated as what it is.
fn for_head_of(room: &SharedRoom, settings: &Settings) -> Settings {
    let mut settings = settings.clone();
    let head = if room.has_users_head { "file" } else { "kemar" };
    settings.set(Param::HEAD, Param::HEAD.parse(head).unwrap_or_default());
    settings
}

fn unused_channels(report: &Report) -> u32 {
    let channels = report.map.channels.iter().enumerate();
    channels.filter(|(_, channel)| matches!(channel.role, Role::Unused)).fold(0, |bits, (index, _)| bits | 1 << index)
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
    fn a_panic_becomes_a_message() {
        let index = std::hint::black_box(7);
        let error = without_panic::<()>(|| panic!("no chunk {index}")).unwrap_err();
        assert!(error.contains("no chunk 7"), "{error}");
    }
}
