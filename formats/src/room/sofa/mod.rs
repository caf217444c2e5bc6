//! SOFA (AES69) files of impulse responses. The data's shape decides, not the convention's name.

mod delay;
mod geometry;
mod responses;
mod variable;

use std::path::Path;

use auricle_dsp::ResponseSet;
use hdf5_pure::File;

use super::{LoadedSet, is_silent, refused, response_set};
use crate::error::{Error, Fault, contain_panic};
use responses::Responses;

/// A set of up to this many samples (64 MB) is read at once, which frees it from its file.
const EAGER_SAMPLES: u64 = 1 << 24;

pub(super) fn read(path: &Path) -> Result<LoadedSet, Error> {
    let mut warnings = Vec::new();
    let set = contain_panic(|| read_set(path, &mut warnings)).map_err(|fault| fault.at(path))?;
    for warning in &mut warnings {
        *warning = format!("{}: {warning}", path.display());
    }
    Ok(LoadedSet { set, warnings })
}

fn read_set(path: &Path, warnings: &mut Vec<String>) -> Result<ResponseSet, Fault> {
    let file = File::open_streaming(path).map_err(unreadable)?;
    let responses = Responses::open(&file)?;
    let sources = geometry::sources(&file, responses.shape, warnings)?;
    let rate = responses.rate;

    if responses.decoded_samples() > EAGER_SAMPLES {
        let directions = sources.iter().map(|source| source.direction).collect();
        let read = move |index: usize| contain_panic(|| responses.ears(&sources[index])).map_err(|fault| fault.cause);
        return ResponseSet::lazy(rate, directions, read).map_err(refused);
    }

    responses.read_all()?;
    let mut all = Vec::with_capacity(sources.len());
    for source in &sources {
        all.push((source.direction, responses.ears(source)?));
    }
    all.retain(|(_, ears)| !is_silent(ears));
    if all.len() < sources.len() {
        let silent = sources.len() - all.len();
        warnings.push(format!("{silent} silent direction(s) are left out"));
    }
    response_set(rate, all)
}

fn unreadable(error: hdf5_pure::Error) -> Fault {
    Fault::damaged(format!("cannot be read as SOFA ({error})"))
}
