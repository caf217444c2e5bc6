//! Mixes objects down, and measures the side information. It allocates.

use super::alignment::probes;
use super::side_info::{
    BANDS, CHUNK_TILES, Chunk, MAX_PACKED_OBJECTS, PackedObject, SideInfo, band_bins, hop, quantise_correlation,
    quantise_level,
};
use crate::error::Error;
use crate::objects::Motion;
use crate::room::SpeakerPosition;
use crate::signal::add_scaled;
use crate::signal::check_rate;
use crate::signal::control::{ControlClock, Ramped};
use crate::signal::spectrum::{Complex32, real_dot};
use crate::signal::stft::Stft;

/// Shorter tiles would take more than 4 kbit/s for an object.
const SHORTEST_TILE_SECONDS: f32 = 0.041;
/// Over a chunk, unrelated objects stay below this correlation by chance.
const RELATED: f32 = 0.3;
const PAIRS_PER_OBJECT: usize = 4;

/// The inner products of two objects, by tile and band.
type Products = Vec<f32>;

/// Makes a downmix and its side information, block by block.
pub struct Packer {
    info: SideInfo,
    stft: Stft,
    control_clock: ControlClock,
    /// Each object from half a hop before the next chunk, and the downmix from its start.
    objects: Vec<Vec<f32>>,
    downmix: Vec<Vec<f32>>,
}

impl Packer {
    /// Starts a downmix of one or two `channels`.
    pub fn new(objects: Vec<PackedObject>, channels: usize, rate: u32) -> Result<Self, Error> {
        check_rate(rate)?;
        if !(1..=MAX_PACKED_OBJECTS).contains(&objects.len()) {
            return Err(Error::Stream(format!(
                "it has {} objects, and 1 to {MAX_PACKED_OBJECTS} can be packed",
                objects.len()
            )));
        }
        let hop = hop(rate);
        let channels = channels.clamp(1, 2);
        let tile_frames = ((SHORTEST_TILE_SECONDS * rate as f32) as usize).next_multiple_of(hop) as u32;
        Ok(Self {
            stft: Stft::new(2 * hop),
            control_clock: ControlClock::new(rate),
            objects: vec![vec![0.0; hop / 2]; objects.len()],
            downmix: vec![Vec::new(); channels],
            info: SideInfo { rate, frames: 0, channels, tile_frames, objects, chunks: Vec::new() },
        })
    }

    /// Gains into the left and the right channel that put an object where it starts, at constant power.
    pub fn stereo_gains(motion: &Motion) -> [f32; 2] {
        SpeakerPosition::new(motion.at(0.0).direction(), 1.0, 1.0, 0.0).pan()
    }

    /// Takes as many samples of every object, and returns those of the downmix.
    pub fn add(&mut self, objects: &[&[f32]]) -> Vec<Vec<f32>> {
        let frames = objects[0].len();
        let first = self.info.frames;
        let rate = f64::from(self.info.rate);
        let mut downmix = vec![vec![0.0; frames]; self.info.channels];
        for ((samples, object), waiting) in objects.iter().zip(&self.info.objects).zip(&mut self.objects) {
            let mut samples = samples.to_vec();
            for span in self.control_clock.spans(first, frames) {
                let start = first as f64 + span.range.start as f64 - span.elapsed as f64;
                let [from, to] = [start, start + self.control_clock.period() as f64]
                    .map(|frame| object.motion.at(frame / rate).amplitude());
                Ramped { from, to }.scale(&mut samples[span.range.clone()], span.ramp);
            }
            for (channel, gain) in downmix.iter_mut().zip(object.gains()) {
                add_scaled(channel, &samples, gain);
            }
            waiting.append(&mut samples);
        }
        for (waiting, samples) in self.downmix.iter_mut().zip(&downmix) {
            waiting.extend_from_slice(samples);
        }
        self.info.frames += frames as u64;
        while self.downmix[0].len() >= self.info.chunk_frames() + self.stft.hop() {
            self.measure_chunk();
        }
        downmix
    }

    /// Measures the last chunks, and returns the side information.
    pub fn finish(mut self) -> SideInfo {
        while (self.info.chunks.len() as u64) < self.info.frames.div_ceil(self.info.chunk_frames() as u64) {
            let length = self.info.chunk_frames() + 2 * self.stft.hop();
            for waiting in self.objects.iter_mut().chain(&mut self.downmix) {
                waiting.resize(length, 0.0);
            }
            self.measure_chunk();
        }
        self.info
    }

    fn measure_chunk(&mut self) {
        let hop = self.stft.hop();
        let length = self.info.chunk_frames();
        let analyse =
            |samples: &Vec<f32>| (1..=length / hop).map(|frame| self.stft.frame_at(samples, frame * hop)).collect();
        let spectra: Vec<Vec<Vec<Complex32>>> = self.objects.iter().map(analyse).collect();
        let powers: Vec<Products> = spectra.iter().map(|object| self.products(object, object)).collect();
        let loudest: Vec<f32> =
            (0..CHUNK_TILES * BANDS).map(|at| powers.iter().map(|powers| powers[at]).fold(0.0, f32::max)).collect();
        let level =
            |(power, &loudest): (&f32, &f32)| if loudest.is_normal() { quantise_level(power / loudest) } else { 0 };

        let mut related: Vec<(f32, [u8; 2], Vec<u8>)> = Vec::new();
        for (first, second) in (0..spectra.len()).flat_map(|second| (0..second).map(move |first| (first, second))) {
            let products = self.products(&spectra[first], &spectra[second]);
            let most: Products = powers[first].iter().zip(&powers[second]).map(|(a, b)| a.sqrt() * b.sqrt()).collect();
            let over_time = |band: usize| products.iter().skip(band).step_by(BANDS).sum::<f32>().max(0.0);
            let shared: f32 = (0..BANDS).map(over_time).sum();
            let possible = powers[first].iter().sum::<f32>().sqrt() * powers[second].iter().sum::<f32>().sqrt();
            if shared > RELATED * possible {
                let steps = products.iter().zip(most).map(|(product, most)| quantise_correlation(product / most));
                related.push((shared, [first as u8, second as u8], steps.collect()));
            }
        }
        related.sort_by(|a, b| b.0.total_cmp(&a.0));
        related.truncate(PAIRS_PER_OBJECT * spectra.len());
        self.info.chunks.push(Chunk {
            probes: probes(&self.downmix, length, self.info.rate),
            levels: powers.iter().flat_map(|powers| powers.iter().zip(&loudest).map(level)).collect(),
            pairs: related.iter().map(|pair| pair.1).collect(),
            correlations: related.into_iter().flat_map(|pair| pair.2).collect(),
        });
        for waiting in self.objects.iter_mut().chain(&mut self.downmix) {
            waiting.drain(..length);
        }
    }

    fn products(&self, first: &[Vec<Complex32>], second: &[Vec<Complex32>]) -> Products {
        let hop = self.stft.hop();
        let hops = first.len() / CHUNK_TILES;
        // A band without a bin takes its neighbour's, since it may have one at the rate that it is played at.
        let bands =
            band_bins(2 * hop, self.info.rate).map(|bins| bins.start.min(hop)..bins.end.max(bins.start.min(hop) + 1));
        let tile = |(first, second): (&[Vec<Complex32>], &[Vec<Complex32>])| {
            bands.each_ref().map(|bins| {
                first.iter().zip(second).map(|(a, b)| real_dot(&a[bins.clone()], &b[bins.clone()])).sum::<f32>()
            })
        };
        first.chunks(hops).zip(second.chunks(hops)).flat_map(tile).collect()
    }
}
