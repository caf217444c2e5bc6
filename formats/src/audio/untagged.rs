//! A file without the ID3 and APE tags at its end, which a decoder would take for part of the last frame.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

use super::chunks::bytes_at;
use super::field;

const MAX_TAGS: usize = 4;

pub(super) struct Untagged {
    pub file: File,
    pub end: u64,
}

/// Where the tags begin.
pub(super) fn end_of_audio(file: &File, file_bytes: u64) -> u64 {
    (0..MAX_TAGS)
        .fold(file_bytes, |end, _| last_tag_bytes(file, end).and_then(|tag| end.checked_sub(tag)).unwrap_or(end))
}

fn last_tag_bytes(file: &File, end: u64) -> Option<u64> {
    let tail: [u8; 128] = bytes_at(file, end.checked_sub(128)?)?;
    if tail[96..].starts_with(b"APETAGEX") {
        let has_header = tail[119] & 0x80 != 0;
        Some(u64::from(u32::from_le_bytes(field(&tail, 108))) + if has_header { 32 } else { 0 })
    } else if tail[118..].starts_with(b"3DI\x04") {
        Some(20 + tail[124..].iter().fold(0, |size, &byte| size << 7 | u64::from(byte)))
    } else {
        tail.starts_with(b"TAG").then_some(128)
    }
}

impl Read for Untagged {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let left = self.end.saturating_sub(self.file.stream_position()?);
        (&self.file).take(left).read(bytes)
    }
}

impl Seek for Untagged {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(match to {
            SeekFrom::End(offset) => SeekFrom::Start(self.end.saturating_add_signed(offset)),
            other => other,
        })
    }
}

impl MediaSource for Untagged {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.end)
    }
}
