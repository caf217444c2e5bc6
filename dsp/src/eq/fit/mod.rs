//! Finds the parametric filters that take measurements to a target.

mod candidate;
mod grid;
mod least_squares;
mod nulls;
mod search;

use self::grid::Grid;
use self::least_squares::Problem;
use super::{Correction, Curve, EqFilter, MAX_GAIN_DB};
use crate::error::Error;

const MAX_FILTERS: usize = 40;
const WIDEST_RANGE: [f32; 2] = [10.0, 22_000.0];

/// What a fit may do. Start from the default.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitOptions {
    /// The most filters. Fewer are used where more would not be heard.
    pub filters: usize,
    /// The frequencies to correct, in hertz.
    pub range: [f32; 2],
    /// The width in octaves over which the measurements are smoothed; 0 for none.
    pub smoothing: f32,
    /// The largest boost of all filters together.
    pub max_gain_db: f32,
    /// The deepest cut of each filter, as a positive number.
    pub max_cut_db: f32,
    /// The lowest and highest Q of a peak filter.
    pub q: [f32; 2],
}

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            filters: 10,
            range: [20.0, 10_000.0],
            smoothing: 1.0 / 12.0,
            max_gain_db: 12.0,
            max_cut_db: 24.0,
            q: [0.18, 12.0],
        }
    }
}

/// A fitted correction, and the curves that show it. They are smoothed, and lie around 0 dB.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The filters by rising frequency, with the preamp that keeps their sum below 0 dB.
    pub correction: Correction,
    /// Each measurement, brought to the common level.
    pub measurements: Vec<Curve>,
    /// The measurements' weighted mean by power.
    pub mean: Curve,
    /// The target, at the level that suits the result best.
    pub target: Curve,
    /// The mean through the filters, without the preamp.
    pub result: Curve,
    /// The part of the range that the measurements cover.
    pub range: [f32; 2],
    /// The mean's RMS distance from the target over that range, at its best level.
    pub error_before_db: f32,
    /// The result's RMS distance from the target, measured in the same way.
    pub error_after_db: f32,
}

impl FitOptions {
    /// Refuses options that are out of range, naming what would do.
    pub fn check(&self) -> Result<(), Error> {
        let Self { filters, range: [low, high], q: [least, most], .. } = self;
        let [lowest, highest] = WIDEST_RANGE;
        let is_gain = |db: &f32| (0.0..=MAX_GAIN_DB).contains(db);
        Err(Error::Param(if !(1..=MAX_FILTERS).contains(filters) {
            format!("{filters} filters cannot be fitted; use 1 to {MAX_FILTERS}")
        } else if !(*low > 0.0 && 1.25 * low.max(lowest) <= high.min(highest) && high.is_finite()) {
            format!("the range {low} to {high} Hz is not a third of an octave or more within {lowest} to {highest} Hz")
        } else if !(0.0..=3.0).contains(&self.smoothing) {
            format!("smoothing over {} octaves is outside 0 to 3; a sixth of an octave is 1/6", self.smoothing)
        } else if !(is_gain(&self.max_gain_db) && is_gain(&self.max_cut_db)) {
            format!("the largest gain and cut must be from 0 to {MAX_GAIN_DB} dB")
        } else if !(0.05 <= *least && least <= most && *most <= 50.0) {
            format!("Q from {least} to {most} is not within 0.05 to 50")
        } else {
            return Ok(());
        }))
    }
}

/// Fits filters to the mean of `measurements`, each with its weight. The same input always gives the same filters.
pub fn fit(measurements: &[(Curve, f32)], target: &Curve, options: &FitOptions) -> Result<Fit, Error> {
    options.check()?;
    let (grid, levels, raw) = average(measurements, options)?;
    let mean = grid.smooth(&raw, options.smoothing);
    let target = grid.sample(target);
    let difference = |heard: &[f32]| target.iter().zip(heard).map(|(target, heard)| target - heard).collect::<Vec<_>>();

    let through = |correction: &Correction| -> Vec<f32> {
        mean.iter().zip(correction.response_db(&grid.frequencies)).map(|(mean, gain)| mean + gain).collect()
    };
    let error_of = |heard: &[f32]| grid.mean_and_deviation(&difference(heard)).1;
    let error_before_db = error_of(&mean);
    let bridged = grid.smooth(&nulls::without_nulls(&raw), options.smoothing);
    let mut correction = correction_for(difference(&bridged), &grid, options);
    // The filters are fitted to the bridged curve, so nothing else keeps them from harming the real one.
    if error_of(&through(&correction)) > error_before_db {
        correction = Correction::parametric(0.0, Vec::new());
    }
    let result = through(&correction);
    let (offset, error_after_db) = grid.mean_and_deviation(&difference(&result));
    correction.preamp_db = 0.0 - (10.0 * correction.peak_db().max(0.0) - 0.01).ceil().max(0.0) / 10.0;
    Ok(Fit {
        correction,
        measurements: levels.iter().map(|levels| grid.curve(&grid.smooth(levels, options.smoothing))).collect(),
        mean: grid.curve(&mean),
        target: grid.curve(&target).shifted(-offset),
        result: grid.curve(&result),
        range: grid.range(),
        error_before_db,
        error_after_db,
    })
}

/// The filters whose sum is nearest to the `wanted` gains, at any level.
fn correction_for(mut wanted: Vec<f32>, grid: &Grid, options: &FitOptions) -> Correction {
    let level = grid.median(&wanted);
    for db in &mut wanted {
        *db = (*db - level).min(options.max_gain_db);
    }
    let mut filters = search::search(&Problem::new(grid, &wanted, options));
    hold_below(&mut filters, options.max_gain_db);
    Correction::parametric(0.0, filters)
}

/// The [`Fit::mean`] that these measurements would have.
pub fn mean_of(measurements: &[(Curve, f32)], options: &FitOptions) -> Result<Curve, Error> {
    options.check()?;
    let (grid, _, mean) = average(measurements, options)?;
    Ok(grid.curve(&grid.smooth(&mean, options.smoothing)))
}

type Levels = Vec<f32>;

/// Each measurement brought to one level, and their mean by power, in which a null at one position counts little.
fn average(measurements: &[(Curve, f32)], options: &FitOptions) -> Result<(Grid, Vec<Levels>, Levels), Error> {
    let total: f32 = measurements.iter().map(|(_, weight)| weight).sum();
    if !(total > 0.0 && total.is_finite()) || measurements.iter().any(|(_, weight)| *weight < 0.0) {
        return Err(Error::Param("no weight may be negative, and one must be above 0".into()));
    }
    let spans = measurements.iter().filter(|(_, weight)| *weight > 0.0).map(|(curve, _)| curve.span());
    let [low, high] = spans.fold(WIDEST_RANGE, |[low, high], [from, to]| [low.max(from), high.min(to)]);
    let range = [options.range[0].max(low), options.range[1].min(high)];
    if 1.2 * range[0] > range[1] {
        let [from, to] = options.range;
        return Err(Error::Param(format!(
            "it covers too little of the range from {from} to {to} Hz; change the range"
        )));
    }
    let grid = Grid::new(range, [low, high]);
    let centred = |(curve, _): &(Curve, f32)| {
        let levels = grid.sample(curve);
        let median = grid.median(&levels);
        levels.into_iter().map(|db| (db - median).clamp(-150.0, 150.0)).collect()
    };
    let levels: Vec<Levels> = measurements.iter().map(centred).collect();
    let mean = (0..grid.frequencies.len()).map(|at| {
        let powers =
            levels.iter().zip(measurements).map(|(levels, (_, weight))| weight / total * grid::power(levels[at]));
        grid::decibels(powers.sum())
    });
    let mean = mean.collect();
    Ok((grid, levels, mean))
}

/// Lowers the boosts until the sum of the filters meets the limit, which the search treats only as a penalty.
fn hold_below(filters: &mut Vec<EqFilter>, limit_db: f32) {
    while Correction::parametric(0.0, filters.clone()).peak_db() > limit_db + 0.005 {
        let mut has_changed = false;
        for filter in filters.iter_mut().filter(|filter| filter.gain_db > 0.0) {
            filter.gain_db = (filter.gain_db * 99.8).floor() / 100.0;
            has_changed = true;
        }
        // A steep shelf overshoots even when it cuts.
        if !has_changed {
            break;
        }
    }
    filters.retain(|filter| filter.gain_db != 0.0);
}
