//! Uncompressed WAV, Wave64 and CAF, from a file or a pipe.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, ErrorKind, Read, Seek};

use super::pcm::Encoding;
use super::{Decoder, Description, caf_header, wav_header};
use crate::error::Fault;

/// Reads of this size are large enough to make system calls rare, and small enough to leave the engine its L2 cache.
const READ_BYTES: usize = 96 << 10;

pub(super) struct Header {
    pub description: Description,
    pub encoding: Encoding,
    pub is_big_endian: bool,
}

struct PcmDecoder<R> {
    source: BufReader<R>,
    /// The file behind `source`, whose position it shares. A pipe has none.
    file: Option<File>,
    encoding: Encoding,
    is_big_endian: bool,
    unread_frames: u64,
    /// In a piped WAV file, the chunks after the audio are yet to be seen.
    has_unseen_chunks: bool,
    bytes: Vec<u8>,
    decoded_bytes: usize,
    tile: Vec<f32>,
}

/// `file` is a second handle to the source, with its length in bytes.
pub(super) fn open(
    mut source: impl Read + Send + 'static,
    file: Option<(File, u64)>,
) -> Result<(Description, Box<dyn Decoder>), Fault> {
    let (file, file_bytes) = file.unzip();
    let mut magic = [0; 4];
    source.read_exact(&mut magic).map_err(Fault::reading)?;
    let mut source = BufReader::new(Cursor::new(magic).chain(source));
    let Header { description, encoding, is_big_endian } = if &magic == b"caff" {
        caf_header::read(&mut source, file_bytes)?
    } else {
        let (description, encoding) = wav_header::read(&mut source, file_bytes)?;
        Header { description, encoding, is_big_endian: false }
    };
    let decoder = PcmDecoder {
        source,
        file,
        encoding,
        is_big_endian,
        unread_frames: description.frames.unwrap_or(u64::MAX),
        has_unseen_chunks: file_bytes.is_none() && &magic != b"caff",
        bytes: Vec::with_capacity(READ_BYTES),
        decoded_bytes: 0,
        tile: Vec::new(),
    };
    Ok((description, Box::new(decoder)))
}

impl<R: Read + Send> Decoder for PcmDecoder<R> {
    fn decode(&mut self, channels: &mut [Vec<f32>], at: usize, frames: usize) -> Result<usize, Fault> {
        let stride = channels.len() * self.encoding.bytes();
        if self.decoded_bytes == self.bytes.len() {
            let next = self.unread_frames.min((READ_BYTES / stride) as u64);
            self.bytes.resize(next as usize * stride, 0);
            self.decoded_bytes = 0;
            let filled = fill(&mut self.source, &mut self.bytes).map_err(Fault::reading)?;
            // A pipe may end in the middle of a frame.
            self.bytes.truncate(filled / stride * stride);
            if self.is_big_endian {
                for sample in self.bytes.chunks_exact_mut(self.encoding.bytes()) {
                    sample.reverse();
                }
            }
            self.unread_frames -= next;
            if self.unread_frames == 0 && std::mem::take(&mut self.has_unseen_chunks) {
                wav_header::refuse_late_adm(&mut self.source)?;
            }
        }
        let waiting = &self.bytes[self.decoded_bytes..];
        let frames = frames.min(waiting.len() / stride);
        self.encoding.deinterleave(&waiting[..frames * stride], channels, at, &mut self.tile);
        self.decoded_bytes += frames * stride;
        Ok(frames)
    }

    fn jump(&mut self, channels: usize, frames: u64) -> Result<bool, Fault> {
        let Some(file) = &mut self.file else { return Ok(false) };
        let stride = (channels * self.encoding.bytes()) as u64;
        let waiting = frames.min((self.bytes.len() - self.decoded_bytes) as u64 / stride);
        self.decoded_bytes += (waiting * stride) as usize;
        let unread = (frames - waiting).min(self.unread_frames);
        self.unread_frames -= unread;
        let buffered = (self.source.buffer().len() as u64).min(unread * stride);
        self.source.consume(buffered as usize);
        file.seek_relative((unread * stride - buffered) as i64).map_err(Fault::reading)?;
        Ok(true)
    }
}

/// Reads until the buffer is full or the source has ended, in as few calls as it can. Returns how much it has read.
fn fill(source: &mut impl Read, buffer: &mut [u8]) -> std::io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match source.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}
