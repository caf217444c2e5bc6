//! The rooms and heads that last loaded well, kept on disk for every instance.

use std::fs;
use std::path::{Path, PathBuf};

use auricle_formats::state::Files;
use serde::{Deserialize, Serialize};

use super::controls::Slot;
use super::job::Job;

const VERSION: u32 = 1;
const MOST: usize = 8;

#[derive(Default, Serialize, Deserialize)]
struct Lists {
    version: u32,
    rooms: Vec<String>,
    heads: Vec<String>,
}

pub(super) struct Recent {
    file: Option<PathBuf>,
    lists: Lists,
    noted: Option<Files>,
    job: Job<Lists>,
}

impl Recent {
    pub fn new(file: Option<PathBuf>) -> Self {
        Self { file, lists: Lists::default(), noted: None, job: Job::default() }
    }

    /// The newest first.
    pub fn paths(&self, slot: Slot) -> &[String] {
        if slot == Slot::Room { &self.lists.rooms } else { &self.lists.heads }
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_busy()
    }

    pub fn follow(&mut self, playing: &Files) {
        if let Some(lists) = self.job.poll() {
            self.lists = lists;
        }
        if let Some(file) = &self.file
            && !self.job.is_busy()
            && self.noted.as_ref() != Some(playing)
        {
            let (file, playing) = (file.clone(), self.noted.insert(playing.clone()).clone());
            self.job.start(move || add(&file, playing));
        }
    }
}

/// The list is a convenience: one that cannot be read starts afresh, and one that cannot be written is let go.
fn add(file: &Path, playing: Files) -> Lists {
    let stored = fs::read(file).ok().and_then(|bytes| serde_json::from_slice::<Lists>(&bytes).ok());
    let mut lists = stored.unwrap_or(Lists { version: VERSION, ..Lists::default() });
    let mut is_changed = false;
    for (list, chosen) in [(&mut lists.rooms, playing.room), (&mut lists.heads, playing.head)] {
        if let Some(chosen) = chosen.filter(|chosen| list.first() != Some(&chosen.path)) {
            list.retain(|path| *path != chosen.path);
            list.insert(0, chosen.path);
            list.truncate(MOST);
            is_changed = true;
        }
    }
    if is_changed && lists.version == VERSION {
        let _ = write(file, &lists);
    }
    lists
}

fn write(file: &Path, lists: &Lists) -> std::io::Result<()> {
    file.parent().map_or(Ok(()), fs::create_dir_all)?;
    let pending = file.with_extension(format!("{}.part", std::process::id()));
    fs::write(&pending, serde_json::to_vec_pretty(lists)?)?;
    fs::rename(pending, file)
}

#[cfg(test)]
mod tests {
    use super::*;
    use auricle_formats::state::ChosenFile;

    #[test]
    fn version_1_is_read_and_a_known_file_moves_to_the_front() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("recent.json");
        fs::write(&file, include_bytes!("../../fixtures/recent-v1.json")).unwrap();
        add(&file, Files { room: Some(ChosenFile::at("/rooms/b.sofa")), head: None });
        let lists = add(&file, Files::default());
        assert_eq!(lists.rooms, ["/rooms/b.sofa", "/rooms/a.sofa"]);
        assert_eq!(lists.heads, ["/heads/mine.sofa"]);
    }
}
