//! Scenes: audio files, and where each is at what time.

mod parse;
mod stems;

use std::path::{Path, PathBuf};

use auricle_dsp::{Direction, MAX_CHANNELS, Motion};
pub use stems::Stems;

use crate::error::{Error, Fault};
use crate::room::directions_csv;
use crate::{text, toml_document};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// The scene's own file.
    pub path: PathBuf,
    pub objects: Vec<SceneObject>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SceneObject {
    /// The name that the scene gives, or else the file's name without its ending, or else nothing.
    pub name: String,
    pub file: Option<PathBuf>,
    /// The one channel of the file to play, from 0. Without it they are mixed.
    pub channel: Option<usize>,
    pub motion: Motion,
    /// The line of the scene's file on which the object begins.
    pub line: usize,
}

impl Scene {
    /// The objects' files come back as absolute paths, and are not opened.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let read = || parse::objects(&text::read(path)?, &toml_document::folder_of(path).map_err(Fault::reading)?);
        Ok(Self { objects: read().map_err(|fault| fault.at(path))?, path: path.to_owned() })
    }

    pub fn motions(&self) -> Vec<Motion> {
        self.objects.iter().map(|object| object.motion.clone()).collect()
    }
}

/// A table of loudspeakers in the order of their channels: an optional name, azimuth and elevation.
pub fn read_loudspeakers(path: &Path) -> Result<Vec<Direction>, Error> {
    let read = || {
        let directions = directions_csv::parse_directions(&text::read(path)?)?;
        if directions.len() > MAX_CHANNELS {
            return Err(Fault::new(
                format!("lists {} loudspeakers", directions.len()),
                format!("Keep at most {MAX_CHANNELS}"),
            ));
        }
        Ok(directions)
    };
    read().map_err(|fault| fault.at(path))
}
