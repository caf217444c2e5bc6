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
use crate::signal::spectrum::Complex32;
use crate::signal::stft::RealtimeStft;

/// An object is not raised by more than 40 dB over its place in the downmix.
const LARGEST_GAIN: f32 = 100.0;

/// The gains at one bin. Rows are both ears and the room's tail; columns are both downmix channels and their
/// decorrelated sum.
pub(super) type MixingMatrix = [[Complex32; 3]; 3];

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
    /// The tiles whose middles lie before and after this time, and how far it is from the first to the second.
    pub fn around(&self, seconds: f64) -> ([usize; 2], f32) {
        let last = (self.info.frames - 1) / u64::from(self.info.tile_frames);
        let place =
            (seconds * f64::from(self.info.rate) / f64::from(self.info.tile_frames) - 0.5).clamp(0.0, last as f64);
        ([place as usize, (place as usize + 1).min(last as usize)], place.fract() as f32)
    }

    /// Writes the matrix of every bin.
    pub fn compute_matrices(
        &mut self,
        tile: usize,
        head: Orientation,
        matrices: &mut [MixingMatrix],
        stft: &mut RealtimeStft,
    ) {
        self.place_objects(tile, head, stft);
        let mix = mixing::method(self.settings.chosen());
        for band in 0..BANDS {
            let bins = self.bands[band].clone();
            let tail = self.set_covariances(tile, band);
            for (matrix, bin) in matrices[bins.clone()].iter_mut().zip(&self.covariances[bins]) {
                let (dry, wet) = mix(&BinCovariances { target: bin.target.possible(), ..*bin });
                let rows = [
                    [dry.0[0][0], dry.0[0][1], wet[0]],
                    [dry.0[1][0], dry.0[1][1], wet[1]],
                    [tail[0], tail[1], Complex64::ZERO],
                ];
                *matrix = rows.map(|row| row.map(|gain| Complex32::new(gain.re as f32, gain.im as f32)));
            }
        }
    }

    /// Gives every object the gain and the HRTF that it has in the middle of the tile.
    fn place_objects(&mut self, tile: usize, head: Orientation, stft: &mut RealtimeStft) {
        let seconds = (tile as f64 + 0.5) * f64::from(self.info.tile_frames) / f64::from(self.info.rate);
        for (index, (object, packed)) in self.objects.iter_mut().zip(&self.info.objects).enumerate() {
            let wanted = object.motion.at(seconds).moved_by(&self.settings, index);
            let had = packed.motion.at(seconds).amplitude();
            object.gain = if had > 0.0 { (wanted.amplitude() / had).min(LARGEST_GAIN).into() } else { 0.0 };
            let direction = head.sees(wanted.direction().vector());
            self.model.place(&mut object.hrtf, direction, wanted.width, wanted.depth, stft);
        }
    }
}
