//! Computes a tile's mixing matrices from the side information and from where the objects are wanted.

mod covariances;
mod design;

use std::ops::Range;
use std::sync::Arc;

use super::binaural_model::{BinauralModel, ObjectHrtf};
use super::matrix::Complex64;
use super::mixing::{self, BinCovariances};
use super::side_info::{BANDS, SideInfo};
use crate::geometry::Orientation;
use crate::objects::Motion;
use crate::params::Settings;
use crate::signal::simd::Lanes;
use crate::signal::stft::RealtimeStft;

/// An object is not raised by more than 40 dB over its place in the downmix.
const LARGEST_GAIN: f32 = 100.0;

/// A tile is heard alone for this share of its length to either side of its middle. Gains of unlike phase lose level
/// in a cross-fade, so that is kept short.
const ALONE: f32 = 0.25;

const BINS_PER_STEP: usize = 16;
/// What an object costs: for each bin to place it and to add it to the covariances, and for each step of mixing.
const PLACING_COST: f32 = 0.09;
const SUMMING_COST: f32 = 0.02;
const SETTING_UP_COST: f32 = 0.1;

/// What a tile's matrices hold for.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct TileKey {
    pub tile: usize,
    pub head: Orientation,
}

pub(super) enum Step {
    Place(usize),
    Mix { band: usize, bins: Range<usize> },
}

/// The gains at one bin, in a column for each downmix channel and for their decorrelated sum. A column has the real
/// and the imaginary gain into both ears and into the room's tail.
pub(super) type MixingMatrix = [Lanes; 3];

pub(super) struct Tiles {
    info: Arc<SideInfo>,
    model: BinauralModel,
    objects: Vec<DecodedObject>,
    pub settings: Settings,
    level_powers: [f32; 32],
    bands: [Range<usize>; BANDS],
    /// One for each bin.
    covariances: Vec<BinCovariances>,
}

struct DecodedObject {
    motion: Motion,
    hrtf: ObjectHrtf,
    /// Its gains into the downmix's channels.
    downmix_gains: [f64; 2],
    /// The amplitude that is wanted over the one that it was packed with.
    gain: f64,
}

impl Tiles {
    /// The tiles whose middles lie before and after this time, and the weight of the second.
    pub fn around(&self, seconds: f64) -> ([usize; 2], f32) {
        let last = self.last();
        let place =
            (seconds * f64::from(self.info.rate) / f64::from(self.info.tile_frames) - 0.5).clamp(0.0, last as f64);
        let weight = ((place.fract() as f32 - ALONE) / (1.0 - 2.0 * ALONE)).clamp(0.0, 1.0);
        ([place as usize, (place as usize + 1).min(last)], weight)
    }

    /// The time at which a tile is first heard.
    pub fn first_heard(&self, tile: usize) -> f64 {
        (tile as f64 - 0.5 + f64::from(ALONE)) * f64::from(self.info.tile_frames) / f64::from(self.info.rate)
    }

    pub fn last(&self) -> usize {
        ((self.info.frames - 1) / u64::from(self.info.tile_frames)) as usize
    }

    /// A tile's work in order, in steps short enough for any block.
    pub fn steps(&self) -> Vec<Step> {
        let runs = |(band, bins): (usize, &Range<usize>)| {
            let end = bins.end;
            bins.clone()
                .step_by(BINS_PER_STEP)
                .map(move |bin| Step::Mix { band, bins: bin..end.min(bin + BINS_PER_STEP) })
        };
        (0..self.objects.len()).map(Step::Place).chain(self.bands.iter().enumerate().flat_map(runs)).collect()
    }

    /// An estimate, in units of mixing one bin.
    pub fn cost(&self, step: &Step) -> f32 {
        let objects = self.objects.len() as f32;
        match step {
            Step::Place(_) => PLACING_COST * self.covariances.len() as f32,
            Step::Mix { bins, .. } => bins.len() as f32 * (1.0 + SUMMING_COST * objects) + SETTING_UP_COST * objects,
        }
    }

    /// After all [`Tiles::steps`], with no other tile's between them, every bin has its matrix.
    pub fn take(&mut self, step: &Step, key: TileKey, matrices: &mut [MixingMatrix], stft: &mut RealtimeStft) {
        match step {
            Step::Place(object) => self.place(*object, key, stft),
            Step::Mix { band, bins } => self.mix(key.tile, *band, bins.clone(), matrices),
        }
    }

    fn mix(&mut self, tile: usize, band: usize, bins: Range<usize>, matrices: &mut [MixingMatrix]) {
        let mix = mixing::method(self.settings.chosen());
        let tail = self.set_covariances(tile, band, bins.clone());
        for (matrix, bin) in matrices[bins.clone()].iter_mut().zip(&self.covariances[bins]) {
            let (dry, wet) = mix(&BinCovariances { target: bin.target.possible(), ..*bin });
            let columns = [
                [dry.0[0][0], dry.0[1][0], tail[0]],
                [dry.0[0][1], dry.0[1][1], tail[1]],
                [wet[0], wet[1], Complex64::ZERO],
            ];
            *matrix = columns.map(|[a, b, c]| [a.re, a.im, b.re, b.im, c.re, c.im, 0.0, 0.0].map(|part| part as f32));
        }
    }

    /// Gives an object the gain and the HRTF that it has in the middle of the tile.
    fn place(&mut self, index: usize, TileKey { tile, head }: TileKey, stft: &mut RealtimeStft) {
        let seconds = (tile as f64 + 0.5) * f64::from(self.info.tile_frames) / f64::from(self.info.rate);
        let object = &mut self.objects[index];
        let wanted = object.motion.at(seconds).moved_by(&self.settings, index);
        let had = self.info.objects[index].motion.at(seconds).amplitude();
        object.gain = if had > 0.0 { (wanted.amplitude() / had).min(LARGEST_GAIN).into() } else { 0.0 };
        let direction = head.sees(wanted.direction().vector());
        self.model.place(&mut object.hrtf, direction, wanted.width, wanted.depth, stft);
    }
}
