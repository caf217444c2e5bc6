//! A folder with one file for each direction, which has a channel for each ear or other receiver.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use auricle_dsp::internal::counted;
use auricle_dsp::{Direction, Speaker};
use unicode_normalization::UnicodeNormalization;

use super::file_names::{self, Place};
use super::{LoadedSet, directions_csv, limits, packed_wav, speaker_names};
use super::{check_samples, direction_key, is_silent, response_set};
use crate::error::{Error, Fault};
use crate::{AudioReader, text};

const NAMING: &str = "Put a label such as M+030 or a speaker name such as FL in each file's name, \
                      or add a directions.csv with the columns file,azimuth,elevation";

type Placed = Vec<(PathBuf, Direction)>;

pub(super) fn read(folder: &Path) -> Result<LoadedSet, Error> {
    let files = visible_files(folder)?;
    let mut warnings = Vec::new();
    let placed = if let Some(table) = find(&files, "directions.csv") {
        place_by_table(folder, table, &files)?
    } else if let Some(result) = find(&files, "hrir.wav").or(find(&files, "hesuvi.wav")) {
        // Impulcifer's folder also holds sweep recordings, named like speakers.
        let mut loaded = packed_wav::read(result, None)?;
        let warning = format!("only {} is used from its folder", result.display());
        loaded.warnings.push(warning);
        return Ok(loaded);
    } else {
        place_by_name(folder, &files, &mut warnings)?
    };
    check_distinct(&placed)?;

    let mut rate = None;
    let mut receivers = None;
    let mut marks = None;
    let mut samples = 0;
    let mut responses = Vec::new();
    for (path, direction) in &placed {
        let mut reader = AudioReader::open(path)?;
        let rate = *rate.get_or_insert(reader.rate());
        if reader.rate() != rate {
            let first = name(&placed[0].0);
            let cause = format!("is at {} Hz, but {first} is at {rate} Hz", reader.rate());
            return Err(Fault::new(cause, "Give all files of a room one sample rate").at(path));
        }
        let receivers = *receivers.get_or_insert(reader.channels());
        if reader.channels() != receivers {
            let cause =
                format!("has {}, but {} has {receivers}", counted(reader.channels(), "channel"), name(&placed[0].0));
            return Err(Fault::new(cause, "Give all files of a room one channel for each ear or receiver").at(path));
        }
        if *marks.get_or_insert(reader.bus().ambisonic_format()) != reader.bus().ambisonic_format() {
            let cause = format!("is not marked with the same form of Ambisonics as {}", name(&placed[0].0));
            return Err(Fault::new(cause, "Give all files of a room one form").at(path));
        }
        let ears = read_channels(path, &mut reader)?;
        samples += (receivers * ears[0].len()) as u64;
        limits::check_samples_in_memory(samples).map_err(|fault| fault.at(folder))?;
        warnings.extend_from_slice(reader.warnings());
        if is_silent(&ears) {
            warnings.push(format!("{} is silent and is left out", path.display()));
        } else {
            responses.push((*direction, ears));
        }
    }
    let set = response_set(rate.unwrap_or(0), responses).map_err(|fault| fault.at(folder))?;
    Ok(LoadedSet { set, ambisonics: marks.flatten(), warnings })
}

pub(super) fn read_channels(path: &Path, reader: &mut AudioReader) -> Result<Vec<Vec<f32>>, Error> {
    limits::check_receivers(reader.channels() as u64).map_err(|fault| fault.at(path))?;
    let channels = reader.read_to_end(limits::max_response_frames(reader.rate()))?;
    for channel in &channels {
        check_samples(channel).map_err(|fault| fault.at(path))?;
    }
    Ok(channels)
}

fn visible_files(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut files: Vec<PathBuf> = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
        .map_err(|error| Fault::reading(error).at(folder))?;
    files.retain(|path| !name(path).starts_with('.') && !path.is_dir());
    files.sort();
    Ok(files)
}

fn name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

fn has_ending(path: &Path, endings: &[&str]) -> bool {
    let ending = path.extension().unwrap_or_default();
    endings.iter().any(|e| ending.eq_ignore_ascii_case(e))
}

fn find<'a>(files: &'a [PathBuf], wanted: &str) -> Option<&'a PathBuf> {
    (files.iter()).find(|path| name(path).eq_ignore_ascii_case(wanted))
}

fn place_by_table(folder: &Path, table: &Path, files: &[PathBuf]) -> Result<Placed, Error> {
    let place = |text: &String| place_rows(folder, table, text, files);
    // A file does not name its code page, so the right one is that in which the listed files exist.
    let readings = text::legacy_readings(table).map_err(|fault| fault.at(table))?;
    let mut placings: Vec<Placed> = readings.iter().flat_map(place).collect();
    placings.dedup();
    if placings.len() > 1 {
        return Err(Fault::new("names different files in different code pages", "Save it as UTF-8").at(table));
    }
    placings.pop().map_or_else(|| place(&text::read(table).map_err(|fault| fault.at(table))?), Ok)
}

fn place_rows(folder: &Path, table: &Path, contents: &str, files: &[PathBuf]) -> Result<Placed, Error> {
    let rows = directions_csv::parse(contents).map_err(|fault| fault.at(table))?;
    // A table should work everywhere, though written where letter case does not count or accents are stored apart.
    let fold = |name: &str| name.to_lowercase().nfd().collect::<String>();
    let by_folded_name: HashMap<_, _> = files.iter().map(|f| (fold(&name(f)), f)).collect();
    let locate = |(file, direction): (String, Direction)| {
        let exact = folder.join(&file);
        match by_folded_name.get(&fold(&file)) {
            _ if exact.is_file() => Ok((exact, direction)),
            Some(&path) => Ok((path.clone(), direction)),
            None => {
                let cause = format!("lists \"{file}\", which is not in the folder");
                Err(Fault::new(cause, "Correct or remove that row").at(table))
            }
        }
    };
    rows.into_iter().map(locate).collect()
}

fn place_by_name(folder: &Path, files: &[PathBuf], warnings: &mut Vec<String>) -> Result<Placed, Error> {
    let (mut places, mut speakers, mut unplaced) = (Vec::new(), Vec::new(), Vec::new());
    let has_usual_files = files.iter().any(|file| has_ending(file, &["wav", "flac"]));
    let endings = if has_usual_files { ["wav", "flac"] } else { ["amb", "caf"] };
    for path in files.iter().filter(|file| has_ending(file, &endings)) {
        match file_names::place(&path.file_stem().unwrap_or_default().to_string_lossy()) {
            // The LFE channel is not spatialised, so its response has no use.
            Some(Place::Named(Speaker::Lfe)) => {}
            Some(place) => {
                if let Place::Named(speaker) = place {
                    speakers.push(speaker);
                }
                places.push((path.clone(), place));
            }
            None => unplaced.push(name(path)),
        }
    }
    if places.is_empty() {
        let fault = match (files.iter().find(|f| has_ending(f, &["sofa"])), &*unplaced) {
            (Some(sofa), _) => Fault::new(
                "holds no responses with a direction in their name",
                format!("To use a file such as {}, name that file", name(sofa)),
            ),
            (None, []) => Fault::new("holds no WAV or FLAC responses", "Check the path"),
            (None, [file, ..]) => Fault::new(format!("no file's name gives a direction, as with {file}"), NAMING),
        };
        return Err(fault.at(folder));
    }
    limits::check_directions(places.len() as u64).map_err(|fault| fault.at(folder))?;
    if let Some(file) = unplaced.first() {
        warnings.push(format!(
            "{}: left out {} with no direction in the name, such as {file}",
            folder.display(),
            counted(unplaced.len(), "file")
        ));
    }
    let direction = |place| match place {
        Place::At(direction) => direction,
        Place::Named(speaker) => speaker_names::direction(speaker, &speakers),
    };
    Ok(places.into_iter().map(|(f, p)| (f, direction(p))).collect())
}

fn check_distinct(placed: &Placed) -> Result<(), Error> {
    let mut seen = HashMap::new();
    for (path, direction) in placed {
        // Measuring grids repeat their poles at every azimuth.
        let at_pole = direction.elevation.abs() == 90.0;
        if let Some(other) = seen.insert(direction_key(*direction), path)
            && !at_pole
        {
            let cause = format!(
                "has the same direction as {} (azimuth {}, elevation {})",
                name(other),
                direction.azimuth,
                direction.elevation
            );
            let remedy = "Keep one file for each direction, or list them in a directions.csv";
            return Err(Fault::new(cause, remedy).at(path));
        }
    }
    Ok(())
}
