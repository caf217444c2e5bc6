//! Whole rooms in one audio file, told apart by their number of channels.

use std::path::Path;

use auricle_dsp::internal::counted;
use auricle_dsp::{AmbisonicFormat, BinauralIr, Convention, Direction, Speaker, Speaker::*};

use super::folder::read_channels;
use super::{LoadedSet, is_silent, response_set, speaker_names};
use crate::AudioReader;
use crate::error::{Error, Fault};

/// Each speaker with the channels of its left and right ear.
type Packing = &'static [(Speaker, [usize; 2])];

const TRUE_STEREO: Packing = &[(FrontLeft, [0, 1]), (FrontRight, [2, 3])];
const HESUVI_MIRRORED: Packing = &[
    (FrontLeft, [0, 1]),
    (FrontRight, [1, 0]),
    (FrontCentre, [6, 6]),
    (SideLeft, [2, 3]),
    (SideRight, [3, 2]),
    (BackLeft, [4, 5]),
    (BackRight, [5, 4]),
];
const HESUVI: Packing = &[
    (FrontLeft, [0, 1]),
    (FrontRight, [8, 7]),
    (FrontCentre, [6, 13]),
    (SideLeft, [2, 3]),
    (SideRight, [10, 9]),
    (BackLeft, [4, 5]),
    (BackRight, [12, 11]),
];
const IMPULCIFER: Packing = &[
    (FrontLeft, [0, 1]),
    (FrontRight, [2, 3]),
    (FrontCentre, [4, 5]),
    (BackLeft, [8, 9]),
    (BackRight, [10, 11]),
    (SideLeft, [12, 13]),
    (SideRight, [14, 15]),
];
/// These may follow the channels of HeSuVi or Impulcifer, each with its left ear first.
const WIDES_AND_HEIGHTS: [Speaker; 8] =
    [WideLeft, WideRight, TopFrontLeft, TopFrontRight, TopSideLeft, TopSideRight, TopBackLeft, TopBackRight];

/// A file that is Ambisonics, by its marks or as `told`, is one response, which counts as that of the front.
pub(super) fn read(path: &Path, told: Option<Convention>) -> Result<LoadedSet, Error> {
    let mut reader = AudioReader::open(path)?;
    let told = told.and_then(|convention| AmbisonicFormat::with_channels(reader.channels(), convention));
    if let ambisonics @ Some(_) = told.or(reader.bus().ambisonic_format()) {
        let field = vec![(Direction::default(), read_channels(path, &mut reader)?)];
        let set = response_set(reader.rate(), field).map_err(|fault| fault.at(path))?;
        return Ok(LoadedSet { set, ambisonics, warnings: reader.warnings().to_vec() });
    }
    let mut packing = match reader.channels() {
        4 => TRUE_STEREO,
        7 => HESUVI_MIRRORED,
        14 | 30 => HESUVI,
        16 | 32 => IMPULCIFER,
        count => {
            let cause = format!(
                "has {}, but a room in one file has 4 (true stereo), \
                 7, 14 or 30 (HeSuVi), or 16 or 32 (Impulcifer)",
                counted(count, "channel")
            );
            let remedy = "For a room with one file per speaker, name the folder; for Ambisonics, set room_ambisonics";
            return Err(Fault::new(cause, remedy).at(path));
        }
    }
    .to_vec();
    if reader.channels() >= 30 {
        let lefts = (reader.channels() - 2 * WIDES_AND_HEIGHTS.len()..).step_by(2);
        packing.extend(WIDES_AND_HEIGHTS.into_iter().zip(lefts.map(|left| [left, left + 1])));
    }
    let channels = read_channels(path, &mut reader)?;
    // Speakers that were not measured are stored as silence.
    let measured: Vec<(Speaker, BinauralIr)> = (packing.iter())
        .map(|&(speaker, ears)| (speaker, ears.map(|index| channels[index].clone())))
        .filter(|(_, ears)| !is_silent(ears))
        .collect();
    let speakers: Vec<Speaker> = measured.iter().map(|&(speaker, _)| speaker).collect();
    let responses: Vec<_> =
        (measured.into_iter()).map(|(speaker, ears)| (speaker_names::direction(speaker, &speakers), ears)).collect();
    Ok(LoadedSet {
        set: response_set(reader.rate(), responses).map_err(|fault| fault.at(path))?,
        ambisonics: None,
        warnings: reader.warnings().to_vec(),
    })
}
