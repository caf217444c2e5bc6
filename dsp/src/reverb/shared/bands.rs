//! The bands in which the shared tail is matched to the room.

use std::f32::consts::SQRT_2;
use std::ops::Range;

/// The lower edge of the 125 Hz octave. A send filter resolves nothing narrower.
const NARROWEST_HZ: f32 = 125.0 / SQRT_2;

/// Adjoining bands from 0 Hz to half the sample rate.
pub(super) struct Bands {
    /// Between the bands, in hertz.
    edges: Vec<f32>,
    rate: u32,
}

impl Bands {
    /// Thirds of an octave, but of equal width in the bass.
    pub fn thirds(rate: u32) -> Self {
        let thirds = (0..).map(|third| 4.0 * NARROWEST_HZ * (third as f32 / 3.0).exp2());
        Self::up_to_nyquist([1.0, 2.0, 3.0].map(|multiple| multiple * NARROWEST_HZ).into_iter().chain(thirds), rate)
    }

    /// The standard octaves; the lowest takes in all below 177 Hz.
    pub fn octaves(rate: u32) -> Self {
        Self::up_to_nyquist((1..).map(|octave| NARROWEST_HZ * (octave as f32).exp2()), rate)
    }

    fn up_to_nyquist(edges: impl Iterator<Item = f32>, rate: u32) -> Self {
        Self { edges: edges.take_while(|&edge| edge < 0.45 * rate as f32).collect(), rate }
    }

    /// Each band's bins in a transform of this size.
    pub fn bins(&self, size: usize) -> Vec<Range<usize>> {
        let inner = self.edges.iter().map(|edge| (edge / self.rate as f32 * size as f32).ceil() as usize);
        let edges: Vec<usize> = [0].into_iter().chain(inner).chain([size / 2 + 1]).collect();
        edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }
}

/// One value per bin, on straight lines between the values at the bands' centres.
pub(super) fn interpolate(values: &[f32], bins: &[Range<usize>]) -> Vec<f32> {
    let mut curve = Vec::with_capacity(bins[bins.len() - 1].end);
    let mut previous = values[0];
    for (&value, band) in values.iter().zip(bins) {
        let count = (band.start + band.end) / 2 - curve.len();
        curve.extend((0..count).map(|step| previous + (value - previous) * step as f32 / count as f32));
        previous = value;
    }
    curve.resize(bins[bins.len() - 1].end, previous);
    curve
}
