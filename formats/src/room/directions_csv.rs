//! `directions.csv`: the direction of each file in a room folder.

use auricle_dsp::Direction;

use super::limits;
use crate::error::Fault;
use crate::table::{self, CSV_SEPARATORS, Line, Separator};
use crate::text;

const AZIMUTH_HEADINGS: [&str; 4] = ["azimuth", "azim", "azi", "az"];
const ELEVATION_HEADINGS: [&str; 4] = ["elevation", "elev", "ele", "el"];

struct Columns {
    count: usize,
    file: Option<usize>,
    azimuth: usize,
    elevation: Option<usize>,
}

pub(super) fn parse(contents: &str) -> Result<Vec<(String, Direction)>, Fault> {
    rows(contents, true, "Write each row as file,azimuth,elevation with the angles in degrees")
}

/// Reads a table of loudspeakers, whose rows need no names.
pub(crate) fn parse_directions(contents: &str) -> Result<Vec<Direction>, Fault> {
    Ok(rows(contents, false, "Write each row as azimuth,elevation in degrees")?.into_iter().map(|row| row.1).collect())
}

fn rows(contents: &str, needs_files: bool, remedy: &str) -> Result<Vec<(String, Direction)>, Fault> {
    let lines = table::lines(contents);
    let separator = match table::sniff(&lines, &CSV_SEPARATORS, |cells| named_columns(cells, needs_files).is_some()) {
        // Under a lone heading nothing is separated, and a comma is a decimal comma.
        Some(Separator::Comma) if lines.iter().any(|(line, _)| is_lone_heading(line)) => Separator::Tab,
        Some(separator) => separator,
        None => table::sniff_sparse(&lines),
    };
    // Whatever stands above the headings is a title. Without headings every line is a row.
    let headed =
        |(index, (line, _)): (usize, &Line)| Some((named_columns(&separator.headings(line), needs_files)?, index + 1));
    let (columns, first_row) = lines
        .iter()
        .enumerate()
        .find_map(headed)
        .unwrap_or_else(|| (unnamed_columns(&lines, separator, needs_files), 0));

    let mut rows = Vec::new();
    for &(line, number) in &lines[first_row..] {
        let cells = separator.cells(line);
        if table::filled_width(&cells) == 0 {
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
        // A decimal comma, or a space in a name, would shift the angles into other columns.
        let may_split_cells = matches!(separator, Separator::Comma | Separator::Space);
        if may_split_cells && cells.iter().skip(columns.count).any(|cell| text::number(cell).is_some()) {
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

fn named_columns(headings: &[String], needs_files: bool) -> Option<Columns> {
    let azimuth = table::column(headings, &AZIMUTH_HEADINGS)?;
    let file = table::column(headings, &["file", "filename", "path"]).or_else(|| table::column(headings, &["name"]));
    // The wrong separator leaves `azimuth (deg), elevation (deg)` in one cell.
    let is_unsplit =
        headings[azimuth].split(|c: char| !c.is_alphabetic()).any(|word| ELEVATION_HEADINGS.contains(&word));
    if is_unsplit || (needs_files && file.is_none()) {
        return None;
    }
    Some(Columns { count: headings.len(), file, azimuth, elevation: table::column(headings, &ELEVATION_HEADINGS) })
}

fn is_lone_heading(line: &str) -> bool {
    named_columns(&Separator::Comma.headings(line), false).is_some_and(|columns| columns.count == 1)
}

fn unnamed_columns(lines: &[Line], separator: Separator, needs_files: bool) -> Columns {
    let is_named = |cells: Vec<String>| cells.len() > 2 || (cells.len() == 2 && text::number(&cells[0]).is_none());
    let first = usize::from(needs_files || lines.iter().any(|(line, _)| is_named(separator.cells(line))));
    Columns { count: first + 2, file: first.checked_sub(1), azimuth: first, elevation: Some(first + 1) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_list_loudspeakers_gives_the_same_ones() {
        for table in [
            "22.5,15\n-30,0",
            "22.5 15\n-30 0",
            "Front left, 22.5, 15\nFront right, -30, 0",
            "Ring 2\nelevation;azimuth\n15;22,5\n;-30",
            "azimuth (deg),elevation (deg)\n22.5,15\n-30,0",
            "name azimuth (deg) elevation (deg)\nL 22.5 15\nR -30 0",
        ] {
            let wanted = [Direction::new(22.5, 15.0), Direction::new(-30.0, 0.0)];
            assert_eq!(parse_directions(table).expect(table), wanted, "{table}");
        }
        assert_eq!(parse_directions("azimuth\n22,5").unwrap(), [Direction::new(22.5, 0.0)]);
        assert!(parse_directions("Speaker 1 30 0").unwrap_err().cause.contains("more numbers"));
    }
}
