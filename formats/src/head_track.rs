//! A recorded head movement: a table of time, yaw, pitch and roll.

use std::path::Path;

use auricle_dsp::HeadTrack;

use crate::error::{Error, Fault};
use crate::table::{self, Line, Separator};
use crate::text;

const REMEDY: &str = "Write each row as time,yaw,pitch,roll in seconds and degrees";
/// The first words of each column's headings.
const HEADINGS: [&[&str]; 4] = [table::TIME_HEADINGS, &["yaw"], &["pitch"], &["roll"]];
/// A first time beyond this is a clock's, and the track is taken to begin there.
const MAX_START_SECONDS: f64 = 86_400.0;

/// Columns are found by their headings, or else come in that order. An angle that is left out is 0.
pub fn read_head_track(path: &Path) -> Result<HeadTrack, Error> {
    text::read(path).and_then(|contents| parse(&contents)).map_err(|fault| fault.at(path))
}

fn parse(contents: &str) -> Result<HeadTrack, Fault> {
    let lines = table::lines(contents);
    let separator =
        table::sniff(&lines, &table::SEPARATORS, |cells| table::count_numbers(cells) >= 2).unwrap_or(Separator::Comma);
    let heading = |(index, &(line, _)): (usize, &Line)| {
        let headings = separator.headings(line);
        let columns = HEADINGS.map(|names| table::column(&headings, names));
        let unit = if headings[columns[0]?].contains("ms") { 1e-3 } else { 1.0 };
        columns[1..].iter().any(Option::is_some).then_some((index + 1, columns, headings.len(), unit))
    };
    let (first, columns, width, unit) =
        lines.iter().enumerate().find_map(heading).unwrap_or((0, [0, 1, 2, 3].map(Some), 4, 1.0));

    let mut track = HeadTrack::default();
    // The time at which the track begins, and that of the row above.
    let mut times: Option<[f64; 2]> = None;
    for &(line, number) in &lines[first..] {
        let cells = separator.cells(line);
        let fault = |cause: String| Fault::new(cause, REMEDY).on_line(number);
        match table::filled_width(&cells) {
            0 => continue,
            filled if filled > width => return Err(fault("it has more cells than there are columns".into())),
            1 => return Err(fault("it has no angle".into())),
            _ => {}
        }
        let value = |index: usize| match columns[index].and_then(|column| cells.get(column)).map_or("", String::as_str)
        {
            "" if index > 0 => Ok(0.0),
            cell => (text::precise_number(cell.trim_end_matches('°')).filter(|value| index == 0 || value.abs() < 1e6))
                .ok_or_else(|| {
                    fault(format!("the {} \"{}\" is not a number", HEADINGS[index][0], text::excerpt(cell)))
                }),
        };
        let seconds = unit * value(0)?;
        let [origin, before] = times.unwrap_or([if seconds > MAX_START_SECONDS { seconds } else { 0.0 }, seconds]);
        if seconds < before {
            return Err(fault("its time is before that of the row above".into()));
        }
        times = Some([origin, seconds]);
        track.push(seconds - origin, [value(1)?, value(2)?, value(3)?].map(|angle| angle as f32));
    }
    times.map(|_| track).ok_or_else(|| Fault::new("has no rows", REMEDY))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_write_a_track_gives_the_same_one() {
        let mut wanted = HeadTrack::default();
        wanted.push(0.0, [179.0, 0.0, 0.0]);
        wanted.push(0.125, [181.5, -5.0, 0.0]);
        for table in [
            "0,179\n0.125,-178.5,-5",
            "Take 3\nTime (s);Pitch;Yaw\n0;0;179\n;;\n0,125;-5;181,5\n",
            "# from the tracker\ntime_ms\tyaw\tpitch\troll\tbattery\n0\t179\t0\t0\tfull\n125\t181.5\t-5\t0\tfull",
            "May 3, 2024\ntime (ms) yaw (deg) pitch (deg)\n0 179 0\n125 181.5 -5",
            "1797724800 179 0 0\n1797724800.125 181.5 -5 0",
        ] {
            assert_eq!(parse(table).expect(table), wanted, "{table}");
        }
        for (table, cause) in [
            ("", "no rows"),
            ("0,1\n1,left", "line 2"),
            ("1,0\n0,0", "line 2"),
            ("time,yaw\n0,5,1,5", "line 2"),
            ("0,nan", "line 1"),
            ("0,1\n#DIV/0!,2", "line 2"),
        ] {
            assert!(parse(table).expect_err(table).cause.contains(cause), "{table}");
        }
    }
}
