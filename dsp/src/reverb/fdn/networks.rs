//! Builds the two kinds of network.

use std::f32::consts::TAU;

use super::bank::{BankNetwork, Group};
use super::cascade::{Cascade, Shape};
use super::curves::position;
use super::lines::lengths;
use super::ramp::Ramp;
use super::time::{self, AllPass, Loss, PASS, SHELVES, TILES, TimeNetwork};
use crate::signal::fft::SMALLEST;
use crate::signal::filter_bank::FilterBank;
use crate::signal::simd::{Bins, LANES, Lanes};
use crate::signal::tick;

/// The input all-passes' lengths, in samples at 48 kHz. The short ones fill the gaps between the echoes of the long ones.
const ALL_PASS_LENGTHS: [f32; 5] = [17.0, 37.0, 61.0, 127.0, 191.0];

/// A narrow band of any one tail decays a little faster or slower than it should, by chance. These
/// seeds leave the least such error over rates and decay times; `seed_search.rs` finds them.
pub(super) const TIME_SEED: u64 = 3006;
pub(super) const BANK_SEEDS: [u64; 8] = [256, 67, 16, 43, 0, 11, 0, 11];

/// The bank's frame rate at 48 kHz and its multiples.
const USUAL_FRAMES_PER_SECOND: f32 = 375.0;

/// The samples that a network takes at a time.
pub(super) fn block_length(rate: u32) -> usize {
    (4 * tick(rate)).max(SMALLEST)
}

fn sign(random: &mut fastrand::Rng) -> f32 {
    if random.bool() { 1.0 } else { -1.0 }
}

impl<const COUNT: usize> TimeNetwork<COUNT> {
    pub fn new(seed: u64, rate: u32) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let lines = lengths::<COUNT>(|| 0.2 + 0.6 * random.f32()).map(|seconds| {
            let delay = PASS.max((seconds * rate as f32).round() as usize);
            time::Line {
                ring: vec![Default::default(); delay.div_ceil(PASS) + 1],
                position: 0,
                shortfall: delay.next_multiple_of(PASS) - delay,
                seconds: delay as f32 / rate as f32,
                input_gain: sign(&mut random),
                feedback_gain: sign(&mut random) / (COUNT as f32).sqrt(),
            }
        });
        let all_pass =
            |length: &f32| AllPass { line: vec![0.0; (length * rate as f32 / 48_000.0).round() as usize], position: 0 };
        let cascade = Cascade::new(|shelf| (Shape::HighShelf { order: 1 }, 90.0 * (1.5 * shelf as f32).exp2()), rate);
        let loss = Loss { mix: Ramp::new(), states: [[0.0; LANES]; SHELVES] };
        let all_passes = [0, 1].map(|_| ALL_PASS_LENGTHS.iter().map(all_pass).collect());
        Self {
            all_passes,
            lines,
            losses: vec![loss; COUNT / LANES],
            cascade,
            rows: [[[0.0; LANES]; COUNT]; TILES],
            block: block_length(rate),
        }
    }
}

impl<const COUNT: usize> BankNetwork<COUNT> {
    /// `seeds` are for the lowest bands, which are thereby the same network at every rate.
    /// With one input, the right one is taken to equal the left.
    pub fn new(seeds: &[u64], inputs: usize, rate: u32) -> Self {
        let bank = FilterBank::unrelated_bands(block_length(rate));
        let group = |frequencies: &Lanes| {
            let bands = frequencies.map(|frequency| (2.0 * frequency * bank.hop() as f32) as usize);
            let lowest = bands.into_iter().min().unwrap_or(0);
            let mut randoms =
                bands.map(|band| fastrand::Rng::with_seed((seeds.get(band).unwrap_or(&0) << 16) + band as u64));
            let mut for_lengths = randoms[bands.iter().position(|&band| band == lowest).unwrap_or(0)].fork();
            let mut end = 0;
            let ends = lengths::<COUNT>(|| for_lengths.f32()).map(|seconds| {
                end += 1 + (seconds * USUAL_FRAMES_PER_SECOND) as u32;
                end
            });
            let turn = |_| {
                let angles = randoms.each_mut().map(|random| TAU * random.f32());
                Bins { re: angles.map(f32::cos), im: angles.map(f32::sin) }
            };
            // The lowest band's centre is taken as that of its upper octave.
            let centre = |band: usize| ((band as f32).max(0.5) * (band + 1) as f32).sqrt() / (2 * bank.hop()) as f32;
            let positions = bands.map(|band| position(centre(band) * rate as f32));
            Group {
                positions,
                is_swapped: lowest.count_ones() % 2 == 1,
                frames: vec![Bins::default(); end as usize],
                start: 0,
                ends,
                gains: [Bins::default(); COUNT],
                turns: (0..COUNT).map(turn).collect(),
            }
        };
        Self {
            groups: bank.frequencies().as_chunks().0.iter().map(group).collect(),
            analysers: (0..inputs).map(|_| bank.analyser()).collect(),
            synthesisers: [0, 1].map(|_| bank.synthesiser()),
            bands: [0, 1].map(|_| vec![Bins::default(); bank.hop() / LANES]),
            frame_seconds: bank.hop() as f32 / rate as f32,
            bank,
        }
    }
}
