//! `directions.csv`: the direction of each file in a room folder.

use auricle_dsp::Direction;

use super::limits;
use crate::error::Fault;
use crate::text;

struct Columns {
    separator: char,
    count: usize,
    file: Option<usize>,
    azimuth: usize,
    elevation: Option<usize>,
}

pub(super) fn parse(table: &str) -> Result<Vec<(String, Direction)>, Fault> {
    rows(table, true, "Write each row as file,azimuth,elevation with the angles in degrees")
}

/// The same table for loudspeakers, which need no names.
pub(crate) fn parse_directions(table: &str) -> Result<Vec<Direction>, Fault> {
    Ok(rows(table, false, "Write each row as azimuth,elevation in degrees")?.into_iter().map(|row| row.1).collect())
}

fn rows(table: &str, needs_files: bool, remedy: &str) -> Result<Vec<(String, Direction)>, Fault> {
    let lines = (table.lines().zip(1..)).filter(|(line, _): &(&str, usize)| !text::is_comment(line));
    // Whatever stands above the header is a title. Without a header every line is a row.
    let (columns, first_row) = (lines.clone())
        .find_map(|(line, number)| {
            Some((header(line).filter(|columns| columns.file.is_some() || !needs_files)?, number + 1))
        })
        .unwrap_or_else(|| (unnamed_columns(table, needs_files), 1));

    let mut rows = Vec::new();
    for (line, number) in lines.filter(|&(_, number)| number >= first_row) {
        let cells = text::cells(line, columns.separator);
        if cells.iter().all(String::is_empty) {
            continue;
        }
        let cell = |column: usize| cells.get(column).map_or("", String::as_str);
        let fault = |cause: String| Fault::new(format!("line {number}: {cause}"), remedy);
        let angle = |name: &str, cell: &str| {
            text::number(cell.trim_end_matches('°'))
                .filter(|angle| angle.abs() <= 360.0)
                .ok_or_else(|| fault(format!("the {name} \"{cell}\" is not an angle")))
        };
        if needs_files && columns.file.map_or("", cell).is_empty() {
            return Err(fault("the file name is missing".into()));
        }
        if columns.separator == ',' && cells.iter().skip(columns.count).any(|cell| text::number(cell).is_some()) {
            return Err(Fault::new(
                format!("line {number}: has more numbers than the table has columns"),
                "Write decimals with a point, and give every column a heading",
            ));
        }
        let azimuth = angle("azimuth", cell(columns.azimuth))?;
        let elevation = match columns.elevation.map_or("", cell) {
            "" => 0.0,
            cell => angle("elevation", cell)?,
        };
        let direction = Direction::new(azimuth, elevation);
        rows.push((columns.file.map_or("", cell).replace('\\', "/"), direction));
        limits::check_directions(rows.len() as u64)?;
    }
    if rows.is_empty() {
        return Err(Fault::new(if needs_files { "lists no files" } else { "lists no loudspeakers" }, remedy));
    }
    Ok(rows)
}

fn header(line: &str) -> Option<Columns> {
    let line = line.to_lowercase();
    ['\t', ';', ','].into_iter().find_map(|separator| {
        let cells = text::cells(&line, separator);
        let column = |names: &[&str]| {
            cells.iter().position(|cell| {
                let first_word = cell.split([' ', '_', '(', '[']).next();
                first_word.is_some_and(|word| names.contains(&word))
            })
        };
        Some(Columns {
            separator,
            count: cells.len(),
            file: column(&["file", "filename", "path"]).or_else(|| column(&["name"])),
            azimuth: column(&["azimuth", "azim", "azi", "az"])?,
            elevation: column(&["elevation", "elev", "ele", "el"]),
        })
    })
}

fn unnamed_columns(table: &str, needs_files: bool) -> Columns {
    let separator = ['\t', ';'].into_iter().find(|&c| table.contains(c));
    let separator = separator.unwrap_or(',');
    let is_named = |cells: Vec<String>| cells.len() > 2 || (cells.len() == 2 && text::number(&cells[0]).is_none());
    let mut lines = table.lines().filter(|line| !text::is_comment(line));
    let first = usize::from(needs_files || lines.any(|line| is_named(text::cells(line, separator))));
    Columns { separator, count: first + 2, file: first.checked_sub(1), azimuth: first, elevation: Some(first + 1) }
}
