//! Levels at every 48th of an octave.

use std::ops::Range;

use crate::eq::Curve;

pub(super) const PER_OCTAVE: f32 = 48.0;

pub(super) struct Grid {
    pub frequencies: Vec<f32>,
    /// The points that are to be corrected.
    pub inside: Range<usize>,
}

impl Grid {
    /// A grid over the frequencies of `span`, of which those in `range` are to be corrected.
    pub fn new(range: [f32; 2], span: [f32; 2]) -> Self {
        let steps = |hz: f32| (PER_OCTAVE * (hz / range[0]).log2()) as i32;
        let below = -steps(span[0]);
        let frequencies = (-below..=steps(span[1])).map(|step| range[0] * (step as f32 / PER_OCTAVE).exp2()).collect();
        Self { frequencies, inside: below as usize..(below + steps(range[1]) + 1) as usize }
    }

    pub fn range(&self) -> [f32; 2] {
        [self.inside.start, self.inside.end - 1].map(|at| self.frequencies[at])
    }

    /// Where the curve is much finer than the grid, its points are averaged by power.
    pub fn sample(&self, curve: &Curve) -> Vec<f32> {
        let points = curve.points();
        let reach = (0.5 / PER_OCTAVE).exp2();
        let level = |&hz: &f32| {
            let [from, to] = [hz / reach, hz * reach].map(|edge| points.partition_point(|point| point[0] < edge));
            if to - from < 3 { curve.at(hz) } else { power_mean(points[from..to].iter().map(|point| (point[1], 1.0))) }
        };
        self.frequencies.iter().map(level).collect()
    }

    pub fn curve(&self, levels: &[f32]) -> Curve {
        Curve::from_sorted(self.frequencies.iter().zip(levels).map(|(&hz, &db)| [hz, db]).collect())
    }

    /// A mean by power under a raised cosine, which is `octaves` wide at half its height.
    pub fn smooth(&self, levels: &[f32], octaves: f32) -> Vec<f32> {
        let reach = octaves * PER_OCTAVE;
        if reach <= 1.0 {
            return levels.to_vec();
        }
        let window: Vec<f32> =
            (0..reach.ceil() as usize).map(|away| 1.0 + (std::f32::consts::PI * away as f32 / reach).cos()).collect();
        let smoothed = |at: usize| {
            let near = at.saturating_sub(window.len() - 1)..levels.len().min(at + window.len());
            power_mean(near.map(|other| (levels[other], window[other.abs_diff(at)])))
        };
        (0..levels.len()).map(smoothed).collect()
    }

    /// The level from which those in the range have the least mean distance.
    pub fn median(&self, levels: &[f32]) -> f32 {
        *levels[self.inside.clone()].to_vec().select_nth_unstable_by(self.inside.len() / 2, f32::total_cmp).1
    }

    pub fn mean_and_deviation(&self, levels: &[f32]) -> (f32, f32) {
        let levels = &levels[self.inside.clone()];
        let count = self.inside.len() as f32;
        let mean = levels.iter().sum::<f32>() / count;
        (mean, (levels.iter().map(|db| (db - mean).powi(2)).sum::<f32>() / count).sqrt())
    }
}

pub(super) fn power(db: f32) -> f32 {
    10f32.powf(db / 10.0)
}

pub(super) fn decibels(power: f32) -> f32 {
    10.0 * power.max(f32::MIN_POSITIVE).log10()
}

/// The mean by power of pairs of a level in dB and its weight.
fn power_mean(levels: impl Iterator<Item = (f32, f32)> + Clone) -> f32 {
    let top = levels.clone().fold(f32::MIN, |top, (db, _)| top.max(db));
    let (sum, total) =
        levels.fold((0.0, 0.0), |(sum, total), (db, weight)| (sum + weight * power(db - top), total + weight));
    top + decibels(sum / total)
}
