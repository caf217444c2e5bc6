//! Whether `1,000` in a list of frequencies is one hertz or a thousand.

use crate::text;

/// Corrects the frequencies whose point or comma groups thousands. `written` has the text of each.
///
/// A mark does so if it is never plainly a decimal mark, and either the other one is, or only that reading is in order.
pub(super) fn restore_thousands(points: &mut [[f32; 2]], written: &[String]) {
    let is_decimal = |mark: char| {
        let ends_in = |cell: &String| cell.rfind(['.', ',']).is_some_and(|at| cell[at..].starts_with(mark));
        written.iter().any(|cell| ends_in(cell) && text::doubtful_mark(cell).is_none())
    };
    for (mark, other) in [(',', '.'), ('.', ',')] {
        let plain: Vec<f32> = points.iter().map(|point| point[0]).collect();
        let regroup = |(&hz, cell): (&f32, &String)| {
            if text::doubtful_mark(cell) == Some(mark) { (1000.0 * hz).round() } else { hz }
        };
        let grouped: Vec<f32> = plain.iter().zip(written).map(regroup).collect();
        let is_in_order = |hz: &[f32]| hz.is_sorted() || hz.iter().rev().is_sorted();
        let gains_order =
            (grouped.is_sorted() && !plain.is_sorted()) || (is_in_order(&grouped) && !is_in_order(&plain));
        if !is_decimal(mark) && (is_decimal(other) || gains_order) {
            for (point, hz) in points.iter_mut().zip(grouped) {
                point[0] = hz;
            }
            return;
        }
    }
}
