//! Allocates the voices and their mixer.

use super::glide::Glide;
use super::mixer::FILTERS;
use super::{Voice, VoiceMixer};
use crate::panning::vbap::TriangleHint;
use crate::room::hrir::HrirInterpolator;
use crate::signal::aligned::Aligned;
use crate::signal::fft::Fft;
use crate::signal::simd::{Bins, LANES, RUN};

impl Voice {
    pub fn new(direct: &HrirInterpolator, period: usize) -> Self {
        Self {
            lines: [0, 1].map(|_| Aligned::zeros((direct.reach() + direct.size()).next_multiple_of(RUN))),
            period,
            awake_for: 0,
            apart_for: 0,
            glide: Glide::at([1.0, 0.0, 0.0], 0),
            interpolated: [[0.0; 3]; 2],
            filters: [0, 1].map(|_| [0, 1].map(|_| direct.silent_filter())),
            hint: TriangleHint::default(),
        }
    }
}

impl VoiceMixer {
    /// `size` is that of the voices' filters.
    pub fn new(size: usize, period: usize) -> Self {
        let bins = || vec![Bins::default(); size / LANES];
        Self {
            fft: Fft::new(size),
            inputs: [0; FILTERS].map(|_| bins()),
            sums: [0, 1].map(|_| [bins(), bins()]),
            sums_in_use: 0,
            block: Aligned::zeros(size),
            period,
        }
    }
}
