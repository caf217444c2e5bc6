//! A downmix matrix: for each object a row with its gain into one channel, or into the left and the right.

use std::path::Path;

use crate::error::{Error, Fault};
use crate::text;

const REMEDY: &str = "Give every object one gain, or every object two, with decimal points if commas separate them";

/// Columns headed `left` and `right` are taken by name. Without those, every cell is a gain.
pub fn read_matrix(path: &Path) -> Result<Vec<Vec<f32>>, Error> {
    text::read(path).and_then(|table| parse(&table)).map_err(|fault| fault.at(path))
}

fn parse(table: &str) -> Result<Vec<Vec<f32>>, Fault> {
    let separator = ['\t', ';'].into_iter().find(|&separator| table.contains(separator)).unwrap_or(',');
    let (mut rows, mut heading) = (Vec::<Vec<f32>>::new(), None::<([usize; 2], usize)>);
    for (line, number) in table.lines().zip(1..).filter(|(line, _)| !text::is_comment(line)) {
        let cells = text::cells(&line.to_lowercase(), separator);
        let Some(last) = cells.iter().rposition(|cell| !cell.is_empty()) else { continue };
        if rows.is_empty() && cells.iter().all(|cell| text::number(cell).is_none()) {
            let column = |names: [&str; 2]| cells.iter().position(|cell| names.contains(&cell.as_str()));
            let columns = column(["left", "l"]).zip(column(["right", "r"]));
            heading = columns.map(|columns| (columns.into(), last)).or(heading);
            continue;
        }
        let gains: Option<Vec<f32>> = match heading {
            Some((_, last_heading)) if last > last_heading => None,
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
        for table in ["0.25,1\n1,0.5", "Mix 2\nRight;Name;Left\n1;voice;0,25\n;;\n# quiet\n0,5;bass;1"] {
            assert_eq!(parse(table).expect(table), [[0.25, 1.0], [1.0, 0.5]]);
        }
        for table in ["left,right\n0,25,1", "left,right\n1,", "1,1\n#REF!,1", "1,1\n1"] {
            assert!(parse(table).expect_err(table).cause.contains("line 2"), "{table}");
        }
    }
}
