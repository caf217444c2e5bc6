//! Loads rooms, heads and side files, each once in a process, whether from a file or from a saved state.

use std::sync::{Arc, OnceLock};

use auricle::internal::{RoomSource, built_in_room, decoded_format};
use auricle_dsp::downmix::SideInfo;
use auricle_dsp::internal::{RoomChoice, ambisonic_room, counted};
use auricle_dsp::{AmbisonicFormat, Convention, Param, ResponseSet, Room, Settings};
use auricle_formats::state::{ChosenFile, Packed, State, content_hash, pack, unpack};
use auricle_formats::{default_head, read_room_responses, side_file};
use parking_lot::Mutex;

use crate::builder::without_panic;
use crate::cache::{Cache, Version};

/// Hashes are remembered for this many files, as every new engine asks for one.
const REMEMBERED_HASHES: usize = 32;

/// The responses in a user's file.
pub(crate) struct Loaded {
    pub sha256: String,
    set: ResponseSet,
    ambisonics: Option<AmbisonicFormat>,
    warnings: Vec<String>,
    packed: OnceLock<Option<Packed>>,
}

pub(crate) struct SharedRoom {
    pub room: Room,
    /// The user's room, or the user's head in a built-in room. Holding it spares others from reading it again.
    pub loaded: Option<Arc<Loaded>>,
    /// The user's head in an Ambisonic room.
    pub head: Option<Arc<Loaded>>,
    pub form: RoomForm,
    pub warnings: Vec<String>,
}

/// What a room's responses are.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum RoomForm {
    #[default]
    Ears,
    /// Each of them plays on an output of its own.
    Receivers(usize),
    /// They are heard through the head.
    Ambisonic(AmbisonicFormat),
}

pub(crate) type RoomResult = Result<Arc<SharedRoom>, String>;

/// What a room is cached under. Files go by their content's hash.
#[derive(PartialEq)]
enum RoomKey {
    BuiltIn { room: RoomChoice, head: Option<String> },
    File(String, Option<Convention>),
    Ambisonic { room: String, format: AmbisonicFormat, head: Option<String>, has_head_eq: bool, head_size: f32 },
}

static ROOMS: Cache<RoomKey, SharedRoom> = Cache::new();
static LOADED: Cache<(String, Option<Convention>), Loaded> = Cache::new();
static SIDE_FILES: Cache<Version, SideInfo> = Cache::new();
static HASHES: Mutex<Vec<(Version, String)>> = Mutex::new(Vec::new());

impl Loaded {
    /// What a state holds of the file, with the responses unless they are too large. The first call is slow.
    pub fn record(&self, path: &str) -> ChosenFile {
        let pack = || without_panic(|| Ok(pack(&self.set))).unwrap_or_default().map(|bytes| Packed(bytes.into()));
        ChosenFile { path: path.into(), sha256: Some(self.sha256.clone()), data: self.packed.get_or_init(pack).clone() }
    }
}

impl SharedRoom {
    fn new(room: Room, loaded: Option<Arc<Loaded>>) -> Self {
        let form = if room.receivers() == 2 { RoomForm::Ears } else { RoomForm::Receivers(room.receivers()) };
        let warnings = loaded.as_ref().map(|loaded| loaded.warnings.clone()).unwrap_or_default();
        Self { room, loaded, head: None, form, warnings }
    }
}

/// The room that `state` asks for.
pub(crate) fn of_state(state: &State) -> RoomResult {
    let source = RoomSource::choose(&state.settings, state.files.room.as_ref(), state.files.head.as_ref());
    match source.map_err(|error| error.to_string())? {
        RoomSource::BuiltIn { room, head } => built_in(room, head),
        RoomSource::Measured { room, head } => file(room, head, &state.settings),
    }
}

pub(crate) fn built_in(room: RoomChoice, head: Option<&ChosenFile>) -> RoomResult {
    let loaded = head.map(load_head).transpose()?;
    ROOMS.share(RoomKey::BuiltIn { room, head: loaded.as_ref().map(|head| head.sha256.clone()) }, || {
        let set = loaded.as_ref().map(|head| head.set.clone());
        let room = built_in_room(room, set).map_err(|error| error.to_string())?;
        Ok(SharedRoom::new(room, loaded))
    })
}

pub(crate) fn file(
    room: &ChosenFile,
    head: Result<Option<&ChosenFile>, auricle::Error>,
    settings: &Settings,
) -> RoomResult {
    let told = Convention::of_room(settings);
    let loaded = load(room, told, "room")?;
    if let Some(format) = decoded_format(loaded.ambisonics, settings) {
        return ambisonic(loaded, format, head.map_err(|error| error.to_string())?, settings);
    }
    ROOMS.share(RoomKey::File(loaded.sha256.clone(), told), || {
        Ok(SharedRoom::new(Room::measured(loaded.set.clone()), Some(loaded)))
    })
}

fn ambisonic(
    loaded: Arc<Loaded>,
    format: AmbisonicFormat,
    head: Option<&ChosenFile>,
    settings: &Settings,
) -> RoomResult {
    let head = head.map(load_head).transpose()?;
    let key = RoomKey::Ambisonic {
        room: loaded.sha256.clone(),
        format,
        head: head.as_ref().map(|head| head.sha256.clone()),
        has_head_eq: settings.is_on(Param::HEAD_EQ),
        head_size: settings.get(Param::HEAD_SIZE),
    };
    ROOMS.share(key, || {
        let set = head.as_ref().map_or_else(default_head, |head| head.set.clone());
        let (room, faults) = ambisonic_room(&loaded.set, format, set, settings).map_err(|error| error.to_string())?;
        let mut shared = SharedRoom::new(room, Some(loaded));
        shared.warnings.extend(head.iter().flat_map(|head| head.warnings.clone()).chain(faults));
        Ok(SharedRoom { head, form: RoomForm::Ambisonic(format), ..shared })
    })
}

pub(crate) fn side_info(path: &str) -> Result<Arc<SideInfo>, String> {
    let version = Version::of(path, "side file")?;
    SIDE_FILES.share(version.clone(), || side_file::read(&version.path).map_err(|error| error.to_string()))
}

fn load_head(file: &ChosenFile) -> Result<Arc<Loaded>, String> {
    let loaded = load(file, None, "head")?;
    match loaded.set.receivers() {
        2 => Ok(loaded),
        count => Err(format!("{}: has {}, not two ears; load it as a room", file.path, counted(count, "receiver"))),
    }
}

/// An error calls the file `what`, such as "room". A state carries only ears, so a file that the user has `told` to be
/// Ambisonics is read again.
fn load(file: &ChosenFile, told: Option<Convention>, what: &str) -> Result<Arc<Loaded>, String> {
    if let (Some(sha256), Some(data), None) = (&file.sha256, &file.data, told) {
        return LOADED.share((sha256.clone(), told), || {
            Ok(Loaded {
                sha256: sha256.clone(),
                set: unpack(&data.0)?,
                ambisonics: None,
                warnings: Vec::new(),
                packed: Some(data.clone()).into(),
            })
        });
    }
    let version = Version::of(&file.path, what)?;
    let sha256 = hash_of(&version)?;
    LOADED.share((sha256.clone(), told), || {
        let read = read_room_responses(&version.path, told).map_err(|error| error.to_string())?;
        Ok(Loaded {
            sha256,
            set: read.set,
            ambisonics: read.ambisonics,
            warnings: read.warnings,
            packed: OnceLock::new(),
        })
    })
}

fn hash_of(version: &Version) -> Result<String, String> {
    if let Some((_, hash)) = HASHES.lock().iter().find(|(known, _)| known == version) {
        return Ok(hash.clone());
    }
    let hash = content_hash(&version.path).map_err(|error| error.to_string())?;
    let mut hashes = HASHES.lock();
    hashes.insert(0, (version.clone(), hash.clone()));
    hashes.truncate(REMEMBERED_HASHES);
    Ok(hash)
}
