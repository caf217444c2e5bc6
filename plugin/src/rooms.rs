//! Loads rooms and heads, each once in a process.

use std::path::Path;
use std::sync::Arc;

use auricle_dsp::Room;
use auricle_formats::{LoadedSet, load_room, read_responses};

use crate::cache::{Cache, Version};

pub(crate) struct SharedRoom {
    pub room: Room,
    pub warnings: Vec<String>,
    /// The user's head in a built-in room. Holding it spares other rooms from reading it again.
    pub head: Option<Arc<LoadedSet>>,
}

pub(crate) type RoomResult = Result<Arc<SharedRoom>, String>;

#[derive(PartialEq)]
enum Source {
    BuiltIn { name: &'static str, head: Option<Version> },
    File(Version),
}

static ROOMS: Cache<Source, SharedRoom> = Cache::new();
static HEADS: Cache<Version, LoadedSet> = Cache::new();

pub(crate) fn built_in(name: &'static str) -> RoomResult {
    ROOMS.share(Source::BuiltIn { name, head: None }, || load(Path::new(name)))
}

pub(crate) fn built_in_with_head(name: &'static str, head_path: &str) -> RoomResult {
    let version = Version::of(head_path, "head")?;
    let head = HEADS.share(version.clone(), || read_responses(&version.path).map_err(|error| error.to_string()))?;
    ROOMS.share(Source::BuiltIn { name, head: Some(version) }, || {
        let room = Room::built_in(name, head.set.clone()).ok_or_else(|| format!("{name} is no built-in room"))?;
        Ok(SharedRoom { room, warnings: head.warnings.clone(), head: Some(head) })
    })
}

pub(crate) fn file(path: &str) -> RoomResult {
    let version = Version::of(path, "room")?;
    ROOMS.share(Source::File(version.clone()), || load(&version.path))
}

fn load(source: &Path) -> Result<SharedRoom, String> {
    let loaded = load_room(source).map_err(|error| error.to_string())?;
    Ok(SharedRoom { room: loaded.room, warnings: loaded.warnings, head: None })
}
