//! What tells a downmix's objects apart: their levels (OLD) and correlations (IOC), tile by tile.

use std::ops::Range;

use crate::error::Error;
use crate::objects::Motion;
use crate::signal::RATES;
use crate::signal::tick;

/// The most objects that one downmix holds.
pub const MAX_PACKED_OBJECTS: usize = 128;
/// The frequency bands in which levels and correlations are given.
pub const BANDS: usize = EDGES_HZ.len() + 1;
/// The tiles in time that make a [`Chunk`].
pub const CHUNK_TILES: usize = 16;
/// The size of [`Chunk::probes`].
pub const PROBE_BYTES: usize = 32;

/// The edges between the bands, which are about a critical band wide.
const EDGES_HZ: [f32; 27] = [
    70.0, 117.0, 164.0, 211.0, 258.0, 352.0, 445.0, 539.0, 680.0, 820.0, 1008.0, 1242.0, 1523.0, 1852.0, 2227.0,
    2695.0, 3258.0, 3914.0, 4711.0, 5648.0, 6773.0, 8180.0, 9820.0, 11_836.0, 14_180.0, 17_000.0, 20_400.0,
];
const HOP_TICKS: usize = 16;
const LEVEL_STEP_DB: f32 = 1.5;
/// The level that stands for silence, and the correlation that stands for 1.
const SILENT: u8 = 31;
const IDENTICAL: u8 = 7;
/// A DCLD of this size puts an object in one channel alone.
const ONE_SIDED_DB: f32 = 150.0;
const GAINS_DB: std::ops::RangeInclusive<f32> = -40.0..=40.0;

/// All that the decoder needs beside the downmix itself.
#[derive(Clone, Debug, PartialEq)]
pub struct SideInfo {
    /// The sample rate at which the downmix was packed.
    pub rate: u32,
    /// The downmix's length.
    pub frames: u64,
    /// The downmix's channels: one or two.
    pub channels: usize,
    /// The length of a tile.
    pub tile_frames: u32,
    /// The objects, in the order in which chunks number them.
    pub objects: Vec<PackedObject>,
    /// The chunks in the order of time, which together cover the downmix.
    pub chunks: Vec<Chunk>,
}

/// One object, as it went into the downmix.
#[derive(Clone, Debug, PartialEq)]
pub struct PackedObject {
    /// The name that the object is shown with.
    pub name: String,
    /// The downmix gain (DMG): the object's power in the downmix.
    pub gain_db: f32,
    /// The downmix channel level difference (DCLD): how much more of that power is on the left.
    pub balance_db: f32,
    /// The object's path, whose gain is in the downmix already.
    pub motion: Motion,
}

/// [`CHUNK_TILES`] tiles in time, which need no others to be understood.
#[derive(Clone, Debug, PartialEq)]
pub struct Chunk {
    /// The downmix's signs at evenly spaced places, by which it is recognised.
    pub probes: [u8; PROBE_BYTES],
    /// The levels (OLD) by object, tile and band, in steps of 1.5 dB below the loudest object.
    pub levels: Vec<u8>,
    /// The pairs of objects that are correlated, the most important first.
    pub pairs: Vec<[u8; 2]>,
    /// The quantised correlations (IOC) by pair, tile and band.
    pub correlations: Vec<u8>,
}

/// The hop of the packer's and the decoder's STFT, whose frames are twice as long.
pub(super) fn hop(rate: u32) -> usize {
    HOP_TICKS * tick(rate)
}

/// The bins of each band in a transform of this size. A band may have none.
pub(super) fn band_bins(size: usize, rate: u32) -> [Range<usize>; BANDS] {
    let first = |band: usize| match band {
        0 => 0,
        BANDS => size / 2 + 1,
        _ => ((EDGES_HZ[band - 1] * size as f32 / rate as f32).ceil() as usize).min(size / 2 + 1),
    };
    std::array::from_fn(|band| first(band)..first(band + 1))
}

/// The level of an object that has this share of the loudest object's power.
pub(super) fn quantise_level(share: f32) -> u8 {
    (-10.0 * share.log10() / LEVEL_STEP_DB).round().min(SILENT.into()) as u8
}

/// The power that each level stands for.
pub(super) fn level_powers() -> [f32; SILENT as usize + 1] {
    std::array::from_fn(|level| {
        if level == usize::from(SILENT) { 0.0 } else { 10f32.powf(-0.1 * LEVEL_STEP_DB * level as f32) }
    })
}

/// The steps are even in the root of what is not shared, so they are finest near 1.
pub(super) fn quantise_correlation(correlation: f32) -> u8 {
    (f32::from(IDENTICAL) * (1.0 - (1.0 - correlation.clamp(0.0, 1.0)).sqrt())).round() as u8
}

pub(super) fn correlation(step: u8) -> f32 {
    1.0 - (1.0 - f32::from(step) / f32::from(IDENTICAL)).powi(2)
}

impl PackedObject {
    /// Takes the object's gains into the left and the right channel. A mono downmix has only the first.
    pub fn new(name: String, motion: Motion, [left, right]: [f32; 2]) -> Result<Self, Error> {
        let gain_db = 20.0 * left.hypot(right).log10();
        if !(left >= 0.0 && right >= 0.0 && GAINS_DB.contains(&gain_db)) {
            return Err(Error::Param(format!(
                "the gains {left} and {right} of `{name}` must not be negative, and together be from 0.01 to 100"
            )));
        }
        Ok(Self {
            name,
            gain_db,
            balance_db: (20.0 * (left / right).log10()).clamp(-ONE_SIDED_DB, ONE_SIDED_DB),
            motion,
        })
    }

    /// The object's gains into the left and the right channel.
    pub fn gains(&self) -> [f32; 2] {
        let share = |db: f32| if db <= -ONE_SIDED_DB { 0.0 } else { (1.0 + 10f32.powf(-0.1 * db)).powf(-0.5) };
        [self.balance_db, -self.balance_db].map(|db| 10f32.powf(self.gain_db / 20.0) * share(db))
    }
}

impl Chunk {
    /// The bands of one tile, of the object or the pair with this index.
    pub(super) fn place(index: usize, tile: usize) -> Range<usize> {
        let start = (index * CHUNK_TILES + tile) * BANDS;
        start..start + BANDS
    }
}

impl SideInfo {
    /// The frames of audio that one [`Chunk`] describes.
    pub fn chunk_frames(&self) -> usize {
        CHUNK_TILES * self.tile_frames as usize
    }

    /// Refuses side information that contradicts itself or is out of range.
    pub fn check(&self) -> Result<(), Error> {
        let count = self.objects.len();
        let values = CHUNK_TILES * BANDS;
        let is_whole = |chunk: &Chunk| {
            chunk.levels.len() == count * values
                && chunk.correlations.len() == chunk.pairs.len() * values
                && chunk.pairs.iter().all(|&[first, second]| first < second && usize::from(second) < count)
                && chunk.levels.iter().all(|&level| level <= SILENT)
                && chunk.correlations.iter().all(|&step| step <= IDENTICAL)
        };
        let has_gains =
            |object: &PackedObject| GAINS_DB.contains(&object.gain_db) && object.balance_db.abs() <= ONE_SIDED_DB;
        let cause = if !(RATES.contains(&self.rate) && (self.rate / 100..=self.rate).contains(&self.tile_frames)) {
            "its sample rate or the length of its tiles is out of range"
        } else if !((1..=2).contains(&self.channels) && (1..=MAX_PACKED_OBJECTS).contains(&count)) {
            "its channels or objects are too many, or none"
        } else if !self.objects.iter().all(has_gains) {
            "an object's downmix gain is out of range"
        } else if self.chunks.is_empty() || self.frames.div_ceil(self.chunk_frames() as u64) != self.chunks.len() as u64
        {
            "its tiles do not cover its length"
        } else if !self.chunks.iter().all(is_whole) {
            "a level or correlation is out of range"
        } else {
            return Ok(());
        };
        Err(Error::Stream(cause.into()))
    }
}
