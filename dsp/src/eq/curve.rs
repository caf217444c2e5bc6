//! Decibels over frequency.

use crate::error::Error;
use crate::signal::spectrum::{Transform, fast_size};

/// Points joined by straight lines over log frequency, and level beyond the ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve(Vec<[f32; 2]>);

impl Curve {
    /// Takes pairs of hertz and decibels in any order. Repeats of a frequency are averaged, and 0 Hz is left out.
    pub fn new(mut points: Vec<[f32; 2]>) -> Result<Self, Error> {
        if let Some([hz, db]) = points.iter().find(|[hz, db]| !(hz.is_finite() && *hz >= 0.0 && db.is_finite())) {
            return Err(Error::Param(format!("{db} dB at {hz} Hz is no point of a curve")));
        }
        points.retain(|&[hz, _]| hz > 0.0);
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let mean = |same: &[[f32; 2]]| [same[0][0], same.iter().map(|[_, db]| db / same.len() as f32).sum()];
        let points: Vec<_> = points.chunk_by(|a, b| a[0] == b[0]).map(mean).collect();
        if points.is_empty() { Err(Error::Param("the curve has no points".into())) } else { Ok(Self(points)) }
    }

    pub(super) fn from_sorted(points: Vec<[f32; 2]>) -> Self {
        Self(points)
    }

    /// The curve that is 0 dB everywhere.
    pub fn flat() -> Self {
        Self(vec![[1000.0, 0.0]])
    }

    /// The mean power of impulse responses, at least every 2 Hz.
    pub fn of_responses(responses: &[impl AsRef<[f32]>], rate: u32) -> Result<Self, Error> {
        let longest = responses.iter().map(|taps| taps.as_ref().len()).max().unwrap_or(0);
        let transform = Transform::new(2 * fast_size((longest * 3 / 4).max(rate as usize / 4).max(1)));
        let mut powers = vec![0.0; transform.bins()];
        for taps in responses {
            let spectrum = transform.forward(taps.as_ref());
            for (sum, bin) in powers.iter_mut().zip(spectrum) {
                *sum += bin.norm_sqr() / responses.len() as f32;
            }
        }
        if !powers.iter().all(|power| power.is_finite()) || powers.iter().all(|&power| power == 0.0) {
            return Err(Error::Param("the impulse response is silent, or holds NaN or infinity".into()));
        }
        let points = transform.frequencies(rate).zip(powers).map(|(hz, power)| [hz, 10.0 * power.max(1e-20).log10()]);
        Self::new(points.collect())
    }

    /// A smooth curve through the same points that never overshoots them: Fritsch and Butland's monotone cubic.
    #[must_use]
    pub fn rounded(&self) -> Self {
        let secant = |pair: &[[f32; 2]]| (pair[1][1] - pair[0][1]) / (pair[1][0] / pair[0][0]).log2().max(1e-6);
        let secants: Vec<f32> = self.0.windows(2).map(secant).collect();
        let slope = |at: usize| match (at.checked_sub(1).map(|before| secants[before]), secants.get(at)) {
            (Some(before), Some(&after)) if before * after > 0.0 => 2.0 * before * after / (before + after),
            _ => 0.0,
        };
        let mut points = Vec::new();
        for (at, pair) in self.0.windows(2).enumerate() {
            let [low, from] = pair[0];
            let [high, to] = pair[1];
            let octaves = (high / low).log2();
            let rise = to - from;
            let first = slope(at) * octaves;
            let last = slope(at + 1) * octaves;
            let steps = (48.0 * octaves).ceil();
            points.extend((0..steps as usize).map(|step| step as f32 / steps).map(|t| {
                let bend = (1.0 - t) * (first - rise) - t * (last - rise);
                [low * (t * octaves).exp2(), from + t * rise + t * (1.0 - t) * bend]
            }));
        }
        points.extend(self.0.last());
        Self(points)
    }

    /// This curve, raised by `db`.
    #[must_use]
    pub fn shifted(&self, db: f32) -> Self {
        Self(self.0.iter().map(|&[hz, level]| [hz, level + db]).collect())
    }

    /// This curve less another, at this one's frequencies.
    #[must_use]
    pub fn minus(&self, other: &Self) -> Self {
        Self(self.0.iter().map(|&[hz, level]| [hz, level - other.at(hz)]).collect())
    }

    /// The sum, at the frequencies of both.
    #[must_use]
    pub fn plus(&self, other: &Self) -> Self {
        let mut points: Vec<_> =
            self.0.iter().chain(&other.0).map(|&[hz, _]| [hz, self.at(hz) + other.at(hz)]).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        points.dedup();
        Self(points)
    }

    /// The lowest and the highest frequency.
    pub fn span(&self) -> [f32; 2] {
        [self.0[0][0], self.0[self.0.len() - 1][0]]
    }

    /// Hertz and decibels, by rising frequency.
    pub fn points(&self) -> &[[f32; 2]] {
        &self.0
    }

    /// The level in dB at this frequency.
    pub fn at(&self, hz: f32) -> f32 {
        let above = self.0.partition_point(|point| point[0] <= hz);
        match (above.checked_sub(1).map(|below| self.0[below]), self.0.get(above)) {
            (Some([low, from]), Some(&[high, to])) => {
                from + (to - from) * ((hz - low) / low).ln_1p() / ((high - low) / low).ln_1p()
            }
            (Some([_, db]), None) | (None, Some(&[_, db])) => db,
            (None, None) => 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rounded_curve_keeps_its_points_and_never_overshoots() {
        let points = vec![[20.0, 6.0], [100.0, 6.0], [200.0, 0.0], [8000.0, -1.0], [16_000.0, -9.0]];
        let rounded = Curve::new(points.clone()).unwrap().rounded();
        assert!(points.iter().all(|&[hz, db]| (rounded.at(hz) - db).abs() < 1e-4));
        assert!(rounded.points().windows(2).all(|pair| pair[1][1] <= pair[0][1] + 1e-6));
        assert!(rounded.at(104.0) > 5.9, "it leaves the plateau without a corner");
    }

    #[test]
    fn points_are_sorted_merged_and_joined_over_log_frequency() {
        let curve = Curve::new(vec![[400.0, 6.0], [100.0, 1.0], [0.0, 50.0], [100.0, 3.0]]).unwrap();
        assert_eq!([0.0, 100.0, 200.0, 9000.0].map(|hz| (curve.at(hz) * 1e3).round()), [2e3, 2e3, 4e3, 6e3]);
        assert!(Curve::new(vec![[100.0, f32::NAN]]).is_err() && Curve::new(Vec::new()).is_err());
    }
}
