//! Holds a render on disk until its gain is known. The input may be a pipe, which cannot be read twice.

use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result};

const FAILURE: &str = "the temporary copy of the output cannot be kept";

/// A nameless file of pieces, each with one channel after the other.
pub struct Spool {
    file: BufWriter<File>,
    channels: usize,
    piece_frames: Vec<usize>,
}

impl Spool {
    /// It lies beside `output`, as the system's temporary folder may be in memory.
    pub fn create(output: &Path, channels: usize) -> Result<Self> {
        let folder = Path::new(".").join(output.parent().unwrap_or(output));
        let file = tempfile::tempfile_in(folder).or_else(|_| tempfile::tempfile()).context(FAILURE)?;
        Ok(Self { file: BufWriter::new(file), channels, piece_frames: Vec::new() })
    }

    pub fn add(&mut self, channels: &[&[f32]]) -> Result<()> {
        self.piece_frames.push(channels[0].len());
        let bytes: Vec<u8> = channels.iter().copied().flatten().flat_map(|sample| sample.to_ne_bytes()).collect();
        self.file.write_all(&bytes).context(FAILURE)
    }

    /// Passes on every piece, multiplied by `gain`.
    pub fn replay(mut self, gain: f32, mut write: impl FnMut(&[&[f32]]) -> Result<()>) -> Result<()> {
        self.file.rewind().context(FAILURE)?;
        let mut file = BufReader::new(self.file.get_ref());
        for &frames in self.piece_frames.iter().filter(|&&frames| frames > 0) {
            let mut bytes = vec![0; size_of::<f32>() * frames * self.channels];
            file.read_exact(&mut bytes).context(FAILURE)?;
            let samples: Vec<f32> =
                bytes.as_chunks().0.iter().map(|&sample| gain * f32::from_ne_bytes(sample)).collect();
            write(&samples.chunks(frames).collect::<Vec<_>>())?;
        }
        Ok(())
    }
}
