//! Allocates the voices and their mixer.

use super::{FADES, Voice, VoiceMixer};
use crate::panning::vbap::TriangleHint;
use crate::room::hrir::HrirInterpolator;
use crate::signal::fft::Fft;
use crate::signal::simd::{Bins, LANES};

impl Voice {
    pub fn new(direct: &HrirInterpolator, period: usize) -> Self {
        Self {
            lines: [0, 1].map(|_| vec![0.0; direct.reach() + direct.size()]),
            period,
            awake_for: 0,
            apart_for: 0,
            targets: [[1.0, 0.0, 0.0]; 2],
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
            input: bins(),
            sums: FADES.map(|_| ([bins(), bins()], false)),
            block: vec![0.0; size],
            period,
        }
    }
}
