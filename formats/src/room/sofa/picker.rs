//! Picks a few responses out of a `Data.IR` whose chunks or measurements are too large to hold.
//!
//! The HDF5 library decodes whole measurements, and whole chunks for them. This streams each
//! chunk once for all the responses that are wanted, and keeps only their bytes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use auricle_dsp::BinauralIr;
use flate2::read::ZlibDecoder;
use hdf5_pure::{DType, Dataset, Datatype, DatatypeByteOrder, Layout};

use super::responses::Shape;
use super::variable::product;

const WINDOW_BYTES: u64 = 256 << 10;
const DEFLATE: u16 = 1;
const SHUFFLE: u16 = 2;

/// Values by measurement, ear, emitter and frame, whatever the order in the file.
type Axes = [u64; 4];

/// A measurement and an emitter.
pub(super) type Place = [usize; 2];

pub(super) struct Picker {
    file: File,
    chunks: Vec<Chunk>,
    /// A chunk's size, and the samples between neighbours in it.
    extent: Axes,
    strides: Axes,
    frames: u64,
    sample_bytes: u64,
    is_big_endian: bool,
    is_shuffled: bool,
    is_deflated: bool,
}

struct Chunk {
    origin: Axes,
    address: u64,
}

/// One byte of each of an ear's samples in a chunk. They are evenly spaced there.
struct Run {
    first: u64,
    count: u64,
    /// Which ear of all that are wanted, and where in its bytes the run begins.
    ear: usize,
    start: u64,
}

impl Picker {
    /// Returns `None` where the HDF5 library needs at most `affordable_bytes` for a measurement, and for rare forms of storage.
    pub fn open(path: &Path, dataset: &Dataset, shape: Shape, affordable_bytes: u64) -> Option<Self> {
        let sizes = dataset.shape().ok()?;
        let (extent, chunks) = match dataset.layout().ok()? {
            Layout::Contiguous { address: Some(address), .. } => {
                (sizes.clone(), vec![Chunk { origin: [0; 4], address }])
            }
            Layout::Chunked { chunk_shape, .. } if chunk_shape.len() == sizes.len() && !chunk_shape.contains(&0) => {
                let chunks = whole_chunks(dataset, &sizes, &chunk_shape, shape)?;
                (chunk_shape, chunks)
            }
            _ => return None,
        };
        let sample_bytes = match dataset.dtype().ok()? {
            DType::F32 => 4,
            DType::F64 => 8,
            _ => return None,
        };
        let Datatype::FloatingPoint { byte_order, .. } = dataset.datatype().ok()? else { return None };
        let filters = dataset.filters();
        let measurements_decoded = if dataset.is_chunked() { extent[0] } else { 1 };
        let is_needed = product(&[measurements_decoded, product(&sizes[1..]), sample_bytes]) > affordable_bytes;
        if !is_needed || !matches!(filters[..], [] | [DEFLATE] | [SHUFFLE, DEFLATE]) {
            return None;
        }
        let strides: Vec<u64> = (1..=extent.len()).map(|axis| product(&extent[axis..])).collect();
        Some(Self {
            file: File::open(path).ok()?,
            chunks,
            extent: shape.in_order(&extent, 1)?,
            strides: shape.in_order(&strides, 0)?,
            frames: shape.frames as u64,
            sample_bytes,
            is_big_endian: byte_order == DatatypeByteOrder::BigEndian,
            is_shuffled: filters.contains(&SHUFFLE),
            is_deflated: filters.contains(&DEFLATE),
        })
    }

    pub fn pick(&mut self, places: &[Place]) -> io::Result<Vec<BinauralIr>> {
        let mut ears = vec![vec![0; (self.frames * self.sample_bytes) as usize]; 2 * places.len()];
        let mut window = vec![0; WINDOW_BYTES as usize];
        for chunk in &self.chunks {
            self.copy_runs(chunk, &self.runs(chunk, places), &mut window, &mut ears)?;
        }
        let mut samples = ears.into_iter().map(|bytes| self.samples(bytes));
        Ok(places.iter().map(|_| [0, 1].map(|_| samples.next().unwrap_or_default())).collect())
    }

    fn runs(&self, chunk: &Chunk, places: &[Place]) -> Vec<Run> {
        // Shuffling stores the first bytes of all samples, then all the second ones, and so on.
        let (per_sample, per_byte) = if self.is_shuffled { (1, product(&self.extent)) } else { (self.sample_bytes, 1) };
        let count = self.frames.saturating_sub(chunk.origin[3]).min(self.extent[3]);
        let mut runs = Vec::new();
        for ear in 0..2 * places.len() {
            let [measurement, emitter] = places[ear / 2];
            let offset = |(axis, index): (usize, usize)| {
                let within = (index as u64).checked_sub(chunk.origin[axis])?;
                (within < self.extent[axis] && count > 0).then(|| within * self.strides[axis])
            };
            let sample: Option<u64> = [measurement, ear % 2, emitter].into_iter().enumerate().map(offset).sum();
            let Some(sample) = sample else { continue };
            runs.extend((0..self.sample_bytes).map(|byte| Run {
                first: sample * per_sample + byte * per_byte,
                count,
                ear,
                start: chunk.origin[3] * self.sample_bytes + byte,
            }));
        }
        runs
    }

    fn copy_runs(&self, chunk: &Chunk, runs: &[Run], window: &mut [u8], ears: &mut [Vec<u8>]) -> io::Result<()> {
        if runs.is_empty() {
            return Ok(());
        }
        let (mut file, length) = (&self.file, product(&self.extent) * self.sample_bytes);
        let step = self.strides[3] * if self.is_shuffled { 1 } else { self.sample_bytes };
        file.seek(SeekFrom::Start(chunk.address))?;
        let mut inflater = self.is_deflated.then(|| ZlibDecoder::new(file));
        for from in (0..length).step_by(WINDOW_BYTES as usize) {
            let window = &mut window[..WINDOW_BYTES.min(length - from) as usize];
            let before = |run: &Run, end: u64| end.saturating_sub(run.first).div_ceil(step).min(run.count);
            let to = from + window.len() as u64;
            let inside = |run: &Run| before(run, from)..before(run, to);
            match &mut inflater {
                Some(inflater) => inflater.read_exact(window)?,
                None if runs.iter().all(|run| inside(run).is_empty()) => file.seek_relative(window.len() as i64)?,
                None => file.read_exact(window)?,
            }
            for (run, at) in runs.iter().flat_map(|run| inside(run).map(move |at| (run, at))) {
                let byte = window[(run.first + at * step - from) as usize];
                ears[run.ear][(run.start + at * self.sample_bytes) as usize] = byte;
            }
        }
        // The stream's checksum comes after its last byte.
        inflater.map_or(Ok(()), |mut inflater| inflater.read(window).map(drop))
    }

    fn samples(&self, mut bytes: Vec<u8>) -> Vec<f32> {
        if self.is_big_endian {
            bytes.chunks_mut(self.sample_bytes as usize).for_each(<[u8]>::reverse);
        }
        match self.sample_bytes {
            4 => bytes.as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample)).collect(),
            _ => bytes.as_chunks().0.iter().map(|&sample| f64::from_le_bytes(sample) as f32).collect(),
        }
    }
}

/// Locates the chunks, provided that every one has been written and has passed through every HDF5 filter.
fn whole_chunks(dataset: &Dataset, sizes: &[u64], extent: &[u64], shape: Shape) -> Option<Vec<Chunk>> {
    let counts: Vec<u64> = sizes.iter().zip(extent).map(|(size, &extent)| size.div_ceil(extent)).collect();
    let chunks = dataset.chunks().ok().filter(|chunks| chunks.len() as u64 == product(&counts))?;
    let located = |chunk: hdf5_pure::Chunk| {
        let origin = shape.in_order(&chunk.offset, 0).filter(|_| chunk.filter_mask == 0)?;
        Some(Chunk { origin, address: chunk.address })
    };
    chunks.into_iter().map(located).collect()
}

#[cfg(test)]
mod tests {
    use hdf5_pure::FileBuilder;

    use super::*;

    #[test]
    fn any_storage_gives_the_samples_that_were_written() {
        let (mut random, path) = (fastrand::Rng::with_seed(6), tempfile::NamedTempFile::new().unwrap());
        for round in 0..60 {
            let (emitters, frames) = (random.u64(1..4), if round % 10 == 0 { 40_000 } else { random.u64(4..50) });
            let (sizes, emitter_step, frame_step) = match random.u8(..3) {
                0 if emitters == 1 => (vec![5, 2, frames], 0, 1),
                1 => (vec![5, 2, frames, emitters], 1, emitters),
                _ => (vec![5, 2, emitters, frames], frames, 1),
            };
            let mut builder = FileBuilder::new();
            let (dataset, samples) = (builder.create_dataset("Data.IR"), (0..product(&sizes)).map(|at| at as f32));
            match random.bool() {
                true => dataset.with_f32_data(&samples.collect::<Vec<_>>()),
                false => dataset.with_f64_data(&samples.map(f64::from).collect::<Vec<_>>()),
            };
            let extent: Vec<u64> = sizes.iter().map(|&size| random.u64(size.div_ceil(3)..=size)).collect();
            dataset.with_shape(&sizes);
            match random.u8(..4) {
                0 => dataset,
                1 => dataset.with_chunks(&extent),
                2 => dataset.with_chunks(&extent).with_deflate(1),
                _ => dataset.with_chunks(&extent).with_shuffle().with_deflate(1),
            };
            builder.write(path.path()).unwrap();

            let dataset = hdf5_pure::File::open_streaming(path.path()).unwrap().dataset("Data.IR").unwrap();
            let shape = Shape::new(&sizes, Some(emitters), "FIR", 48_000).unwrap();
            assert!(Picker::open(path.path(), &dataset, shape, u64::MAX).is_none());
            let places = [[4, 0], [1, emitters as usize - 1]];
            let picked = Picker::open(path.path(), &dataset, shape, 0).unwrap().pick(&places).unwrap();
            let wanted = places.map(|[measurement, emitter]| {
                [0, 1].map(|ear| {
                    let first = (2 * measurement as u64 + ear) * emitters * frames + emitter as u64 * emitter_step;
                    (0..frames).map(|frame| (first + frame * frame_step) as f32).collect::<Vec<_>>()
                })
            });
            assert!(picked == wanted, "{sizes:?} in {extent:?}");
        }
    }
}
