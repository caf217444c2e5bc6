//! Which of an MP4 track's decoded frames are the programme. Symphonia reads no edit lists.

use std::fs::File;
use std::ops::Range;

use super::chunks::{self, Framing::Mp4};
use super::{CONVERT, unsupported};
use crate::error::Fault;

/// The most tracks among which the audio is sought.
const MAX_TRACKS: usize = 64;

/// The frames to drop at the start, and the number that follow, if it is known.
#[derive(Default)]
pub(super) struct Span {
    pub delay: u64,
    pub frames: Option<u64>,
}

/// The numbers of a box, whose times have 32 bits in version 0 and 64 in version 1.
struct Fields {
    body: Vec<u8>,
    time_bytes: usize,
}

impl Fields {
    fn of(file: &File, within: &Range<u64>, path: &[&[u8; 4]]) -> Option<Self> {
        let body = chunks::metadata(file, Mp4.find(file, within.clone(), path)?)?;
        Some(Self { time_bytes: if *body.first()? == 1 { 8 } else { 4 }, body })
    }

    fn number(&self, at: usize, bytes: usize) -> Option<u64> {
        Some(self.body.get(at..at + bytes)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// A header's number after its two dates: a track's id, or the time scale of a movie or medium.
    fn after_dates(&self) -> Option<u64> {
        self.number(4 + 2 * self.time_bytes, 4).filter(|&number| number > 0)
    }

    fn duration(&self) -> Option<u64> {
        self.number(8 + 2 * self.time_bytes, self.time_bytes).filter(|&duration| duration > 0)
    }

    /// The start and duration of each edit of a list that is not a pause.
    fn edits(&self) -> Vec<(u64, u64)> {
        let time = |at| self.number(at, self.time_bytes);
        let pause = u64::MAX >> (64 - 8 * self.time_bytes);
        let edits = (8..).step_by(2 * self.time_bytes + 4).map_while(|at| time(at + self.time_bytes).zip(time(at)));
        edits.filter(|&(start, _)| start != pause).collect()
    }
}

/// `itunes` is the `iTunSMPB` tag, which Apple's encoders write in place of an edit list.
pub(super) fn span(file: &File, file_bytes: u64, id: u32, rate: u32, itunes: Option<&str>) -> Result<Span, Fault> {
    let damaged = || Fault::damaged("the track's timing is damaged");
    let movie = Mp4.find(file, 0..file_bytes, &[b"moov"]).ok_or_else(damaged)?;
    let number = |within: &Range<u64>, id| Fields::of(file, within, &[id])?.after_dates();
    let mut tracks = Mp4.all(file, movie.clone(), b"trak").into_iter().take(MAX_TRACKS);
    let track = tracks.find(|track| number(track, b"tkhd") == Some(id.into())).ok_or_else(damaged)?;
    let medium = Fields::of(file, &track, &[b"mdia", b"mdhd"]).ok_or_else(damaged)?;
    let (movie_scale, scale) = number(&movie, b"mvhd").zip(medium.after_dates()).ok_or_else(damaged)?;
    // This is HE-AAC, of which the decoder would give only the lower half of the spectrum.
    if scale == 2 * u64::from(rate) {
        return Err(unsupported());
    }
    let in_frames = |time: u64, scale: u64| time.saturating_mul(rate.into()) / scale;
    let edits = Fields::of(file, &track, &[b"edts", b"elst"]).map_or(Vec::new(), |list| list.edits());
    let (delay, stated) = match (&edits[..], itunes.and_then(itunes_span)) {
        ([] | [(0, _)], Some(span)) => span,
        ([], None) => (0, 0),
        (&[(start, duration)], _) => (in_frames(start, scale), in_frames(duration, movie_scale)),
        _ => return Err(Fault::new("its track is cut together from several edits", CONVERT)),
    };
    // The header of a fragmented file counts only what precedes the fragments.
    let is_whole = Mp4.find(file, movie, &[b"mvex"]).is_none();
    let held = medium.duration().filter(|_| is_whole).map(|time| in_frames(time, scale).saturating_sub(delay));
    Ok(Span { delay, frames: held.map(|held| if stated > 0 { held.min(stated) } else { held }) })
}

/// The delay and the length are the tag's second and fourth number.
fn itunes_span(tag: &str) -> Option<(u64, u64)> {
    let number = |index| u64::from_str_radix(tag.split_whitespace().nth(index)?, 16).ok();
    number(1).zip(number(3))
}
