//! Tables of frequencies and levels.

use auricle_dsp::Curve;

use crate::error::Fault;
use crate::text;

const REMEDY: &str = "Write each row as a frequency in Hz and a level in dB";
const HIGHEST_HZ: f32 = 1e6;
const LARGEST_DB: f32 = 1000.0;

/// The first words of headings, best first. AutoEq's results have many columns, of which `raw` was measured.
const FREQUENCY_HEADINGS: [&str; 4] = ["frequency", "freq", "hz", "f"];
const LEVEL_HEADINGS: [&str; 8] = ["raw", "spl", "db", "magnitude", "level", "gain", "amplitude", "response"];

/// Whatever stands above the first row of numbers is a title or headings.
pub(super) fn parse(table: &str) -> Result<Curve, Fault> {
    let lines: Vec<(&str, usize)> = table.lines().map(|line| line.trim_matches(' ')).zip(1..).collect();
    // The last rows are the likeliest to be data.
    let separators = lines.iter().rev().filter(|(line, _)| !is_comment(line)).filter_map(|(line, _)| separator(line));
    let mut separators: Vec<Separator> = separators.take(49).collect();
    separators.sort_unstable();
    let separator = *separators.get(separators.len() / 2).ok_or_else(|| no_rows(&lines))?;
    let is_row = |line: &str| !is_comment(line) && numbers_in(line, separator) >= 2;
    let first_row = lines.iter().position(|(line, _)| is_row(line)).unwrap_or(0);
    let headings = (0..first_row).rev().find_map(|index| Some((index + 1, columns(lines[index].0, separator)?)));
    let (first, ([frequency, level], width)) =
        headings.map_or((first_row, ([0, 1], None)), |(first, (columns, width))| (first, (columns, Some(width))));
    let filled = |line: &str| separator.cells(line).iter().position(|cell| !cell.is_empty());
    let margin = if width.is_none() { filled(lines[first].0).unwrap_or(0) } else { 0 };

    let mut points = Vec::new();
    for &(line, number) in lines[first..].iter().filter(|(line, _)| !is_comment(line) && filled(line).is_some()) {
        let cells = separator.cells(line);
        let fault = |cause: String, remedy: &str| Fault::new(format!("line {number}: {cause}"), remedy);
        let is_heading = || columns(line, separator).is_some();
        if separator == Separator::Comma && cells.iter().rposition(|cell| !cell.is_empty()) >= width.or(Some(3)) {
            let cause = "it has more cells than there are columns".into();
            return Err(fault(cause, "Separate cells with semicolons if the numbers have decimal commas"));
        }
        let value = |name: &str, column: usize, unit: &str, least: f32, most: f32| {
            let cell = cells.get(margin + column).map_or("", String::as_str);
            let number = text::number(cell.to_lowercase().trim_end_matches(unit));
            let number = number.filter(|value| (least..=most).contains(value));
            number.ok_or_else(|| {
                fault(format!("the {name} \"{}\" is not a number from {least} to {most}", text::excerpt(cell)), REMEDY)
            })
        };
        match (
            value("frequency", frequency, "hz", 0.0, HIGHEST_HZ),
            value("level", level, "db", -LARGEST_DB, LARGEST_DB),
        ) {
            (Ok(hz), Ok(db)) => points.push([hz, db]),
            _ if is_heading() => {}
            (Err(fault), _) | (_, Err(fault)) => return Err(fault),
        }
    }
    let curve = Curve::new(points).ok().filter(|curve| curve.points().len() >= 2);
    curve.ok_or_else(|| Fault::new(format!("line {}: the curve has only one frequency", lines[first].1), REMEDY))
}

fn no_rows(lines: &[(&str, usize)]) -> Fault {
    match lines.iter().rfind(|(line, _)| !line.trim().is_empty()) {
        None => Fault::new("line 1: the file is empty", REMEDY),
        Some((_, last)) => Fault::new(format!("lines 1 to {last} hold no row of numbers"), REMEDY),
    }
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches('"');
    line.starts_with(['*', '%']) || text::is_comment(line)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Separator {
    Tab,
    Semicolon,
    Bar,
    Space,
    Comma,
}

impl Separator {
    fn cells(self, line: &str) -> Vec<String> {
        match self {
            Self::Tab => text::cells(line, '\t'),
            Self::Semicolon => text::cells(line, ';'),
            Self::Bar => text::cells(line, '|'),
            Self::Comma => text::cells(line, ','),
            // A comma before a space separates; one between digits is a decimal comma.
            Self::Space => line.split_whitespace().map(|cell| cell.trim_matches([',', '"']).to_owned()).collect(),
        }
    }
}

/// None for a line that is no row of numbers.
fn separator(line: &str) -> Option<Separator> {
    let kinds = [Separator::Tab, Separator::Semicolon, Separator::Bar, Separator::Space, Separator::Comma];
    kinds.into_iter().find(|&kind| numbers_in(line, kind) >= 2)
}

/// How many cells hold a number, if most of the filled ones do.
fn numbers_in(line: &str, separator: Separator) -> usize {
    let cells = separator.cells(&line.to_lowercase());
    let is_number = |cell: &&String| text::number(cell.trim_end_matches("hz").trim_end_matches("db")).is_some();
    let (numbers, filled) =
        (cells.iter().filter(is_number).count(), cells.iter().filter(|cell| !cell.is_empty()).count());
    if 2 * numbers > filled { numbers } else { 0 }
}

/// The columns of frequency and level, and how many there are.
fn columns(line: &str, separator: Separator) -> Option<([usize; 2], usize)> {
    let line = line.trim_start_matches(['*', '#', '%', ' ']).to_lowercase();
    let cells = separator.cells(&line);
    // Units set apart by a space are no columns.
    let cells: Vec<&String> = cells.iter().filter(|cell| !cell.starts_with(['(', '['])).collect();
    let column = |names: &[&str]| {
        names
            .iter()
            .find_map(|name| cells.iter().position(|cell| cell.split([' ', '_', '(', '[']).next() == Some(name)))
    };
    let frequency = column(&FREQUENCY_HEADINGS).filter(|_| cells.len() >= 2 && !line.contains(':'))?;
    Some(([frequency, column(&LEVEL_HEADINGS).unwrap_or(frequency + 1)], cells.len()))
}
