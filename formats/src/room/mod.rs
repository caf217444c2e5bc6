//! Rooms and heads: sets of responses with their directions.

pub(crate) mod directions_csv;
mod file_names;
mod folder;
mod limits;
mod packed_wav;
mod sofa;
mod speaker_names;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use auricle_dsp::internal::{ambisonic_room, counted};
use auricle_dsp::{AmbisonicFormat, BinauralIr, Convention, Direction, ResponseSet, Room, Settings};

use crate::default_head;
use crate::error::{Error, Fault};
pub use speaker_names::speaker_spelled;

/// A room, and what its user should be told about how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadedRoom {
    /// The room, ready for `prepare`.
    pub room: Room,
    /// Each warning is one line.
    pub warnings: Vec<String>,
}

/// A set of responses, and what its user should be told about how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadedSet {
    /// The responses as the files hold them: not resampled, trimmed or normalised.
    pub set: ResponseSet,
    /// The form of Ambisonics that the receivers are, if they are. Not part of the promised interface.
    #[doc(hidden)]
    pub ambisonics: Option<AmbisonicFormat>,
    /// Each warning is one line.
    pub warnings: Vec<String>,
}

/// The built-in room of this name, heard through the embedded head.
pub fn built_in_room(name: &str) -> Option<Room> {
    let name = Room::built_in_names().find(|known| known.eq_ignore_ascii_case(name))?;
    Room::built_in(name, default_head())
}

/// A built-in room, or else whatever [`read_responses`] reads, with 1 to 64 receivers. A built-in name wins over a
/// file of the same name, which `./studio` reaches. A room that is marked as Ambisonics is heard through the embedded head.
pub fn load_room(name_or_path: &Path) -> Result<LoadedRoom, Error> {
    if let Some(room) = name_or_path.to_str().and_then(built_in_room) {
        let warnings = Vec::new();
        return Ok(LoadedRoom { room, warnings });
    }
    let LoadedSet { set, ambisonics, warnings } = read_room_responses(name_or_path, None)?;
    let room = match ambisonics {
        Some(format) => {
            let heard = ambisonic_room(&set, format, default_head(), &Settings::default());
            heard.map_err(|error| refused(error).at(name_or_path))?.0
        }
        None => Room::measured(set),
    };
    Ok(LoadedRoom { room, warnings })
}

/// Reads a folder of two-channel files, a SOFA file, or a HeSuVi, Impulcifer or true-stereo
/// file. A file's form is judged by its content, not its name.
///
/// A large SOFA file stays open, and each direction is read when it is asked for.
pub fn read_responses(path: &Path) -> Result<LoadedSet, Error> {
    let loaded = read_any(path, None)?;
    if let Some(format) = loaded.ambisonics {
        return Err(Fault::new(format!("holds {format}, not ears"), "Load it as a room").at(path));
    }
    match loaded.set.receivers() {
        2 => Ok(loaded),
        count => {
            let remedy = "Use a binaural measurement, not one from a microphone or an array";
            Err(Fault::new(format!("has {}, not two ears", counted(count, "receiver")), remedy).at(path))
        }
    }
}

/// The same with any number of receivers, which are Ambisonics if the files say so or the user has `told`.
/// Not part of the promised interface.
#[doc(hidden)]
pub fn read_room_responses(path: &Path, told: Option<Convention>) -> Result<LoadedSet, Error> {
    if matches!(path.try_exists(), Ok(false)) {
        let names = Room::built_in_names().collect::<Vec<_>>().join(", ");
        let remedy = format!("Check the path, or name a built-in room: {names}");
        return Err(Fault::new("no such file, folder or built-in room", remedy).at(path));
    }
    let mut loaded = read_any(path, told)?;
    if let Some(convention) = told {
        match AmbisonicFormat::with_channels(loaded.set.receivers(), convention) {
            Some(format) => loaded.ambisonics = Some(format),
            None => loaded.warnings.push(format!(
                "{}: its channels are no whole order of {convention}, so `room_ambisonics` is ignored",
                path.display()
            )),
        }
    }
    Ok(loaded)
}

fn read_any(path: &Path, told: Option<Convention>) -> Result<LoadedSet, Error> {
    if path.is_dir() {
        return folder::read(path);
    }
    let mut magic = Vec::new();
    File::open(path)
        .and_then(|file| file.take(4).read_to_end(&mut magic))
        .map_err(|error| Fault::reading(error).at(path))?;
    let fault = match magic.as_slice() {
        b"\x89HDF" => return sofa::read(path),
        b"RIFF" | b"RF64" | b"BW64" | b"fLaC" | b"caff" => return packed_wav::read(path, told),
        [] => Fault::damaged("the file is empty"),
        [b'C', b'D', b'F', _] => {
            Fault::new("is classic netCDF, but SOFA needs netCDF-4", "Convert it with `nccopy -k nc4`")
        }
        b"vers" => Fault::new("is not a room, and may be a Git LFS pointer to one", "Download the file itself"),
        _ => Fault::new("is not a SOFA, WAV or FLAC file", "Name one of those, or a folder of responses"),
    };
    Err(fault.at(path))
}

/// Refuses samples that no measurement holds, while the file that has them can still be named.
fn check_samples(samples: &[f32]) -> Result<(), Fault> {
    // netCDF fills a variable that was never written with 9.97e36.
    match samples.iter().find(|x| x.is_nan() || x.abs() > 1e30) {
        None => Ok(()),
        Some(x) if x.is_finite() => Err(Fault::damaged("the responses were never filled in")),
        Some(_) => Err(Fault::damaged("the responses hold NaN or infinite samples")),
    }
}

fn is_silent(ears: &[Vec<f32>]) -> bool {
    ears.iter().flatten().all(|&x| x == 0.0)
}

/// Every direction has as many responses, which [`check_samples`] has passed.
fn response_set(rate: u32, responses: Vec<(Direction, impl Into<Vec<Vec<f32>>>)>) -> Result<ResponseSet, Fault> {
    let (directions, responses): (Vec<_>, Vec<Vec<Vec<f32>>>) =
        responses.into_iter().map(|(direction, all)| (direction, all.into())).unzip();
    if responses.iter().all(|all| is_silent(all)) {
        return Err(Fault::damaged("every response is silent"));
    }
    ResponseSet::of_receivers(rate, directions, responses[0].len(), move |index| Ok(responses[index].clone()))
        .map_err(refused)
}

/// A set that did not come through a file reader, held to the same limits.
pub(crate) fn checked_set(rate: u32, responses: Vec<(Direction, BinauralIr)>) -> Result<ResponseSet, Fault> {
    limits::check_directions(responses.len() as u64)?;
    for ear in responses.iter().flat_map(|(_, ears)| ears) {
        limits::check_response_frames(ear.len() as u64, rate)?;
        check_samples(ear)?;
    }
    response_set(rate, responses)
}

fn refused(error: auricle_dsp::Error) -> Fault {
    let cause = error.to_string();
    Fault::new(cause.trim_end_matches('.'), "Check the measurement")
}

/// The key is equal for directions that are the same to about 0.05 degrees, at the poles too.
fn direction_key(direction: Direction) -> [i32; 3] {
    direction.vector().map(|part| (part * 1000.0).round() as i32)
}
