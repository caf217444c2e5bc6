//! The times of a head track: clocks, units that no heading states, and where the track begins.

use super::columns::{MICROSECONDS, MILLISECONDS, NANOSECONDS, SECONDS, TimeUnit};
use crate::text;

pub(super) const DAY: f64 = 86_400.0;
/// A table this long is a tracker's log, where a shorter one may be a few keyframes written by hand.
const LOG_ROWS: usize = 10;
/// A log that begins later than this counts the time since its device was started.
const MAX_LOG_START_SECONDS: f64 = 600.0;

/// The seconds in `m:s` or `h:m:s`. A date before it and a zone after it are ignored.
pub(super) fn clock(cell: &str) -> Option<f64> {
    let cell = cell.to_lowercase();
    let start = cell[..cell.find(':')?].rfind([' ', 't']).map_or(0, |before| before + 1);
    let time = cell[start..].split([' ', 'z', '+', '-', 'a', 'p']).next()?;
    let seconds = match time.split(':').map(text::precise_number).collect::<Option<Vec<_>>>()?[..] {
        [minutes, seconds] => 60.0 * minutes + seconds,
        [hours, minutes, seconds] => 3600.0 * hours + 60.0 * minutes + seconds,
        _ => return None,
    };
    let half = DAY / 2.0;
    let seconds = match &cell {
        cell if cell.ends_with("am") => seconds % half,
        cell if cell.ends_with("pm") => seconds % half + half,
        _ => seconds,
    };
    seconds.is_finite().then_some(seconds)
}

/// The unit in which rising times are a date since 1970, or else have a step that trackers have.
pub(super) fn likely_unit(times: &[f64]) -> TimeUnit {
    let step = median_step(times);
    let is_date = |unit: &TimeUnit| (1e9..4e9).contains(&(times[0] * unit.0)) && step * unit.0 < 60.0;
    let is_log = times.len() >= LOG_ROWS;
    match [MILLISECONDS, MICROSECONDS, NANOSECONDS].into_iter().find(is_date) {
        Some(unit) => unit,
        None if step > 1e6 => NANOSECONDS,
        None if is_log && step > 2000.0 => MICROSECONDS,
        None if (is_log && step >= 16.0) || (times.len() >= 10 * LOG_ROWS && step >= 4.0) => MILLISECONDS,
        None => SECONDS,
    }
}

/// Whether these rising times are a clock's, so that the track begins at its first row.
pub(super) fn is_from_a_clock(times: &[f64], unit: f64) -> bool {
    let is_log = times.len() >= LOG_ROWS && median_step(times) * unit < 1.0;
    times[0] * unit > if is_log { MAX_LOG_START_SECONDS } else { DAY }
}

fn median_step(times: &[f64]) -> f64 {
    let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).filter(|step| *step > 0.0).collect();
    steps.sort_by(f64::total_cmp);
    steps.get(steps.len() / 2).copied().unwrap_or(0.0)
}
