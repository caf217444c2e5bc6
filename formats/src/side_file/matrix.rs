//! A downmix matrix: for each object a row with its gain into one channel, or into the left and the right.

use std::path::Path;

use crate::error::{Error, Fault};
use crate::{table, text};

const REMEDY: &str = "Give every object one gain, or every object two, with decimal points if commas separate them";

/// Columns headed `left` and `right` are taken by name. Without those, every cell is a gain.
pub fn read_matrix(path: &Path) -> Result<Vec<Vec<f32>>, Error> {
    text::read(path).and_then(|contents| parse(&contents)).map_err(|fault| fault.at(path))
}

fn parse(contents: &str) -> Result<Vec<Vec<f32>>, Fault> {
    let lines = table::lines(contents);
    let separator = table::sniff_sparse(&lines);
    let mut rows: Vec<Vec<f32>> = Vec::new();
    // The columns of the left and right gains, and how many columns have a heading.
    let mut heading: Option<([usize; 2], usize)> = None;
    for (line, number) in lines {
        let cells = separator.cells(&line.to_lowercase());
        let width = table::filled_width(&cells);
        if width == 0 {
            continue;
        }
        if rows.is_empty() && cells.iter().all(|cell| text::number(cell).is_none()) {
            let column = |names: [&str; 2]| cells.iter().position(|cell| names.contains(&cell.as_str()));
            let columns = column(["left", "l"]).zip(column(["right", "r"]));
            heading = columns.map(|columns| (columns.into(), width)).or(heading);
            continue;
        }
        let gains: Option<Vec<f32>> = match heading {
            Some((_, headed)) if width > headed => None,
            Some((columns, _)) => columns.iter().map(|&column| text::number(cells.get(column)?)).collect(),
            None => cells.iter().filter(|cell| !cell.is_empty()).map(|cell| text::number(cell)).collect(),
        };
        let gains = gains.filter(|gains| gains.len() == rows.first().map_or(gains.len().min(2), Vec::len));
        rows.push(gains.ok_or_else(|| Fault::new(format!("line {number}: is not a row of gains"), REMEDY))?);
    }
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_go_by_their_headings_and_a_bad_row_is_named() {
        for table in ["0.25,1\n1,0.5", "0.25 1\n1 0.5", "Mix 2\nRight;Name;Left\n1;voice;0,25\n;;\n# quiet\n0,5;bass;1"]
        {
            assert_eq!(parse(table).expect(table), [[0.25, 1.0], [1.0, 0.5]]);
        }
        for table in ["left,right\n0,25,1", "left,right\n1,", "1,1\n#REF!,1", "1,1\n1"] {
            assert!(parse(table).expect_err(table).cause.contains("line 2"), "{table}");
        }
    }
}
