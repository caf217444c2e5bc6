use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use super::check_format;
use crate::error::{Error, Fault};
use crate::pending_file::PendingFile;

const WRITE_BYTES: usize = 128 << 10;
const HEADER_BYTES: u64 = 94;

/// Writes 32-bit float WAV, or RF64 past 4 GB.
///
/// The file appears when [`finish`](Self::finish) succeeds. Until then, and if the writer is
/// dropped, whatever was at the path stays as it was.
pub struct WavWriter {
    path: PathBuf,
    output: PendingFile,
    rate: u32,
    channels: usize,
    frames: u64,
    waiting: Vec<u8>,
}

impl WavWriter {
    /// Starts a file, failing now if its place cannot be written to.
    pub fn create(path: &Path, rate: u32, channels: usize) -> Result<Self, Error> {
        let output =
            check_format(rate, channels).and_then(|()| PendingFile::create(path)).map_err(|fault| fault.at(path))?;
        Ok(Self { path: path.to_owned(), output, rate, channels, frames: 0, waiting: header(rate, channels, 0) })
    }

    /// Appends one slice per channel.
    ///
    /// # Panics
    /// If the slices differ in length, or their number is not the file's channel count.
    pub fn write(&mut self, channels: &[&[f32]]) -> Result<(), Error> {
        assert_eq!(channels.len(), self.channels, "one slice per channel");
        let frames = channels[0].len();
        assert!(channels.iter().all(|channel| channel.len() == frames));
        let start = self.waiting.len();
        self.waiting.resize(start + 4 * frames * self.channels, 0);
        let samples = self.waiting[start..].as_chunks_mut::<4>().0;
        if let [left, right] = channels {
            // With a fixed width the usual case becomes vector code.
            let pairs = left.iter().zip(*right);
            for (frame, (left, right)) in samples.as_chunks_mut().0.iter_mut().zip(pairs) {
                *frame = [left.to_le_bytes(), right.to_le_bytes()];
            }
        } else {
            for (index, channel) in channels.iter().enumerate() {
                for (frame, sample) in samples.chunks_exact_mut(self.channels).zip(*channel) {
                    frame[index] = sample.to_le_bytes();
                }
            }
        }
        self.frames += frames as u64;
        if self.waiting.len() >= WRITE_BYTES {
            (self.output.file().write_all(&self.waiting)).map_err(|error| Fault::writing(error).at(&self.path))?;
            self.waiting.clear();
        }
        Ok(())
    }

    /// Completes the header and moves the file into place.
    pub fn finish(mut self) -> Result<(), Error> {
        let file = self.output.file();
        file.write_all(&self.waiting)
            .and_then(|()| file.rewind())
            .and_then(|()| file.write_all(&header(self.rate, self.channels, self.frames)))
            .map_err(Fault::writing)
            .and_then(|()| self.output.commit())
            .map_err(|fault| fault.at(&self.path))
    }
}

/// A `JUNK` chunk keeps the place of RF64's `ds64`, so both forms have the same length.
fn header(rate: u32, channels: usize, frames: u64) -> Vec<u8> {
    let frame_bytes = 4 * channels as u16;
    let data_bytes = frames * u64::from(frame_bytes);
    let riff_bytes = data_bytes + HEADER_BYTES - 8;
    let long = riff_bytes >= u64::from(u32::MAX);
    let short_size = |size: u64| if long { u32::MAX } else { size as u32 }.to_le_bytes();
    let long_size = |size: u64| if long { size } else { 0 }.to_le_bytes();
    let parts: [&[u8]; 23] = [
        if long { b"RF64" } else { b"RIFF" },
        &short_size(riff_bytes),
        b"WAVE",
        if long { b"ds64" } else { b"JUNK" },
        &28u32.to_le_bytes(),
        &long_size(riff_bytes),
        &long_size(data_bytes),
        &long_size(frames),
        &[0; 4],
        b"fmt ",
        &18u32.to_le_bytes(),
        &3u16.to_le_bytes(),
        &(channels as u16).to_le_bytes(),
        &rate.to_le_bytes(),
        &(rate * u32::from(frame_bytes)).to_le_bytes(),
        &frame_bytes.to_le_bytes(),
        &32u16.to_le_bytes(),
        &[0; 2],
        b"fact",
        &4u32.to_le_bytes(),
        &short_size(frames),
        b"data",
        &short_size(data_bytes),
    ];
    parts.concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audio::wav_header;

    #[test]
    fn lengths_on_both_sides_of_four_gigabytes_read_back() {
        for (frames, magic) in [(500_000_000, b"RIFF"), (600_000_000, b"RF64")] {
            let bytes = header(48_000, 2, frames);
            assert_eq!(bytes.len() as u64, HEADER_BYTES);
            assert_eq!(&bytes[..4], magic);
            let file_bytes = HEADER_BYTES + 8 * frames + 1000;
            let (description, _) = wav_header::read(&mut &bytes[..], file_bytes).unwrap();
            assert_eq!(description.frames, Some(frames));
        }
    }
}
