//! `Data.IR`, with its rate and delays.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use auricle_dsp::Ears;
use hdf5_pure::{ChunkCacheConfig, Dataset, DatasetAccessProperties, File};

use super::delay::Delays;
use super::geometry::Source;
use super::unreadable;
use super::variable::{self, Variable};
use crate::audio::check_rate;
use crate::error::Fault;
use crate::room::{check_samples, limits};

/// Neighbouring measurements share compressed chunks, which are worth keeping between reads.
const CHUNK_CACHE_BYTES: usize = 32 << 20;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub measurements: usize,
    pub emitters: usize,
    frames: usize,
    /// `FIR-E` stores M,R,N,E where the older `FIRE` stores M,R,E,N.
    emitters_last: bool,
}

pub(super) struct Responses {
    pub rate: u32,
    pub shape: Shape,
    delays: Delays,
    dataset: Dataset,
    held: Mutex<Held>,
}

/// The measurements that were read last.
#[derive(Default)]
struct Held {
    rows: Range<usize>,
    samples: Vec<f32>,
}

impl Responses {
    pub fn open(file: &File) -> Result<Self, Fault> {
        let attributes = file.root().attrs().map_err(unreadable)?;
        let data_type = variable::text_attribute(&attributes, "DataType").to_uppercase();
        if variable::text_attribute(&attributes, "SOFAConventions").contains("headphoneir") {
            return Err(Fault::new(
                "holds the responses of headphones, not of a room or a head",
                "Use a file measured from several directions",
            ));
        }
        if !variable::exists(file, "Data.IR")? {
            return Err(match data_type.as_str() {
                "" => Fault::new("is HDF5, but not SOFA", "Check that this is the right file"),
                fir if fir.starts_with("FIR") => Fault::damaged("has no Data.IR"),
                other => Fault::new(
                    format!("holds data of type {other}, not impulse responses"),
                    "Convert it to an FIR convention such as SimpleFreeFieldHRIR",
                ),
            });
        }
        let cache = ChunkCacheConfig::new().with_max_bytes(CHUNK_CACHE_BYTES);
        let access = DatasetAccessProperties::new().with_chunk_cache(cache);
        let dataset = (file.dataset_with_options("Data.IR", access)).map_err(unreadable)?;
        variable::check_chunks(&dataset)?;
        let rate = read_rate(file)?;
        let emitters = Variable::read(file, "EmitterPosition")?.map(|v| v.size(0) as u64);
        let sizes = dataset.shape().map_err(unreadable)?;
        let shape = Shape::new(&sizes, emitters, &data_type, rate)?;
        Ok(Self { rate, shape, delays: Delays::read(file, shape, rate)?, dataset, held: Mutex::default() })
    }

    /// The size of the whole set once its delays are applied.
    pub fn decoded_samples(&self) -> u64 {
        let responses = 2 * self.shape.measurements * self.shape.emitters;
        responses as u64 * (self.shape.frames + self.delays.added_frames) as u64
    }

    /// Reads every measurement in one pass, ahead of calls to [`ears`](Self::ears).
    pub fn read_all(&self) -> Result<(), Fault> {
        self.hold(0..self.shape.measurements).map(drop)
    }

    pub fn ears(&self, source: &Source) -> Result<Ears, Fault> {
        let (measurement, emitter) = (source.measurement, source.emitter);
        let held = self.hold(measurement..measurement + 1)?;
        let (frames, emitters) = (self.shape.frames, self.shape.emitters);
        let (first, step) = match self.shape.emitters_last {
            true => (emitter, emitters),
            false => (emitter * frames, 1),
        };
        let ear = |ear: usize| {
            let start = (2 * (measurement - held.rows.start) + ear) * emitters * frames + first;
            let samples = held.samples[start..].iter().step_by(step).take(frames);
            let samples: Vec<f32> = samples.copied().collect();
            check_samples(&samples)?;
            Ok(self.delays.apply(samples, [measurement, ear, emitter]))
        };
        Ok([ear(0)?, ear(1)?])
    }

    fn hold(&self, rows: Range<usize>) -> Result<MutexGuard<'_, Held>, Fault> {
        let mut held = self.held.lock().unwrap_or_else(PoisonError::into_inner);
        if rows.start < held.rows.start || rows.end > held.rows.end {
            let samples = (self.dataset).read_f32_rows(rows.start as u64, rows.len() as u64).map_err(unreadable)?;
            if samples.len() != rows.len() * 2 * self.shape.emitters * self.shape.frames {
                return Err(Fault::damaged("Data.IR is incomplete"));
            }
            *held = Held { rows, samples };
        }
        Ok(held)
    }
}

impl Shape {
    fn new(sizes: &[u64], listed: Option<u64>, data_type: &str, rate: u32) -> Result<Self, Fault> {
        if variable::product(sizes) == 0 {
            return Err(Fault::damaged("holds no responses: Data.IR is empty"));
        }
        let (measurements, receivers, emitters, frames, emitters_last) = match *sizes {
            [m, r, n] => (m, r, 1, n, false),
            // Writers confuse the two orders, so the number of emitters outranks the stated type.
            [m, r, e, n] if listed == Some(e) && e != n => (m, r, e, n, false),
            [m, r, n, e] if listed == Some(e) && e != n => (m, r, e, n, true),
            [m, r, n, e] if data_type == "FIR-E" => (m, r, e, n, true),
            [m, r, e, n] => (m, r, e, n, false),
            _ => return Err(Fault::damaged(format!("Data.IR has the shape {sizes:?}"))),
        };
        if receivers != 2 {
            return Err(Fault::new(
                format!("has {receivers} receiver(s), not two ears"),
                "Use a binaural measurement, not one from a microphone or an array",
            ));
        }
        limits::check_directions(measurements.saturating_mul(emitters))?;
        limits::check_response_frames(frames, rate)?;
        limits::check_samples_in_memory(2 * emitters * frames)?;
        Ok(Self {
            measurements: measurements as usize,
            emitters: emitters as usize,
            frames: frames as usize,
            emitters_last,
        })
    }
}

fn read_rate(file: &File) -> Result<u32, Fault> {
    let rates =
        Variable::read(file, "Data.SamplingRate")?.ok_or_else(|| Fault::damaged("has no Data.SamplingRate"))?.values;
    if rates.iter().any(|&rate| rate != rates[0]) {
        return Err(Fault::new("its measurements differ in sample rate", "Resample them to one rate"));
    }
    let rate = rates[0].round() as u32;
    check_rate(rate)?;
    Ok(rate)
}
