//! Builds the transform's factors.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::{Fft, LEAF, Radix4, SMALLEST};
use crate::signal::simd::{Bins, LANES};

/// The factors of the last three passes: across four registers, between their halves, and within those.
#[derive(Clone)]
pub(super) struct Leaf {
    pub across: Radix4,
    pub halves: [Bins; 2],
    pub within: [Bins; 3],
}

impl Fft {
    /// A transform of `2 * size` real samples to `size` bins; `size` is a power of two from 64 up.
    pub fn new(size: usize) -> Self {
        assert!(size.is_power_of_two() && size >= SMALLEST);
        let first_radix = if (size / LEAF).ilog2() % 2 == 1 { 2 } else { 4 };
        // A node's angle is that of r in its modulus x^n - r. The root's r is i.
        let first = powers(FRAC_PI_2 / first_radix as f64);
        let mut angles = children(&[FRAC_PI_2], first_radix);
        let mut passes = Vec::new();
        while angles.len() < size / LEAF {
            passes.push(angles.iter().map(|angle| powers(angle / 4.0)).collect());
            angles = children(&angles, 4);
        }
        Self { size, first_radix, first, passes: passes.into(), leaves: angles.into_iter().map(leaf).collect() }
    }

    /// The frequency of every bin, in the order of the spectrum, as a share of the sample rate.
    pub fn frequencies(&self) -> Vec<f32> {
        let cycles = |re: f32, im: f32| (im.atan2(re) / std::f32::consts::TAU).abs();
        let mut delayed = vec![0.0; self.size];
        delayed[1] = 1.0;
        let mut spectrum = vec![Bins::default(); self.size / LANES];
        self.forward(&delayed, &vec![0.0; self.size], &mut spectrum);
        spectrum.iter().flat_map(|bins| (0..LANES).map(|lane| cycles(bins.re[lane], bins.im[lane]))).collect()
    }
}

/// Returns a closure that runs one forward transform of this many real samples. It is no part of the public interface.
#[doc(hidden)]
pub fn transform_for_benchmark(samples: usize) -> impl FnMut() {
    let fft = Fft::new(samples / 2);
    let signal = vec![0.0; samples];
    let mut spectrum = vec![Bins::default(); samples / 2 / LANES];
    move || fft.forward(&signal[..samples / 2], &signal[samples / 2..], std::hint::black_box(&mut spectrum))
}

fn children(angles: &[f64], radix: usize) -> Vec<f64> {
    angles.iter().flat_map(|angle| (0..radix).map(move |root| (angle + TAU * root as f64) / radix as f64)).collect()
}

fn powers<const COUNT: usize>(angle: f64) -> [[f32; 2]; COUNT] {
    let (sine, cosine) = angle.sin_cos();
    let mut power = (1.0, 0.0);
    std::array::from_fn(|_| {
        power = (power.0 * cosine - power.1 * sine, power.0 * sine + power.1 * cosine);
        [power.0 as f32, power.1 as f32]
    })
}

fn leaf(angle: f64) -> Leaf {
    let mut halves = [Bins::default(); 2];
    let mut within = [Bins::default(); 3];
    let set = |bins: &mut Bins, lane: usize, [re, im]: [f32; 2]| (bins.re[lane], bins.im[lane]) = (re, im);
    let quarters = children(&[angle], 4);
    for lane in 0..LANES {
        let (half, row) = (lane / 4, lane % 4);
        for (pair, bins) in halves.iter_mut().enumerate() {
            set(bins, lane, powers::<1>(quarters[2 * pair + half] / 2.0)[0]);
        }
        let eighth = children(&[quarters[row / 2 * 2 + half]], 2)[row % 2];
        for (bins, power) in within.iter_mut().zip(powers::<3>(eighth / 4.0)) {
            set(bins, lane, power);
        }
    }
    Leaf { across: powers(angle / 4.0), halves, within }
}
