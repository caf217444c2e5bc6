//! Loads rooms, heads and side files, each once in a process, whether from a file or from a saved state.

use std::sync::{Arc, OnceLock};

use auricle::internal::{RoomSource, built_in_room};
use auricle_dsp::downmix::SideInfo;
use auricle_dsp::internal::RoomChoice;
use auricle_dsp::{ResponseSet, Room};
use auricle_formats::state::{ChosenFile, Packed, State, content_hash, pack, unpack};
use auricle_formats::{read_responses, side_file};
use parking_lot::Mutex;

use crate::builder::without_panic;
use crate::cache::{Cache, Version};

/// Hashes are remembered for this many files, as every new engine asks for one.
const REMEMBERED_HASHES: usize = 32;

/// The responses in a user's file.
pub(crate) struct Loaded {
    pub sha256: String,
    set: ResponseSet,
    warnings: Vec<String>,
    packed: OnceLock<Option<Packed>>,
}

pub(crate) struct SharedRoom {
    pub room: Room,
    /// The user's room, or the user's head in a built-in room. Holding it spares others from reading it again.
    pub loaded: Option<Arc<Loaded>>,
}

pub(crate) type RoomResult = Result<Arc<SharedRoom>, String>;

/// What a room is cached under. Files go by their content's hash.
#[derive(PartialEq)]
enum RoomKey {
    BuiltIn { room: RoomChoice, head: Option<String> },
    File(String),
}

static ROOMS: Cache<RoomKey, SharedRoom> = Cache::new();
static LOADED: Cache<String, Loaded> = Cache::new();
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
    pub fn warnings(&self) -> &[String] {
        self.loaded.as_ref().map_or(&[], |loaded| &loaded.warnings)
    }
}

/// The room that `state` asks for.
pub(crate) fn of_state(state: &State) -> RoomResult {
    let source = RoomSource::choose(&state.settings, state.files.room.as_ref(), state.files.head.as_ref());
    match source.map_err(|error| error.to_string())? {
        RoomSource::BuiltIn { room, head } => built_in(room, head),
        RoomSource::Measured(chosen) => file(chosen),
    }
}

pub(crate) fn built_in(room: RoomChoice, head: Option<&ChosenFile>) -> RoomResult {
    let loaded = head.map(|head| load(head, "head")).transpose()?;
    ROOMS.share(RoomKey::BuiltIn { room, head: loaded.as_ref().map(|head| head.sha256.clone()) }, || {
        let set = loaded.as_ref().map(|head| head.set.clone());
        let room = built_in_room(room, set).map_err(|error| error.to_string())?;
        Ok(SharedRoom { room, loaded })
    })
}

pub(crate) fn file(file: &ChosenFile) -> RoomResult {
    let loaded = load(file, "room")?;
    ROOMS.share(RoomKey::File(loaded.sha256.clone()), || {
        Ok(SharedRoom { room: Room::measured(loaded.set.clone()), loaded: Some(loaded) })
    })
}

pub(crate) fn side_info(path: &str) -> Result<Arc<SideInfo>, String> {
    let version = Version::of(path, "side file")?;
    SIDE_FILES.share(version.clone(), || side_file::read(&version.path).map_err(|error| error.to_string()))
}

/// An error calls the file `what`, such as "room".
fn load(file: &ChosenFile, what: &str) -> Result<Arc<Loaded>, String> {
    if let (Some(sha256), Some(data)) = (&file.sha256, &file.data) {
        return LOADED.share(sha256.clone(), || {
            Ok(Loaded {
                sha256: sha256.clone(),
                set: unpack(&data.0)?,
                warnings: Vec::new(),
                packed: Some(data.clone()).into(),
            })
        });
    }
    let version = Version::of(&file.path, what)?;
    let sha256 = hash_of(&version)?;
    LOADED.share(sha256.clone(), || {
        let read = read_responses(&version.path).map_err(|error| error.to_string())?;
        Ok(Loaded { sha256, set: read.set, warnings: read.warnings, packed: OnceLock::new() })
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
