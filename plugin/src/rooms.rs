//! Loaded rooms, shared by all the instances in a process for as long as any uses them.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};
use std::time::SystemTime;

use auricle_dsp::Room;
use auricle_formats::load_room;
use parking_lot::Mutex;

pub(crate) struct SharedRoom {
    pub room: Room,
    pub warnings: Vec<String>,
}

/// The size and age of each file involved, so that an edited room is read afresh.
type Stamp = Vec<(PathBuf, u64, Option<SystemTime>)>;

/// Locked while its room loads: other instances that want it wait, and the rest do not.
type Slot = Arc<Mutex<Weak<SharedRoom>>>;

static SLOTS: Mutex<Vec<(PathBuf, Stamp, Slot)>> = Mutex::new(Vec::new());

pub(crate) fn built_in(name: &str) -> Result<Arc<SharedRoom>, String> {
    share(Path::new(name), Stamp::new())
}

pub(crate) fn file(path: &str) -> Result<Arc<SharedRoom>, String> {
    let path = fs::canonicalize(path)
        .map_err(|cause| format!("{path}: {cause}; put the room back there or choose another room"))?;
    share(&path, stamp(&path))
}

fn stamp(path: &Path) -> Stamp {
    let entries = fs::read_dir(path).into_iter().flatten().flatten();
    let mut stamp: Stamp = entries
        .map(|entry| entry.path())
        .chain([path.to_owned()])
        .filter_map(|file| {
            let metadata = fs::metadata(&file).ok().filter(fs::Metadata::is_file)?;
            Some((file, metadata.len(), metadata.modified().ok()))
        })
        .collect();
    stamp.sort();
    stamp
}

fn share(source: &Path, stamp: Stamp) -> Result<Arc<SharedRoom>, String> {
    let slot = slot(source, stamp);
    let mut cached = slot.lock();
    if let Some(room) = cached.upgrade() {
        return Ok(room);
    }
    let loaded = load_room(source).map_err(|error| error.to_string())?;
    let room = Arc::new(SharedRoom { room: loaded.room, warnings: loaded.warnings });
    *cached = Arc::downgrade(&room);
    Ok(room)
}

fn slot(source: &Path, stamp: Stamp) -> Slot {
    let mut slots = SLOTS.lock();
    // A slot with no other owner cannot be locked, so this never waits for a load.
    slots.retain(|(.., slot)| Arc::strong_count(slot) > 1 || slot.lock().strong_count() > 0);
    if let Some((.., slot)) = slots.iter().find(|(p, s, _)| p == source && *s == stamp) {
        return slot.clone();
    }
    let slot = Slot::default();
    slots.push((source.to_owned(), stamp, slot.clone()));
    slot
}
