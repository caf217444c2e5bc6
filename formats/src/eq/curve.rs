//! Tables of frequencies and levels.

use auricle_dsp::Curve;

use crate::error::Fault;
use crate::table::{self, Line, Separator};
use crate::text;

const REMEDY: &str = "Write each row as a frequency in Hz and a level in dB";
const MAX_HZ: f32 = 1e6;
const MAX_DB: f32 = 1000.0;
/// Spaces come before commas, as REW may write `20,5, 3,2` for two numbers.
const SEPARATORS: [Separator; 5] =
    [Separator::Tab, Separator::Semicolon, Separator::Bar, Separator::Space, Separator::Comma];

/// The first words of headings, best first. AutoEq's results have many columns, of which `raw` was measured.
const FREQUENCY_HEADINGS: [&str; 4] = ["frequency", "freq", "hz", "f"];
const LEVEL_HEADINGS: [&str; 8] = ["raw", "spl", "db", "magnitude", "level", "gain", "amplitude", "response"];

/// Whatever stands above the first row of numbers is a title or headings.
pub(super) fn parse(contents: &str) -> Result<Curve, Fault> {
    // Comments are kept, as measuring tools put their headings in one.
    let lines: Vec<Line> = contents.lines().map(|line| line.trim_matches(' ')).zip(1..).collect();
    let uncommented: Vec<Line> = lines.iter().copied().filter(|(line, _)| !is_comment(line)).collect();
    let separator = table::sniff(&uncommented, &SEPARATORS, is_numeric).ok_or_else(|| no_rows(&lines))?;
    let is_row = |line: &str| !is_comment(line) && is_numeric(&separator.cells(&line.to_lowercase()));
    let first_row = lines.iter().position(|(line, _)| is_row(line)).unwrap_or(0);
    let headings = (0..first_row).rev().find_map(|index| Some((index + 1, columns(lines[index].0, separator)?)));
    let (first, [frequency, level], width) = match headings {
        Some((first, (columns, width))) => (first, columns, Some(width)),
        None => (first_row, [0, 1], None),
    };
    let filled = |line: &str| separator.cells(line).iter().position(|cell| !cell.is_empty());
    let margin = if width.is_none() { filled(lines[first].0).unwrap_or(0) } else { 0 };

    let mut points = Vec::new();
    for &(line, number) in lines[first..].iter().filter(|(line, _)| !is_comment(line) && filled(line).is_some()) {
        let cells = separator.cells(line);
        let fault = |cause: String, remedy: &str| Fault::new(format!("line {number}: {cause}"), remedy);
        let is_heading = || columns(line, separator).is_some();
        if separator == Separator::Comma && table::filled_width(&cells) > width.unwrap_or(3) {
            let cause = "it has more cells than there are columns".into();
            return Err(fault(cause, "Separate cells with semicolons if the numbers have decimal commas"));
        }
        let value = |name: &str, column: usize, unit: &str, min: f32, max: f32| {
            let cell = cells.get(margin + column).map_or("", String::as_str);
            let number = text::number(cell.to_lowercase().trim_end_matches(unit));
            let number = number.filter(|value| (min..=max).contains(value));
            number.ok_or_else(|| {
                fault(format!("the {name} \"{}\" is not a number from {min} to {max}", text::excerpt(cell)), REMEDY)
            })
        };
        match (value("frequency", frequency, "hz", 0.0, MAX_HZ), value("level", level, "db", -MAX_DB, MAX_DB)) {
            (Ok(hz), Ok(db)) => points.push([hz, db]),
            _ if is_heading() => {}
            (Err(fault), _) | (_, Err(fault)) => return Err(fault),
        }
    }
    let curve = Curve::new(points).ok().filter(|curve| curve.points().len() >= 2);
    curve.ok_or_else(|| Fault::new(format!("line {}: the curve has only one frequency", lines[first].1), REMEDY))
}

fn no_rows(lines: &[Line]) -> Fault {
    match lines.iter().rfind(|(line, _)| !line.trim().is_empty()) {
        None => Fault::new("line 1: the file is empty", REMEDY),
        Some((_, last)) => Fault::new(format!("lines 1 to {last} hold no row of numbers"), REMEDY),
    }
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches('"');
    line.starts_with(['*', '%']) || table::is_comment(line)
}

/// Whether at least two cells hold a number, and most of the filled ones do.
fn is_numeric(cells: &[String]) -> bool {
    let numbers = table::count_numbers(cells);
    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    numbers >= 2 && 2 * numbers > filled
}

/// The columns of frequency and level in a line of headings, and how many columns there are.
fn columns(line: &str, separator: Separator) -> Option<([usize; 2], usize)> {
    let mut headings = separator.headings(line.trim_start_matches(['*', '#', '%', ' ']));
    headings.retain(|heading| !table::is_unit(heading));
    let column = |names: &[&str]| names.iter().find_map(|name| table::column(&headings, &[name]));
    let frequency = column(&FREQUENCY_HEADINGS).filter(|_| headings.len() >= 2 && !line.contains(':'))?;
    Some(([frequency, column(&LEVEL_HEADINGS).unwrap_or(frequency + 1)], headings.len()))
}
