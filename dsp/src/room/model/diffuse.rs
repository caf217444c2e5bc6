//! The diffuse tail of a shoebox: noise with the level, decay and interaural coherence that theory gives it.

use std::f32::consts::{PI, TAU};

use super::table::{SPEED_OF_SOUND, Shoebox, interpolate, radiated_power};
use crate::Error;
use crate::room::Ears;
use crate::room::head::{Head, LEAD_MS};
use crate::room::spectrum::{Complex32, Transform, fast_size, ramp, samples_in};

const FRAME_MS: f32 = 21.0;
const PHASES: usize = 256;

/// Makes tails from overlapping frames of random phase.
pub(super) struct Diffuse {
    transform: Transform,
    window: Vec<f32>,
    /// For each bin, the amplitude in the frame centred on the first sample, and its factor from frame to frame.
    levels: Vec<(f32, f32)>,
    /// For each bin, half the phase between the ears. Its sign is random, which leaves the coherence as its cosine.
    spreads: Vec<Complex32>,
    phases: [Complex32; PHASES],
    /// The tail's share of the first samples, while reflections still carry the rest.
    entry: Vec<f32>,
    length: usize,
}

impl Diffuse {
    pub fn new(room: &Shoebox, head: &mut Head, length: usize) -> Result<Self, Error> {
        let rate = head.rate();
        let transform = Transform::new(2 * fast_size(samples_in(FRAME_MS / 2.0, rate)));
        let size = transform.size() as f32;
        let field = head.diffuse_field(&transform, 400)?;

        // Images fill space at one per room volume, and the spreading of their sound undoes their growing number.
        let energy_per_sample = 4.0 * PI * SPEED_OF_SOUND * room.speaker_distance.powi(2) / room.volume() / rate as f32;
        let flight = room.speaker_distance / SPEED_OF_SOUND - LEAD_MS / 1000.0;
        let (t60, radiated) = (room.t60(), radiated_power());
        let level = |(hz, power): (f32, &f32)| {
            let decay = |seconds: f32| 1e-3f32.powf(seconds / interpolate(t60, hz));
            let start = (energy_per_sample * size * power * interpolate(radiated, hz)).sqrt();
            (start * decay(flight) * room.bass_trap(hz).norm(), decay(size / 2.0 / rate as f32))
        };
        let [from, to] = room.handover().map(|seconds| (seconds + LEAD_MS / 1000.0) * rate as f32);
        Ok(Self {
            window: (0..transform.size()).map(|at| (PI * (at as f32 + 0.5) / size).sin()).collect(),
            levels: transform.frequencies(rate).zip(&field.power).map(level).collect(),
            spreads: field.coherence.iter().map(|value| Complex32::cis(value.clamp(-1.0, 1.0).acos() / 2.0)).collect(),
            phases: std::array::from_fn(|step| Complex32::cis(TAU * step as f32 / PHASES as f32)),
            entry: (0..to as usize).map(|at| ramp(at as f32, from, to).sqrt()).collect(),
            transform,
            length,
        })
    }

    pub fn render(&self, random: &mut fastrand::Rng) -> Ears {
        let hop = self.transform.size() / 2;
        let frames = self.length.div_ceil(hop) + 1;
        let mut ears = [0, 1].map(|_| vec![0.0; (frames + 1) * hop]);
        let mut levels = self.levels.clone();
        for frame in 0..frames {
            let mut spectra = [0, 1].map(|_| Vec::with_capacity(levels.len()));
            for ((level, decay), spread) in levels.iter_mut().zip(&self.spreads) {
                // A fixed width draws the same numbers on every platform.
                let drawn = random.u32(..) as usize;
                let common = self.phases[drawn % PHASES] * *level;
                let spread = Complex32::new(spread.re, if drawn & PHASES == 0 { spread.im } else { -spread.im });
                spectra[0].push(common * spread);
                spectra[1].push(common * spread.conj());
                *level *= *decay;
            }
            for (ear, spectrum) in ears.iter_mut().zip(spectra) {
                let samples = self.transform.inverse(spectrum);
                for ((to, from), window) in ear[frame * hop..].iter_mut().zip(samples).zip(&self.window) {
                    *to += from * window;
                }
            }
        }
        for ear in &mut ears {
            ear.drain(..hop);
            ear.truncate(self.length);
            ear.iter_mut().zip(&self.entry).for_each(|(sample, share)| *sample *= share);
        }
        ears
    }
}
