//! Works out a tile's gains from the side information and from where the objects are wanted.

use std::ops::Range;
use std::sync::Arc;

use super::decoder::ShortTime;
use super::listening::{Hearing, Listening, widen};
use super::matrix::{Complex64, Covariance, Matrix, TINY};
use super::mixing::{self, DOWNMIX_FLOOR, PHASE_BANDS, Task};
use super::side_info::{BANDS, CHUNK_TILES, Chunk, SideInfo, band_bins, correlation, hop, level_powers};
use crate::geometry::Orientation;
use crate::objects::Motion;
use crate::params::Settings;
use crate::params::choice::Parametric;
use crate::signal::spectrum::Complex32;

/// An object is not raised by more than 40 dB over its place in the downmix.
const LARGEST_GAIN: f32 = 100.0;

/// At one bin, for both ears and the room's tail: the gains of both downmix channels and of the decorrelated sum.
pub(super) type Gains = [[Complex32; 3]; 3];

pub(super) struct Tiles {
    info: Arc<SideInfo>,
    listening: Listening,
    objects: Vec<Object>,
    pub settings: Settings,
    level_powers: [f32; 32],
    bands: [Range<usize>; BANDS],
    tasks: Vec<Task>,
}

struct Object {
    motion: Motion,
    hearing: Hearing,
    /// Into the downmix, and from there to what is wanted.
    down: [f64; 2],
    gain: f64,
}

impl Tiles {
    /// Allocates. No other method does.
    pub fn new(info: Arc<SideInfo>, motions: &[Motion], listening: Listening, settings: &Settings, rate: u32) -> Self {
        let object = |(index, packed): (usize, &super::PackedObject)| {
            let [left, right] = packed.gains().map(f64::from);
            let down = [left, if info.channels == 1 { 0.0 } else { right }];
            Object {
                motion: motions.get(index).unwrap_or(&packed.motion).clone(),
                hearing: listening.hearing(),
                down,
                gain: 0.0,
            }
        };
        Self {
            objects: info.objects.iter().enumerate().map(object).collect(),
            info,
            listening,
            settings: settings.clone(),
            level_powers: level_powers(),
            bands: band_bins(2 * hop(rate), rate),
            tasks: vec![Task::default(); hop(rate) + 1],
        }
    }

    /// The tiles whose middles lie before and after this time, and how far it is from the first to the second.
    pub fn around(&self, seconds: f64) -> ([usize; 2], f32) {
        let last = (self.info.frames - 1) / u64::from(self.info.tile_frames);
        let place =
            (seconds * f64::from(self.info.rate) / f64::from(self.info.tile_frames) - 0.5).clamp(0.0, last as f64);
        ([place as usize, (place as usize + 1).min(last as usize)], place.fract() as f32)
    }

    pub fn work_out(&mut self, tile: usize, head: Orientation, gains: &mut [Gains], transform: &mut ShortTime) {
        let seconds = (tile as f64 + 0.5) * f64::from(self.info.tile_frames) / f64::from(self.info.rate);
        for (index, (object, packed)) in self.objects.iter_mut().zip(&self.info.objects).enumerate() {
            let (wanted, had) =
                (object.motion.at(seconds).moved_by(&self.settings, index), packed.motion.at(seconds).amplitude());
            object.gain = if had > 0.0 { (wanted.amplitude() / had).min(LARGEST_GAIN).into() } else { 0.0 };
            self.listening.place(
                &mut object.hearing,
                head.sees(wanted.direction().vector()),
                wanted.width,
                wanted.depth,
                transform,
            );
        }
        let mix = mixing::method(self.settings.chosen());
        for band in 0..BANDS {
            let (bins, tail) = (self.bands[band].clone(), self.set_tasks(tile, band));
            for (gains, task) in gains[bins.clone()].iter_mut().zip(&self.tasks[bins]) {
                let (dry, wet) = mix(&Task { target: task.target.possible(), ..*task });
                let rows = [
                    [dry.0[0][0], dry.0[0][1], wet[0]],
                    [dry.0[1][0], dry.0[1][1], wet[1]],
                    [tail[0], tail[1], Complex64::ZERO],
                ];
                *gains = rows.map(|row| row.map(|gain| Complex32::new(gain.re as f32, gain.im as f32)));
            }
        }
    }

    /// Returns the gains that give the room's tail the objects' wanted sum, as near as the downmix allows.
    fn set_tasks(&mut self, tile: usize, band: usize) -> [Complex64; 2] {
        let (chunk, within) = (&self.info.chunks[tile / CHUNK_TILES], tile % CHUNK_TILES);
        let power =
            |object: usize| f64::from(self.level_powers[usize::from(chunk.levels[Chunk::place(object, within)][band])]);
        // The entries of E on and above its diagonal, the latter counted twice.
        let pairs = chunk.pairs.iter().enumerate().map(|(pair, objects)| {
            let [first, second] = objects.map(usize::from);
            let shared = f64::from(correlation(chunk.correlations[Chunk::place(pair, within)][band]));
            (first, second, 2.0 * shared * (power(first) * power(second)).sqrt())
        });
        let entries = (0..self.objects.len())
            .map(|object| (object, object, power(object)))
            .chain(pairs)
            .filter(|entry| entry.2 > 0.0);

        let (mut common, mut sum_cross, mut sum_power) =
            (Task { has_phase: band < PHASE_BANDS, ..Task::default() }, [0.0; 2], 0.0);
        let rotates = self.settings.chosen::<Parametric>() == Parametric::Rotate;
        for (first, second, entry) in entries.clone() {
            let (a, b) = (&self.objects[first], &self.objects[second]);
            common.downmix =
                common.downmix + Covariance::between(a.down.map(Into::into), b.down.map(Into::into)) * entry;
            sum_cross = [0, 1].map(|channel| {
                sum_cross[channel] + 0.5 * entry * (a.gain * b.down[channel] + b.gain * a.down[channel])
            });
            sum_power += entry * a.gain * b.gain;
            if first == second {
                let diffuse = a.hearing.diffuse[band] * (entry * a.gain * a.gain);
                common.target = common.target + diffuse;
                common.own_targets =
                    [0, 1].map(|channel| common.own_targets[channel] + diffuse * a.share(channel).powi(2));
                common.strongest = common
                    .strongest
                    .max(a.gain * a.gain * a.hearing.powers[band] / (a.down[0].powi(2) + a.down[1].powi(2)).max(1e-4));
            }
        }
        common.inverse = common.downmix.possible().floored(DOWNMIX_FLOOR).inverse();
        let (bins, tasks) = (self.bands[band].clone(), &mut self.tasks[self.bands[band].clone()]);
        tasks.fill(common);
        for (first, second, entry) in entries {
            let (a, b) = (&self.objects[first], &self.objects[second]);
            let [to_a, to_b] =
                [(a, b), (b, a)].map(|(heard, other)| other.down.map(|down| 0.5 * entry * heard.gain * down));
            let (both, shares) = (entry * a.gain * b.gain, [0, 1].map(|channel| a.share(channel) * b.share(channel)));
            for (task, (a, b)) in
                tasks.iter_mut().zip(a.hearing.ears[bins.clone()].iter().zip(&b.hearing.ears[bins.clone()]))
            {
                let (a, b) = (a.map(widen), b.map(widen));
                task.cross = Matrix::from_fn(|ear, channel| {
                    task.cross.0[ear][channel] + a[ear] * to_a[channel] + b[ear] * to_b[channel]
                });
                let target = Covariance::between(a, b) * both;
                task.target = task.target + target;
                if rotates {
                    task.own_targets = [0, 1].map(|channel| task.own_targets[channel] + target * shares[channel]);
                }
            }
        }

        let prediction = Matrix([sum_cross.map(Into::into), [Complex64::ZERO; 2]]) * common.inverse.matrix();
        let scale =
            (sum_power / prediction.transform(common.downmix).powers[0].max(TINY)).sqrt().min(LARGEST_GAIN.into());
        prediction.0[0].map(|gain| gain * scale)
    }
}

impl Object {
    /// How much of it `rotate` takes from a downmix channel.
    fn share(&self, channel: usize) -> f64 {
        self.down[channel] / (self.down[0] + self.down[1]).max(TINY)
    }
}
