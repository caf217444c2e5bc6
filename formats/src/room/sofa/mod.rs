//! SOFA (AES69) files of impulse responses. The data's shape decides, not the convention's name.

mod ambisonics;
mod delay;
mod front;
mod geometry;
mod picker;
mod responses;
mod variable;
mod vector;

use std::path::Path;
use std::sync::Arc;

use auricle_dsp::ResponseSet;
use auricle_dsp::internal::counted;
use hdf5_pure::File;

use super::{LoadedSet, is_silent, refused, response_set};
use crate::error::{Error, Fault, contain_panic};
use geometry::{Source, Sources};
use responses::Responses;

/// A set of up to this many samples (64 MB) is read at once, which frees it from its file.
const EAGER_SAMPLES: u64 = 1 << 24;
/// A set with more directions than this is probed for silence at so many of them.
const DENSE_DIRECTIONS: usize = 256;
const PROBES: usize = 16;

pub(super) fn read(path: &Path) -> Result<LoadedSet, Error> {
    let mut warnings = Vec::new();
    let read = || {
        let file = File::open_streaming(path).map_err(unreadable)?;
        let set = read_set(&file, path, &mut warnings)?;
        Ok((ambisonics::format(&file, set.receivers())?, set))
    };
    let (ambisonics, set) = contain_panic(read).map_err(|fault| fault.at(path))?;
    for warning in &mut warnings {
        *warning = format!("{}: {warning}", path.display());
    }
    Ok(LoadedSet { set, ambisonics, warnings })
}

fn read_set(file: &File, path: &Path, warnings: &mut Vec<String>) -> Result<ResponseSet, Fault> {
    let mut responses = Responses::open(file, path)?;
    let Sources { mut frontal, turned } = geometry::sources(file, responses.shape, warnings)?;
    let is_lazy = responses.decoded_samples() > EAGER_SAMPLES;
    if !is_lazy {
        responses.read_all()?;
    } else if is_sparse(&responses, &frontal) {
        let count = frontal.len();
        frontal = responses.sounding(&frontal);
        warn_of_silence(count - frontal.len(), warnings);
        if frontal.is_empty() {
            return Err(Fault::damaged("every response is silent"));
        }
    }
    let responses = Arc::new(responses);
    let set_of = |sources, warnings: &mut Vec<String>| {
        if is_lazy { lazy(responses.clone(), sources) } else { eager(&responses, sources, warnings) }
    };
    let set = set_of(frontal, warnings)?;
    // A faulty orientation is left out, as the room can be heard without it.
    let turn = |(nose, sources)| Some((nose, set_of(sources, &mut Vec::new()).ok()?));
    Ok(set.with_turned_heads(turned.into_iter().filter_map(turn).collect()))
}

/// Finding the few measured directions of a dense grid one by one, as speakers ask for them, would take too long.
fn is_sparse(responses: &Responses, sources: &[Source]) -> bool {
    if sources.len() <= DENSE_DIRECTIONS {
        return false;
    }
    let probes: Vec<Source> = sources.iter().step_by(sources.len() / PROBES).copied().collect();
    responses.sounding(&probes).len() < probes.len()
}

fn warn_of_silence(silent: usize, warnings: &mut Vec<String>) {
    if silent > 0 {
        warnings.push(format!("left out {}", counted(silent, "silent direction")));
    }
}

fn lazy(responses: Arc<Responses>, sources: Vec<Source>) -> Result<ResponseSet, Fault> {
    let (rate, directions) = (responses.rate, sources.iter().map(|source| source.direction).collect());
    let receivers = responses.shape.receivers;
    let ahead = (responses.clone(), sources.clone());
    let read_ahead = move |indices: &[usize]| ahead.0.read_ahead(indices.iter().map(|&index| ahead.1[index]));
    let read = move |index: usize| contain_panic(|| responses.of(&sources[index])).map_err(|fault| fault.cause);
    Ok(ResponseSet::of_receivers(rate, directions, receivers, read).map_err(refused)?.with_read_ahead(read_ahead))
}

fn eager(responses: &Responses, sources: Vec<Source>, warnings: &mut Vec<String>) -> Result<ResponseSet, Fault> {
    let mut all = Vec::with_capacity(sources.len());
    for source in &sources {
        all.push((source.direction, responses.of(source)?));
    }
    all.retain(|(_, ears)| !is_silent(ears));
    warn_of_silence(sources.len() - all.len(), warnings);
    response_set(responses.rate, all)
}

fn unreadable(error: hdf5_pure::Error) -> Fault {
    Fault::damaged(format!("cannot be read as SOFA ({error})"))
}
