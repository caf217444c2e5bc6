//! The `.objects` file, which holds a downmix's side information. Its layout is in
//! `docs/reference/file-formats.md`.

mod decode;
mod encode;
mod matrix;

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use auricle_dsp::downmix::SideInfo;

use crate::error::{Error, Fault};
use crate::pending_file::PendingFile;
pub use matrix::read_matrix;

const MAGIC: &[u8; 8] = b"AURICLEO";
const VERSION: u32 = 1;
/// Levels are stored as their change from the tile before, modulo this.
const LEVELS: u8 = 32;
/// The limit on a side file, both on disk and as tiles in memory. It allows 32 objects for six hours.
const MAX_BYTES: usize = 512 << 20;

pub fn read(path: &Path) -> Result<SideInfo, Error> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|mut file| {
        // Anything else is refused without being read through.
        (&mut file).take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
        file.take(if bytes == MAGIC { MAX_BYTES as u64 } else { 0 }).read_to_end(&mut bytes)
    });
    read.map_err(Fault::reading).and_then(|_| decode::side_info(&bytes)).map_err(|fault| fault.at(path))
}

/// A side file that is written, and appears under its name with [`PendingSideFile::finish`].
pub struct PendingSideFile {
    file: PendingFile,
    path: PathBuf,
    pub bytes: usize,
}

impl PendingSideFile {
    pub fn write(info: &SideInfo, path: &Path) -> Result<Self, Error> {
        let (bytes, mut file) = (encode::side_info(info), PendingFile::create(path).map_err(|fault| fault.at(path))?);
        file.file().write_all(&bytes).map_err(|error| Fault::writing(error).at(path))?;
        Ok(Self { file, path: path.to_owned(), bytes: bytes.len() })
    }

    pub fn finish(self) -> Result<(), Error> {
        self.file.commit().map_err(|fault| fault.at(&self.path))
    }
}
