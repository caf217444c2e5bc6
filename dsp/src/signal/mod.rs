//! Small building blocks that the stages share.

pub(crate) mod aligned;
pub(crate) mod arrival;
pub(crate) mod biquad;
pub(crate) mod buses;
pub(crate) mod control;
pub(crate) mod deinterleave;
pub(crate) mod delay;
pub(crate) mod fft;
pub(crate) mod filter_bank;
pub(crate) mod flush;
pub(crate) mod k_weighting;
pub(crate) mod one_pole;
pub(crate) mod rate_change;
pub(crate) mod resample;
pub(crate) mod simd;
pub(crate) mod sinc;
pub(crate) mod smoother;
pub(crate) mod solve;
pub(crate) mod spectrum;
pub(crate) mod state_space;
pub(crate) mod stft;

use crate::error::Error;

/// The impulse responses of the left and the right ear: an HRIR pair in free field, a BRIR pair in a room.
pub type BinauralIr = [Vec<f32>; 2];

/// The sample rates, in hertz, that audio and responses may have.
pub(crate) const RATES: std::ops::RangeInclusive<u32> = 8_000..=384_000;

pub(crate) fn check_rate(rate: u32) -> Result<(), Error> {
    if !RATES.contains(&rate) {
        let lowest = RATES.start();
        let highest = RATES.end();
        return Err(Error::Stream(format!("a sample rate of {rate} Hz is outside {lowest} to {highest} Hz")));
    }
    Ok(())
}

/// One block of every input; `None` stands for silence, which costs nothing.
pub(crate) type Feeds<'a> = [Option<&'a [f32]>];

/// The most speakers that feed a tail: a ring with one every five degrees.
pub(crate) const MAX_FEEDS: usize = 72;

/// The first two of two or more buses.
pub(crate) fn first_pair(buses: &mut [Vec<f32>]) -> &mut [Vec<f32>; 2] {
    &mut buses.as_chunks_mut().0[0]
}

/// Cuts `frames` starting at `clock` wherever the clock reaches a multiple of `period`, a power of two.
pub(crate) fn pieces(clock: u64, frames: usize, period: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let end = frames.min(start + period - phase(clock + start as u64, period));
        (start < frames).then(|| std::mem::replace(&mut start, end)..end)
    })
}

/// The clock modulo a power of two.
pub(crate) fn phase(clock: u64, period: usize) -> usize {
    clock as usize & (period - 1)
}

/// This is just under 44100 / 32, so that 44.1 and 48 kHz share a tick, and so do their multiples.
const FEWEST_TICKS_PER_SECOND: u32 = 1350;

/// The frames in a tick. A tick is the unit of time in which windows, hops and the control period are given, which
/// keeps their durations alike at every rate. It is a power of two that lasts about 0.7 ms: 32 at 44.1 and 48 kHz.
pub(crate) fn tick(rate: u32) -> usize {
    1 << (rate / FEWEST_TICKS_PER_SECOND).ilog2()
}

/// The samples as a feed, which is `None` if all are zero.
pub(crate) fn sounding(samples: &[f32]) -> Option<&[f32]> {
    samples.iter().any(|&sample| sample != 0.0).then_some(samples)
}

/// The largest magnitude, or NaN if any sample is.
pub(crate) fn peak(samples: &[f32]) -> f32 {
    simd::with_simd!(|_isa| largest(samples))
}

/// The same within a kernel.
#[inline(always)]
pub(crate) fn largest(samples: &[f32]) -> f32 {
    // Compared as integers, NaN is larger than any number, and the loop vectorises.
    let mut largest = 0;
    for sample in samples {
        largest = largest.max(sample.abs().to_bits() as i32);
    }
    f32::from_bits(largest as u32)
}

/// Copies a feed, or its silence.
pub(crate) fn copy_feed(feed: Option<&[f32]>, to: &mut [f32]) {
    match feed {
        Some(samples) => to.copy_from_slice(samples),
        None => to.fill(0.0),
    }
}

pub(crate) fn add_scaled(sum: &mut [f32], samples: &[f32], gain: f32) {
    simd::with_simd!(|_isa| {
        for (sum, sample) in sum.iter_mut().zip(samples) {
            *sum += gain * sample;
        }
    })
}

/// Adds the first `frames` of each channel to the same one of `sums`.
pub(crate) fn add_each(sums: &mut [Vec<f32>], channels: &[Vec<f32>], frames: usize) {
    for (sum, samples) in sums.iter_mut().zip(channels) {
        add_scaled(&mut sum[..frames], samples, 1.0);
    }
}

/// Seeded white noise of unit variance.
pub(crate) fn noise(length: usize, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| 2.0 * (random.f32() + random.f32() + random.f32() - 1.5)).collect()
}
