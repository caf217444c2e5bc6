//! The diffuse tail of a shoebox: noise with the level, decay and interaural coherence that theory gives it.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use super::table::{Shoebox, interpolate, radiated_power};
use crate::error::Error;
use crate::geometry::SPEED_OF_SOUND;
use crate::room::hrtf::{Hrtf, LEAD_MS};
use crate::signal::BinauralIr;
use crate::signal::spectrum::{Complex32, fast_size, ramp, samples_in};
use crate::signal::stft::Stft;

const FRAME_MS: f32 = 21.0;
/// The random phases are drawn from so many, evenly spaced.
const PHASES: usize = 256;
/// The head's diffuse-field response is the mean over so many directions.
const FIELD_DIRECTIONS: usize = 400;
/// The start of a tail, which holds 99 % of its energy, is this share of it and lasts this long at least.
const START_SHARE: f32 = 0.3;
const SHORTEST_START_MS: f32 = 500.0;
/// Hops of silence after the start, for a filter to ring into.
const RINGING_HOPS: usize = 4;

/// Makes tails from overlapping frames of random phase. Filtering a long tail is slow, so only its start is made
/// to be filtered, and the rest is made with the filter's gains.
pub(super) struct Diffuse {
    stft: Stft,
    /// For each bin, the amplitude in the frame centred on the first sample, and its factor from frame to frame.
    levels: Vec<(f32, f32)>,
    /// For each bin, half the phase between the ears. Its sign is random, which leaves the coherence as its cosine.
    spreads: Vec<Complex32>,
    phases: [Complex32; PHASES],
    /// The tail's share of the first samples, while reflections still carry the rest.
    entry: Vec<f32>,
    length: usize,
    frames: usize,
    start_frames: usize,
}

impl Diffuse {
    pub fn new(room: &Shoebox, head: &mut Hrtf, length: usize) -> Result<Self, Error> {
        let rate = head.rate();
        let stft = Stft::new(2 * fast_size(samples_in(FRAME_MS / 2.0, rate)));
        let transform = stft.transform();
        let size = transform.size() as f32;
        let field = head.diffuse_field(transform, FIELD_DIRECTIONS)?;

        // Images fill space at one per room volume, and the spreading of their sound undoes their growing number.
        let energy_per_sample = 4.0 * PI * SPEED_OF_SOUND * room.speaker_distance.powi(2) / room.volume() / rate as f32;
        let flight = room.speaker_distance / SPEED_OF_SOUND - LEAD_MS / 1000.0;
        let t60 = room.t60();
        let radiated = radiated_power();
        let level = |(hz, power): (f32, &f32)| {
            let decay = |seconds: f32| 1e-3f32.powf(seconds / interpolate(t60, hz));
            let start = (energy_per_sample * size * power * interpolate(radiated, hz)).sqrt();
            (start * decay(flight) * room.bass_trap(hz).norm(), decay(size / 2.0 / rate as f32))
        };
        let [from, to] = room.handover().map(|seconds| (seconds + LEAD_MS / 1000.0) * rate as f32);
        let frames = stft.frames(length);
        let start = samples_in(SHORTEST_START_MS, rate).max((START_SHARE * length as f32) as usize);
        Ok(Self {
            frames,
            start_frames: frames.min(start / stft.hop()),
            levels: transform.frequencies(rate).zip(&field.power).map(level).collect(),
            spreads: field.coherence.iter().map(|value| Complex32::cis(value.clamp(-1.0, 1.0).acos() / 2.0)).collect(),
            phases: std::array::from_fn(|step| Complex32::cis(TAU * step as f32 / PHASES as f32)),
            entry: (0..to as usize).map(|at| ramp(at as f32, from, to).sqrt()).collect(),
            stft,
            length,
        })
    }

    pub fn start_length(&self) -> usize {
        self.length.min((self.start_frames + RINGING_HOPS) * self.stft.hop())
    }

    pub fn start(&self, gain: f32, random: &mut fastrand::Rng) -> BinauralIr {
        let mut ears = [0, 1].map(|_| vec![0.0; self.start_length()]);
        self.add_frames(&mut ears, 0..self.start_frames, |_| gain, random);
        for ear in &mut ears {
            ear.iter_mut().zip(&self.entry).for_each(|(sample, share)| *sample *= share);
        }
        ears
    }

    /// Continues a start that was made with `gain` and filtered by `filter`: amplitudes from 0 Hz to half the rate.
    pub fn finish(&self, ears: &mut BinauralIr, gain: f32, filter: &[f32], random: &mut fastrand::Rng) {
        ears.iter_mut().for_each(|ear| ear.resize(self.length, 0.0));
        let gain = |bin: usize| gain * filter[bin * (filter.len() - 1) / self.stft.hop()];
        self.add_frames(ears, self.start_frames..self.frames, gain, random);
    }

    fn add_frames(
        &self,
        ears: &mut BinauralIr,
        frames: Range<usize>,
        gain: impl Fn(usize) -> f32,
        random: &mut fastrand::Rng,
    ) {
        let first =
            |(bin, &(level, decay)): (usize, &(f32, f32))| (level * gain(bin) * decay.powi(frames.start as i32), decay);
        let mut levels: Vec<_> = self.levels.iter().enumerate().map(first).collect();
        for frame in frames {
            let [mut left, mut right] = [0, 1].map(|_| vec![Complex32::ZERO; levels.len()]);
            for (((level, decay), spread), (left, right)) in
                levels.iter_mut().zip(&self.spreads).zip(left.iter_mut().zip(&mut right))
            {
                // A fixed width draws the same numbers on every platform.
                let drawn = random.u32(..) as usize;
                let common = self.phases[drawn % PHASES] * *level;
                let spread = Complex32::new(spread.re, spread.im * [1.0, -1.0][drawn / PHASES % 2]);
                (*left, *right) = (common * spread, common * spread.conj());
                *level *= *decay;
            }
            for (ear, spectrum) in ears.iter_mut().zip([left, right]) {
                self.stft.overlap_add(spectrum, frame, ear);
            }
        }
    }
}
