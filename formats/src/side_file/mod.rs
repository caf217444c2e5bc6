//! The `.objects` file, which holds a downmix's side information. `docs/downmix.md` has its layout.

mod decode;
mod encode;

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use auricle_dsp::downmix::SideInfo;

use crate::error::{Error, Fault};
use crate::pending_file::PendingFile;
use crate::text;

const MAGIC: &[u8; 8] = b"AURICLEO";
const VERSION: u32 = 1;
/// Levels are stored as their change from the tile before, modulo this.
const LEVELS: u8 = 32;
/// On disk, and as tiles in memory: 32 objects for six hours.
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

/// A downmix matrix: for each object a row with its gain into one channel, or into the left and the right.
pub fn read_matrix(path: &Path) -> Result<Vec<Vec<f32>>, Error> {
    let table = text::read(path).map_err(|fault| fault.at(path))?;
    let separator = ['\t', ';'].into_iter().find(|&separator| table.contains(separator)).unwrap_or(',');
    let mut rows: Vec<Vec<f32>> = Vec::new();
    for (line, number) in table.lines().zip(1..) {
        let cells: Vec<String> = text::cells(line, separator).into_iter().filter(|cell| !cell.is_empty()).collect();
        let gains: Vec<f32> = cells.iter().filter_map(|cell| text::number(cell)).collect();
        if cells.is_empty() || line.trim_start().starts_with('#') || (rows.is_empty() && gains.is_empty()) {
            continue;
        }
        if gains.len() != cells.len() || gains.len() != rows.first().map_or(gains.len().min(2), Vec::len) {
            let remedy = "Give every object one gain, or every object two, with decimal points if commas separate them";
            return Err(Fault::new(format!("line {number}: is not a row of gains"), remedy).at(path));
        }
        rows.push(gains);
    }
    Ok(rows)
}
