use std::io::{BufReader, Read};

use super::pcm::Encoding;
use super::{Decoder, Description, wav_header};
use crate::error::Fault;

/// Large enough to make system calls rare, small enough to leave the engine its L2 cache.
const READ_BYTES: usize = 96 << 10;

struct WavDecoder<R> {
    source: R,
    encoding: Encoding,
    unread_frames: u64,
    bytes: Vec<u8>,
    decoded_bytes: usize,
}

pub(super) fn open(
    source: impl Read + Send + 'static,
    file_bytes: u64,
) -> Result<(Description, Box<dyn Decoder>), Fault> {
    let mut source = BufReader::new(source);
    let (description, encoding) = wav_header::read(&mut source, file_bytes)?;
    let decoder = WavDecoder {
        source,
        encoding,
        unread_frames: description.frames.unwrap_or(0),
        bytes: Vec::new(),
        decoded_bytes: 0,
    };
    Ok((description, Box::new(decoder)))
}

impl<R: Read + Send> Decoder for WavDecoder<R> {
    fn decode(&mut self, channels: &mut [Vec<f32>], at: usize, frames: usize) -> Result<usize, Fault> {
        let stride = channels.len() * self.encoding.bytes();
        if self.decoded_bytes == self.bytes.len() {
            let next = self.unread_frames.min((READ_BYTES / stride) as u64);
            self.bytes.resize(next as usize * stride, 0);
            self.decoded_bytes = self.bytes.len();
            (self.source.read_exact(&mut self.bytes)).map_err(Fault::reading)?;
            self.unread_frames -= next;
            self.decoded_bytes = 0;
        }
        let waiting = &self.bytes[self.decoded_bytes..];
        let frames = frames.min(waiting.len() / stride);
        (self.encoding).deinterleave(&waiting[..frames * stride], channels, at);
        self.decoded_bytes += frames * stride;
        Ok(frames)
    }
}
