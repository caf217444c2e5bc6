//! Moves all filters at once, by Levenberg and Marquardt's method within bounds.

use super::FitOptions;
use super::candidate::Candidate;
use super::grid::{Grid, PER_OCTAVE};
use crate::eq::EqShape;
use crate::eq::filter::tangent;
use crate::signal::add_scaled;
use crate::signal::simd::dot;
use crate::signal::solve::Cholesky;

/// Filters that cancel each other enclose more area than their sum does. If that excess is as large as the wanted
/// curve's own area, it must lower the logarithm of the squared error by this much to be worth it.
const CANCELLING_COST: f32 = 2.0;
/// The like cost of all the area that the filters enclose, which keeps the level from wandering.
const AREA_COST: f32 = 0.6;
/// Beyond this many times the wanted curve's area, filters mostly shift the level, and their cost grows by the square.
const AMPLE_AREA: f32 = 1.5;
const EXCESS_COST: f32 = 0.5;
/// What a point above the largest gain weighs against one that is off the target.
const OVERSHOOT_WEIGHT: f32 = 30.0;
/// Mean squared errors below this many dB² are all as good.
const NEGLIGIBLE_ERROR: f32 = 1e-5;
/// Narrower boosts ring, and miss a dip that has moved.
const HIGHEST_BOOST_Q: f32 = 6.0;
const SHELF_Q: [f32; 2] = [0.4, 1.0];
/// Outside the range only gain and area are watched, so fewer points do.
const OUTSIDE_STEP: f32 = 6.0;
/// These shares of the diagonal keep rounding from making the normal equations singular: the first is added to it,
/// and no pivot falls below the second.
const RIDGE: f64 = 1e-5;
const LEAST_PIVOT: f64 = 1e-6;

pub(super) struct Problem<'a> {
    /// The squared tangents of the points in the range, then of some outside it.
    pub squares: Vec<f32>,
    /// The wanted gains in dB, less their mean, as the level is free.
    wanted: Vec<f32>,
    /// What each point adds to an area, over the wanted curve's own. The few outside the range count no more, as a
    /// shelf's plateau is no waste.
    area_weights: Vec<f32>,
    pub range: [f32; 2],
    pub options: &'a FitOptions,
}

/// Filters, and how well they do.
#[derive(Clone)]
pub(super) struct Trial {
    pub candidates: Vec<Candidate>,
    sum: Vec<f32>,
    /// The area beyond [`AMPLE_AREA`].
    excess: f32,
    /// What is still wanted in the range, at the best level.
    pub residual: Vec<f32>,
    /// The mean squared error.
    pub error: f32,
    pub cost: f32,
}

impl<'a> Problem<'a> {
    pub fn new(grid: &Grid, wanted: &[f32], options: &'a FitOptions) -> Self {
        let mut wanted = wanted[grid.inside.clone()].to_vec();
        let range = grid.range();
        let area = wanted.iter().map(|db| db.abs()).sum::<f32>().max(0.01 * wanted.len() as f32);
        let audible = (0..).map(|step| 10.0 * (step as f32 * OUTSIDE_STEP / PER_OCTAVE).exp2());
        let outside = audible.take_while(|&hz| hz < 23_000.0).filter(|hz| !(range[0]..=range[1]).contains(hz));
        let frequencies: Vec<f32> = grid.frequencies[grid.inside.clone()].iter().copied().chain(outside).collect();
        let area_weights = vec![1.0 / area; frequencies.len()];
        remove_mean(&mut wanted);
        let squares = frequencies.into_iter().map(|hz| tangent(hz).powi(2) as f32).collect();
        Self { squares, wanted, area_weights, range, options }
    }

    pub fn inside(&self) -> usize {
        self.wanted.len()
    }

    /// The least and the most of each of a candidate's values.
    pub fn bounds(&self, candidate: Candidate) -> [[f32; 2]; 3] {
        let FitOptions { max_gain_db, max_cut_db, q: [least, most], .. } = *self.options;
        let q = match candidate.shape {
            EqShape::Peak if candidate.gain_db() > 0.0 => [least, most.min(HIGHEST_BOOST_Q).max(least)],
            EqShape::Peak => [least, most],
            _ => SHELF_Q.map(|q| q.clamp(least, most)),
        };
        [self.range.map(Candidate::place_of), [-max_cut_db, max_gain_db], q.map(f32::ln)]
    }

    pub fn judge(&self, mut candidates: Vec<Candidate>) -> Trial {
        let mut sum = vec![0.0; self.squares.len()];
        let mut response = vec![0.0; self.squares.len()];
        let mut area = 0.0;
        for candidate in &mut candidates {
            let bounds = self.bounds(*candidate);
            candidate.values = std::array::from_fn(|at| candidate.values[at].clamp(bounds[at][0], bounds[at][1]));
            candidate.response(&self.squares, &mut response);
            add_scaled(&mut sum, &response, 1.0);
            area += dot(&response, &self.area_weights).abs();
        }
        let mut residual = self.wanted.clone();
        add_scaled(&mut residual, &sum, -1.0);
        remove_mean(&mut residual);
        let overshoot: f32 = sum.iter().map(|db| (db - self.options.max_gain_db).max(0.0).powi(2)).sum();
        let error = (dot(&residual, &residual) + OVERSHOOT_WEIGHT * overshoot) / self.inside() as f32;
        let cancelled = area - dot(&sum, &self.signed_weights(&sum));
        let excess = (area - AMPLE_AREA).max(0.0);
        let penalty = AREA_COST * area + EXCESS_COST * excess * excess + CANCELLING_COST * cancelled;
        let cost = (error + NEGLIGIBLE_ERROR).ln() + penalty;
        Trial { candidates, sum, excess, residual, error, cost }
    }

    fn signed_weights(&self, sum: &[f32]) -> Vec<f32> {
        self.area_weights.iter().zip(sum).map(|(weight, db)| weight.copysign(*db)).collect()
    }

    /// Stops after `steps`, or once a step lowers the cost by less than `enough`.
    pub fn refine(&self, mut best: Trial, steps: usize, enough: f32) -> Trial {
        let mut damping = 0.01;
        for _ in 0..steps {
            let (matrix, downhill) = self.normal_equations(&best);
            let better = (0..8).find_map(|_| {
                let step = damped_step(&matrix, &downhill, damping);
                let mut candidates = best.candidates.clone();
                let values = candidates.iter_mut().flat_map(|candidate| &mut candidate.values);
                for (value, step) in values.zip(step) {
                    *value += step;
                }
                let trial = Some(self.judge(candidates)).filter(|trial| trial.cost < best.cost);
                damping *= if trial.is_some() { 0.3 } else { 5.0 };
                trial
            });
            let Some(better) = better else { break };
            let gain = best.cost - better.cost;
            best = better;
            if gain < enough {
                break;
            }
        }
        best
    }

    /// The lower triangle of JᵀJ for the Jacobian J, and the direction of steepest descent. A value that pushes
    /// against its bound is held.
    fn normal_equations(&self, trial: &Trial) -> (Vec<Vec<f32>>, Vec<f32>) {
        let points = self.squares.len();
        let inside = self.inside();
        let limit = self.options.max_gain_db;
        let over: Vec<usize> = (0..points).filter(|&at| trial.sum[at] > limit).collect();
        let root = OVERSHOOT_WEIGHT.sqrt();
        let residual: Vec<f32> =
            trial.residual.iter().copied().chain(over.iter().map(|&at| root * (limit - trial.sum[at]))).collect();
        let scale = 0.5 * (trial.error + NEGLIGIBLE_ERROR) * inside as f32;
        let signed_weights = self.signed_weights(&trial.sum);
        let area_cost = AREA_COST + 2.0 * EXCESS_COST * trial.excess;
        let mut columns = Vec::new();
        let mut downhill = Vec::new();
        for candidate in &trial.candidates {
            let mut slopes = [0; 3].map(|_| vec![0.0; points]);
            candidate.derivatives(&self.squares, slopes.each_mut().map(Vec::as_mut_slice));
            for ((mut column, [least, most]), value) in
                slopes.into_iter().zip(self.bounds(*candidate)).zip(candidate.values)
            {
                let own_area = candidate.gain_db().signum() * dot(&column, &self.area_weights);
                let by_area =
                    scale * (area_cost * own_area + CANCELLING_COST * (own_area - dot(&column, &signed_weights)));
                let overshoots: Vec<f32> = over.iter().map(|&at| root * column[at]).collect();
                column.truncate(inside);
                remove_mean(&mut column);
                column.extend(overshoots);
                let push = dot(&column, &residual) - by_area;
                let is_held = (push < 0.0 && value <= least) || (push > 0.0 && value >= most);
                downhill.push(if is_held { 0.0 } else { push });
                columns.push(if is_held { Vec::new() } else { column });
            }
        }
        let row = |row: usize| {
            let product =
                |other: &Vec<f32>| if other.len() == columns[row].len() { dot(other, &columns[row]) } else { 0.0 };
            columns[..=row].iter().map(product).collect()
        };
        ((0..columns.len()).map(row).collect(), downhill)
    }
}

pub(super) fn remove_mean(values: &mut [f32]) {
    let (lanes, rest) = values.as_chunks::<8>();
    let sums = lanes.iter().fold([0.0; 8], |sums, lanes| std::array::from_fn(|lane| sums[lane] + lanes[lane]));
    let mean = sums.iter().chain(rest).sum::<f32>() / values.len() as f32;
    for value in values {
        *value -= mean;
    }
}

/// Solves the normal equations, with their diagonal raised by `damping`.
fn damped_step(matrix: &[Vec<f32>], downhill: &[f32], damping: f64) -> Vec<f32> {
    let damped = |row: usize, column: usize| {
        let entry = f64::from(matrix[row][column]);
        if row == column { entry * (1.0 + damping + RIDGE) + damping } else { entry }
    };
    let factor = Cholesky::new(downhill.len(), damped, |diagonal| LEAST_PIVOT * diagonal, f64::INFINITY);
    factor.solve(downhill.iter().map(|&value| f64::from(value))).into_iter().map(|value| value as f32).collect()
}
