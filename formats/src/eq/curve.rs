//! Tables of frequencies and levels.

use auricle_dsp::Curve;

use super::filter::amount;
use super::frequencies;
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

struct Columns {
    /// The frequency's column and the level's: one pair, or one for each ear.
    curves: Vec<[usize; 2]>,
    count: usize,
    is_in_kilohertz: bool,
}

/// Gives one curve, or the left and the right. Titles or headings may stand above the rows, and a footer below.
pub(super) fn parse(contents: &str) -> Result<Vec<Curve>, Fault> {
    // Comments are kept, as measuring tools put their headings in one.
    let lines: Vec<Line> = contents.lines().map(|line| line.trim_matches(' ')).zip(1..).collect();
    let uncommented: Vec<Line> = lines.iter().copied().filter(|(line, _)| !is_comment(line)).collect();
    // A footer must not vote on the separator.
    let footer = uncommented.iter().rposition(|(line, _)| begins_like_a_number(line)).map_or(0, |last| last + 1);
    let sniff = |lines: &[Line]| table::sniff(lines, &SEPARATORS, is_numeric);
    let voters = if 2 * footer >= uncommented.len() { &uncommented[..footer] } else { &uncommented[..] };
    let separator = sniff(voters).or_else(|| sniff(&uncommented)).ok_or_else(|| no_rows(&lines))?;
    let is_row = |line: &str| !is_comment(line) && is_numeric(&separator.cells(&line.to_lowercase()));
    let first_row = lines.iter().position(|(line, _)| is_row(line)).unwrap_or(0);
    let headings = (0..first_row).rev().find_map(|index| Some((index + 1, columns(lines[index].0, separator)?)));
    let (first, columns) = headings.unwrap_or_else(|| {
        let margin = separator.cells(lines[first_row].0).iter().position(|cell| !cell.is_empty()).unwrap_or(0);
        (first_row, Columns { curves: vec![[margin, margin + 1]], count: 3, is_in_kilohertz: false })
    });

    let is_filled = |line: &str| !is_comment(line) && table::filled_width(&separator.cells(line)) > 0;
    let mut rows: Vec<Line> = lines[first..].iter().copied().filter(|(line, _)| is_filled(line)).collect();
    let is_footer = |(line, _): &Line| {
        let has_frequency =
            separator.cells(line).get(columns.curves[0][0]).is_some_and(|cell| begins_like_a_number(cell));
        !has_frequency && line.contains(char::is_alphabetic)
    };
    while rows.last().is_some_and(is_footer) {
        rows.pop();
    }
    let curve = |&pair: &[usize; 2]| {
        let curve =
            Curve::new(points(&rows, separator, &columns, pair)?).ok().filter(|curve| curve.points().len() >= 2);
        curve.ok_or_else(|| Fault::new("the curve has only one frequency", REMEDY).on_line(first + 1))
    };
    // An ear that was not measured may have a column all the same.
    let has_levels = |pair: &&[usize; 2]| {
        rows.iter().any(|(line, _)| separator.cells(line).get(pair[1]).is_some_and(|cell| !cell.is_empty()))
    };
    let measured = columns.curves.iter().filter(has_levels).map(curve).collect::<Result<Vec<_>, _>>()?;
    if measured.is_empty() { Ok(vec![curve(&columns.curves[0])?]) } else { Ok(measured) }
}

fn points(
    rows: &[Line],
    separator: Separator,
    layout: &Columns,
    [frequency, level]: [usize; 2],
) -> Result<Vec<[f32; 2]>, Fault> {
    let width = rows.first().map_or(0, |(line, _)| separator.cells(line).len());
    let mut points: Vec<[f32; 2]> = Vec::new();
    let mut written = Vec::new();
    for &(line, number) in rows {
        let mut cells = separator.cells(&line.to_lowercase());
        // Where the separator also groups thousands, a row has a cell too many and its frequency falls back.
        if matches!(separator, Separator::Space | Separator::Comma)
            && cells.len() == width + 1
            && let Some([thousands, rest]) = cells.get(frequency..frequency + 2)
            && text::is_split_number(thousands, rest)
            && text::number(thousands).zip(points.last()).is_some_and(|(hz, before)| hz < before[0])
        {
            let rest = cells.remove(frequency + 1);
            cells[frequency].push_str(&rest);
        }
        if separator == Separator::Comma && table::filled_width(&cells) > layout.count {
            let remedy = "Separate cells with semicolons if the numbers have decimal commas";
            return Err(Fault::new("it has more cells than there are columns", remedy).on_line(number));
        }
        let cell = |column: usize| cells.get(column).map_or("", String::as_str);
        let value = |name: &str, column: usize, min: f32, max: f32| {
            amount(cell(column)).filter(|value| (min..=max).contains(value)).ok_or_else(|| {
                let cause =
                    format!("the {name} \"{}\" is not a number from {min} to {max}", text::excerpt(cell(column)));
                Fault::new(cause, REMEDY).on_line(number)
            })
        };
        match (value("frequency", frequency, 0.0, MAX_HZ), value("level", level, -MAX_DB, MAX_DB)) {
            (Ok(hz), Ok(db)) => {
                points.push([if layout.is_in_kilohertz { 1000.0 * hz } else { hz }, db]);
                written.push(cell(frequency).trim_end_matches("hz").trim().to_owned());
            }
            _ if columns(line, separator).is_some() => {}
            (Err(fault), _) | (_, Err(fault)) => return Err(fault),
        }
    }
    frequencies::restore_thousands(&mut points, &written);
    Ok(points)
}

/// A spreadsheet's error value, which begins with `#`, stands for a number too.
fn begins_like_a_number(text: &str) -> bool {
    text.trim_start_matches(['"', '-', '+', '.', '\u{2212}']).starts_with(|c: char| c.is_ascii_digit() || c == '#')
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
    let numbers = cells.iter().filter_map(|cell| amount(cell.trim_end_matches('°'))).count();
    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    numbers >= 2 && 2 * numbers > filled
}

/// The columns that a line of headings names.
fn columns(line: &str, separator: Separator) -> Option<Columns> {
    let mut headings = separator.headings(line.trim_start_matches(['*', '#', '%', ' ']));
    headings.retain(|heading| !table::is_unit(heading));
    let column = |names: &[&str]| names.iter().find_map(|name| table::column(&headings, &[name]));
    let frequency = column(&FREQUENCY_HEADINGS).filter(|_| headings.len() >= 2 && !line.contains(':'))?;
    let ear = |names: [&str; 2]| {
        let is_ear = |heading: &String| heading.split(|c: char| !c.is_alphanumeric()).any(|word| names.contains(&word));
        let level = headings
            .iter()
            .position(|heading| is_ear(heading) && !heading.contains("phase") && !heading.contains("freq"))?;
        // Each ear may have its own frequencies.
        let own = (0..level).rev().find(|&at| table::column(&headings[at..=at], &FREQUENCY_HEADINGS).is_some());
        Some([own.unwrap_or(frequency), level])
    };
    let curves = match (ear(["left", "l"]), ear(["right", "r"])) {
        (Some(left), Some(right)) if !headings.iter().any(|heading| heading == "raw") => vec![left, right],
        _ => vec![[frequency, column(&LEVEL_HEADINGS).unwrap_or(frequency + 1)]],
    };
    Some(Columns { curves, count: headings.len(), is_in_kilohertz: headings[frequency].contains("khz") })
}
