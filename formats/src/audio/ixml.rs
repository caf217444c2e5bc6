//! The track list of a WAV file's iXML chunk.

use std::fs::File;

use auricle_dsp::Speaker;

use super::chunks::{self, Framing};
use super::{MAX_FILE_CHANNELS, ambisonic, channel_names};
use crate::error::Fault;

/// The chunk usually follows the audio. A file without one gives an empty text.
pub(super) fn read(file: &File, file_bytes: u64) -> String {
    let body = Framing::Riff.find(file, 12..file_bytes, &[b"iXML"]).and_then(|body| chunks::metadata(file, body));
    String::from_utf8_lossy(&body.unwrap_or_default()).into_owned()
}

/// The speakers, if the tracks' functions or else their names give one for each channel.
pub(super) fn speakers(xml: &str, channels: usize) -> Result<Option<Vec<Speaker>>, Fault> {
    // The names of one or two tracks tell where they came from, and not how to play them.
    if channels <= 2 {
        return Ok(None);
    }
    for tag in ["FUNCTION", "NAME"] {
        let names = names(xml, tag, channels);
        let is_component = |name: &&str| name.starts_with("ACN") || matches!(*name, "W" | "X" | "Y" | "Z");
        if names.iter().all(is_component) {
            return Err(ambisonic());
        }
        if let Some(speakers) = channel_names::speakers(&names) {
            return Ok(Some(speakers));
        }
    }
    Ok(None)
}

fn names<'a>(xml: &'a str, tag: &str, channels: usize) -> Vec<&'a str> {
    let mut names = vec![""; channels];
    for (position, track) in xml.split("<TRACK>").skip(1).take(MAX_FILE_CHANNELS).enumerate() {
        let track = track.split("</TRACK>").next().unwrap_or(track);
        let number = text(track, "INTERLEAVE_INDEX").and_then(|number| number.parse().ok()).unwrap_or(position + 1);
        if let (Some(slot), Some(name)) = (names.get_mut(number.wrapping_sub(1)), text(track, tag)) {
            // A function may end in its layout, as `Ls-5.1` does.
            *slot = name.split_once('-').filter(|(_, rest)| rest.contains('.')).map_or(name, |(name, _)| name);
        }
    }
    names
}

fn text<'a>(xml: &'a str, tag: &str) -> Option<&'a str> {
    Some(xml.split_once(&format!("<{tag}>"))?.1.split_once('<')?.0.trim())
}
