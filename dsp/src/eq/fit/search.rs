//! Places filters one at a time, then tries to find the least useful ones a better place.

use super::candidate::Candidate;
use super::least_squares::{Problem, Trial, remove_mean};
use crate::eq::{EqFilter, EqShape};
use crate::signal::simd::dot;

const PEAK_QS: [f32; 6] = [0.3, 0.7, 1.4, 2.8, 5.6, 11.0];
/// A peak is heard more than a dip, so while filters are placed a cut's worth counts this many times.
const PEAKS_FIRST: f32 = 2.0;
/// The first filters set the course, so they are also placed with other leanings. One of those is followed if it
/// lowers the logarithm of the squared error by this much more.
const OPENING_FILTERS: usize = 3;
const CLEARLY_BETTER: f32 = 1.5;
/// How many of the most promising filters are refined with the others before one is chosen.
const SHORTLIST: usize = 3;
const INAUDIBLE_GAIN_DB: f32 = 0.2;
/// A fit whose mean squared error is below this many dB² gets no more filters.
const CLOSE_ENOUGH: f32 = 0.03 * 0.03;
/// A shelf would change all that lies beyond the range, so it needs a range that reaches this far.
const LOW_SHELF_FROM_HZ: f32 = 60.0;
const HIGH_SHELF_TO_HZ: f32 = 6000.0;

/// How many times a filter's worth counts when it is placed.
type Leaning = fn(&Candidate) -> f32;

/// A filter to start from, and its response per decibel.
struct Template {
    candidate: Candidate,
    response: Vec<f32>,
    energy: f32,
}

/// Finds the filters, and returns them by rising frequency.
pub(super) fn search(problem: &Problem) -> Vec<EqFilter> {
    let templates = templates(problem);
    let count = problem.options.filters;
    let to_cuts: Leaning = |candidate| if candidate.gain_db() < 0.0 { PEAKS_FIRST } else { 1.0 };
    let to_shelves: Leaning = |candidate| if candidate.shape == EqShape::Peak { 1.0 } else { 4.0 };
    let to_peaks: Leaning = |candidate| if candidate.shape == EqShape::Peak { 4.0 } else { 1.0 };
    let open = |leaning| grown(problem, &templates, problem.judge(Vec::new()), count.min(OPENING_FILTERS), leaning);
    let mut best = open(to_cuts);
    for leaning in [to_shelves, to_peaks] {
        if best.error > CLOSE_ENOUGH {
            best = Some(open(leaning)).filter(|other| other.cost < best.cost - CLEARLY_BETTER).unwrap_or(best);
        }
    }
    if count > OPENING_FILTERS {
        best = grown(problem, &templates, best, count, to_cuts);
    }

    best.candidates.retain(|candidate| candidate.gain_db().abs() >= INAUDIBLE_GAIN_DB);
    best.candidates.sort_by(|a, b| a.values[0].total_cmp(&b.values[0]));
    let best = problem.refine(problem.judge(best.candidates), 100, 1e-4);
    let mut filters: Vec<EqFilter> = best.candidates.into_iter().map(Candidate::filter).collect();
    filters.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    filters
}

/// Adds filters up to `count`, then exchanges the least useful.
fn grown(problem: &Problem, templates: &[Template], mut best: Trial, count: usize, leaning: Leaning) -> Trial {
    while best.candidates.len() < count && best.error > CLOSE_ENOUGH {
        let Some(longer) = with_one_more(problem, templates, &best, leaning) else { break };
        best = problem.refine(longer, 20, 3e-3);
    }

    // A filter that has vanished is the least useful, so its place is refilled first.
    let mut rank = 0;
    for _ in 0..count.max(6) {
        if rank >= best.candidates.len().div_ceil(2).max(best.candidates.len().min(4)) || best.candidates.len() < 2 {
            break;
        }
        let fewer = problem.refine(without_each(problem, &best).swap_remove(rank), 8, 1e-2);
        let exchanged = if fewer.error <= CLOSE_ENOUGH {
            Some(fewer)
        } else {
            let longer =
                with_one_more(problem, templates, &fewer, |_| 1.0).map(|trial| problem.refine(trial, 20, 3e-3));
            longer.filter(|trial| trial.cost < best.cost - 0.01)
        };
        rank = if exchanged.is_some() { 0 } else { rank + 1 };
        best = exchanged.unwrap_or(best);
    }
    best
}

/// The trials that each lack one of the filters, the best first.
fn without_each(problem: &Problem, trial: &Trial) -> Vec<Trial> {
    let without = |index: usize| problem.judge([&trial.candidates[..index], &trial.candidates[index + 1..]].concat());
    let mut trials: Vec<Trial> = (0..trial.candidates.len()).map(without).collect();
    trials.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    trials
}

/// The trial with the most useful filter added, or `None` if no filter helps.
fn with_one_more(problem: &Problem, templates: &[Template], trial: &Trial, bias: Leaning) -> Option<Trial> {
    let promise = |template: &Template| {
        let mut candidate = template.candidate;
        let likeness = dot(&template.response, &trial.residual);
        let [least, most] = problem.bounds(candidate)[1];
        let gain = (likeness / template.energy).clamp(least, most);
        candidate.values[1] = gain;
        (candidate, bias(&candidate) * gain * (2.0 * likeness - gain * template.energy))
    };
    let mut promises: Vec<(Candidate, f32)> = templates.iter().map(promise).filter(|promise| promise.1 > 0.0).collect();
    let mut best: Option<(Trial, f32)> = None;
    for _ in 0..SHORTLIST {
        let Some(&(candidate, _)) = promises.iter().max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        promises.retain(|(other, _)| !are_alike(other, &candidate));
        let longer = problem.refine(problem.judge([&trial.candidates[..], &[candidate]].concat()), 5, 1e-2);
        let worth = bias(&candidate) * (1.0 - (longer.cost - trial.cost).exp());
        if worth > best.as_ref().map_or(0.005, |best| best.1) {
            best = Some((longer, worth));
        }
    }
    best.map(|best| best.0)
}

/// Whether refining would take both to the same place.
fn are_alike(a: &Candidate, b: &Candidate) -> bool {
    let reach = if a.shape == EqShape::Peak { 0.2 + 0.5 * (-a.values[2].min(b.values[2])).exp() } else { 1.5 };
    a.shape == b.shape && a.gain_db() * b.gain_db() > 0.0 && (a.values[0] - b.values[0]).abs() < reach
}

fn templates(problem: &Problem) -> Vec<Template> {
    let [low, high] = problem.range;
    let [least, most] = problem.options.q;
    let mut kinds: Vec<(EqShape, f32)> = PEAK_QS.map(|q| (EqShape::Peak, q.clamp(least, most))).into();
    kinds.dedup();
    kinds.extend((low <= LOW_SHELF_FROM_HZ).then_some((EqShape::LowShelf, 0.7)));
    kinds.extend((high >= HIGH_SHELF_TO_HZ).then_some((EqShape::HighShelf, 0.7)));
    // The level is free, so either shelf can do the other's work. Each gets the half where it changes less.
    let has_both = low <= LOW_SHELF_FROM_HZ && high >= HIGH_SHELF_TO_HZ;
    let middle = (low * high).sqrt();
    let mut templates = Vec::new();
    for (shape, q) in kinds {
        let [low, high] = match shape {
            EqShape::LowShelf if has_both => [low, middle],
            EqShape::HighShelf if has_both => [middle, high],
            _ => [low, high],
        };
        let steps = ((high / low).log2() * (2.5 * q).max(2.0)).ceil();
        for step in 0..=steps as usize {
            let hz = low * (high / low).powf(step as f32 / steps);
            let candidate = Candidate { shape, values: [Candidate::place_of(hz), 1.0, q.ln()] };
            let mut response = vec![0.0; problem.inside()];
            candidate.response(&problem.squares, &mut response);
            remove_mean(&mut response);
            templates.push(Template { candidate, energy: dot(&response, &response).max(1e-6), response });
        }
    }
    templates
}
