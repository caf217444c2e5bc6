//! Builds the transform's factors.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::{Bins, Fft, LEAF};
use crate::signal::simd::LANES;

/// The factors of the last two passes over 64 bins.
#[derive(Clone)]
pub(super) struct Leaf {
    pub across: [[f32; 2]; LANES - 1],
    pub within: [Bins; LANES - 1],
}

impl Fft {
    /// A transform of `2 * size` real samples to `size` bins; `size` is a power of two from 64 up.
    pub fn new(size: usize) -> Self {
        assert!(size.is_power_of_two() && size >= LEAF);
        let first_radix = match (size / LEAF).ilog2() {
            0 => 1,
            odd if odd % 2 == 1 => 2,
            _ => 4,
        };
        // A node's angle is that of r in its modulus x^n - r. The root's r is i.
        let first = powers(FRAC_PI_2 / first_radix as f64);
        let mut angles = children(&[FRAC_PI_2], first_radix);
        let mut passes = Vec::new();
        while angles.len() < size / LEAF {
            passes.push(angles.iter().map(|angle| powers(angle / 4.0)).collect());
            angles = children(&angles, 4);
        }
        Self { size, first_radix, first, passes, leaves: angles.into_iter().map(leaf).collect() }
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
    let mut within = [Bins::default(); LANES - 1];
    for (lane, child) in children(&[angle], LANES).into_iter().enumerate() {
        for (bins, [re, im]) in within.iter_mut().zip(powers::<{ LANES - 1 }>(child / LANES as f64)) {
            (bins.re[lane], bins.im[lane]) = (re, im);
        }
    }
    Leaf { across: powers(angle / LANES as f64), within }
}
