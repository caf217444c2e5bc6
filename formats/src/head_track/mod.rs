//! A recorded head movement: a table of times, and angles or quaternions.

mod columns;
mod times;

use std::path::{Path, PathBuf};

use auricle_dsp::internal::counted;
use auricle_dsp::{HeadTrack, Orientation};

use self::columns::{Columns, Rotation};
use crate::error::{Error, Fault};
use crate::table::{self, Line, Separator};
use crate::text;

const REMEDY: &str = "Write each row as time,yaw,pitch,roll in seconds and degrees, or give the columns such headings";
const ANGLE_NAMES: [&str; 3] = ["yaw", "pitch", "roll"];
/// A whole turn in radians, rounded up.
const TURN: f64 = 6.3;

/// Columns are found by their headings, or else are time, yaw, pitch and roll. An angle that is left out is 0.
pub fn read_head_track(path: &Path) -> Result<HeadTrack, Error> {
    Ok(HeadRecording::read(path)?.track([false; 3]))
}

/// A head track's file, and how it was understood.
#[derive(Clone, Debug, Default)]
pub struct HeadRecording {
    path: PathBuf,
    /// Seconds and degrees. There is at least one row.
    rows: Vec<(f64, [f32; 3])>,
    /// One line that says which columns were read, and in which units.
    pub summary: String,
    pub warnings: Vec<String>,
}

impl HeadRecording {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let mut recording = table::read(path).and_then(|contents| parse(&contents)).map_err(|fault| fault.at(path))?;
        for line in recording.warnings.iter_mut().chain([&mut recording.summary]) {
            *line = format!("{}: {line}", path.display());
        }
        Ok(Self { path: path.to_owned(), ..recording })
    }

    /// The movement, with any of yaw, pitch and roll reversed.
    pub fn track(&self, inverts: [bool; 3]) -> HeadTrack {
        let mut track = HeadTrack::default();
        for &(seconds, angles) in &self.rows {
            track.push(seconds, std::array::from_fn(|axis| if inverts[axis] { -angles[axis] } else { angles[axis] }));
        }
        track
    }

    /// A warning if all of the movement is outside audio of this length.
    pub fn overlap_warning(&self, seconds: f64) -> Option<String> {
        let [start, end] = self.span();
        (start < end && (start >= seconds || end <= 0.0)).then(|| {
            let path = self.path.display();
            format!("{path}: the track runs from {start:.2} to {end:.2} s, outside the audio, so the head stays still")
        })
    }

    fn span(&self) -> [f64; 2] {
        [self.rows.first(), self.rows.last()].map(|row| row.map_or(0.0, |row| row.0))
    }
}

/// The numbers of a table, in the table's own units.
#[derive(Default)]
struct Readings {
    times: Vec<f64>,
    angles: Vec<[f64; 3]>,
    has_clock: bool,
    has_degree_signs: bool,
}

fn parse(contents: &str) -> Result<HeadRecording, Fault> {
    let lines = table::lines(contents);
    let separator = table::sniff(&lines, &table::SEPARATORS, is_row).unwrap_or(Separator::Comma);
    let headed = headings(contents, &lines, separator);
    let is_headed = headed.is_some();
    let (first, columns) = headed.unwrap_or_else(|| (0, Columns::unnamed()));
    let readings = read_rows(&lines[first..], separator, &columns).map_err(|mut fault| {
        if !is_headed && lines.first().is_some_and(|(line, _)| line.contains(char::is_alphabetic)) {
            fault.cause.push_str(", and no headings for time and yaw were found");
        }
        fault
    })?;

    let mut recording = HeadRecording::default();
    let (seconds, time_unit) = seconds(&readings, &columns, &mut recording.warnings);
    let (factors, angle_units) = degrees_per_unit(&readings, &columns, &mut recording.warnings);
    let degrees = |angles: &[f64; 3]| std::array::from_fn(|axis| (angles[axis] * factors[axis]) as f32);
    recording.rows = seconds.into_iter().zip(readings.angles.iter().map(degrees)).collect();

    let used = columns.used();
    let is_unused = |&(column, heading): &(usize, &String)| !used.contains(&column) && !heading.is_empty();
    let unused: Vec<String> =
        columns.headings.iter().enumerate().filter(is_unused).take(20).map(|(_, name)| text::excerpt(name)).collect();
    if !unused.is_empty() && !columns.is_opentrack {
        recording.warnings.push(format!("these columns are not used: {}", unused.join(", ")));
    }
    let [start, end] = recording.span();
    recording.summary = format!(
        "{} from {start:.2} to {end:.2} s; time from `{}` in {time_unit}; {angle_units}",
        counted(recording.rows.len(), "row"),
        text::excerpt(&columns.headings[columns.time]),
    );
    Ok(recording)
}

fn is_row(cells: &[String]) -> bool {
    table::count_numbers(cells) + usize::from(cells.iter().any(|cell| times::clock(cell).is_some())) >= 2
}

/// The index of the first line under the headings, and their columns.
fn headings(contents: &str, lines: &[Line], separator: Separator) -> Option<(usize, Columns)> {
    let named = |index: usize| Some((index + 1, Columns::named(lines[index].0, separator)?));
    let row_from = |start: usize| (start..lines.len()).find(|&index| is_row(&separator.cells(lines[index].0)));
    let could_name = |index: &usize| lines[*index].0.contains(char::is_alphabetic);
    if let Some((below, _)) = (0..lines.len()).filter(could_name).find_map(named) {
        // A title may have the same words, so the line nearest to the rows counts.
        return (0..row_from(below).unwrap_or(below)).rev().find_map(named);
    }
    // NumPy writes the headings as a comment.
    let (row, number) = lines[row_from(0)?];
    let comment = contents.lines().nth(number.checked_sub(2)?)?.strip_prefix('#')?;
    let columns = Columns::named(comment, separator)?;
    (columns.headings.len() == separator.cells(row).len()).then_some((0, columns))
}

fn read_rows(lines: &[Line], separator: Separator, columns: &Columns) -> Result<Readings, Fault> {
    let mut readings = Readings::default();
    for &(line, number) in lines {
        let cells = separator.cells(line);
        if table::filled_width(&cells) > 0 {
            readings.push(&cells, columns).map_err(|cause| Fault::new(cause, REMEDY).on_line(number))?;
        }
    }
    if readings.times.is_empty() { Err(Fault::new("has no rows", REMEDY)) } else { Ok(readings) }
}

impl Readings {
    fn push(&mut self, cells: &[String], columns: &Columns) -> Result<(), String> {
        match table::filled_width(cells) {
            filled if filled > columns.headings.len() => return Err("it has more cells than there are columns".into()),
            1 => return Err("it has no angle".into()),
            _ => {}
        }
        let cell = |column: usize| cells.get(column).map_or("", String::as_str);
        let no_number = |name: &str, cell: &str| format!("the {name} \"{}\" is not a number", text::excerpt(cell));
        let value = |name: &str, column: Option<usize>| match column.map_or("", cell) {
            "" => Ok(0.0),
            cell => text::precise_number(cell.trim_end_matches('°'))
                .filter(|value| value.abs() < 1e6)
                .ok_or_else(|| no_number(name, cell)),
        };

        let before = self.times.last().copied();
        let written = cell(columns.time);
        let time = if let Some(time) = times::clock(written) {
            self.has_clock = true;
            // A clock starts again at midnight.
            time + before.map_or(0.0, |before| times::DAY * ((before - time) / times::DAY).round().max(0.0))
        } else {
            let time = text::grouped_number(written).filter(|time| time.abs() < 1e20);
            let time = time.ok_or_else(|| no_number("time", written))?;
            if columns.is_opentrack { before.map_or(0.0, |before| before + time) } else { time }
        };
        if before.is_some_and(|before| time < before) {
            return Err("its time is before that of the row above".into());
        }

        let angles = match columns.rotation {
            Rotation::Angles([yaw, pitch, roll]) => [value("yaw", yaw)?, value("pitch", pitch)?, value("roll", roll)?],
            Rotation::Quaternion(parts) => {
                let [w, x, y, z] = parts.map(|part| value("quaternion's part", Some(part)).map(|part| part as f32));
                let orientation =
                    Orientation::from_quaternion([w?, x?, y?, z?]).ok_or("its quaternion has no length")?;
                let angles = orientation.angles().map(f64::from);
                // A quaternion does not count turns, so the head takes the short way.
                let last = self.angles.last().unwrap_or(&angles);
                std::array::from_fn(|axis| angles[axis] - 360.0 * ((angles[axis] - last[axis]) / 360.0).round())
            }
        };
        self.has_degree_signs |= cells.iter().any(|cell| cell.ends_with('°'));
        self.times.push(time);
        self.angles.push(angles);
        Ok(())
    }
}

/// The time of each row in the audio, and the unit in which it was written.
fn seconds(readings: &Readings, columns: &Columns, warnings: &mut Vec<String>) -> (Vec<f64>, String) {
    let Readings { times, has_clock, .. } = readings;
    let stated = if *has_clock { Some((1.0, "hours, minutes and seconds")) } else { columns.time_unit() };
    let (unit, name) = stated.unwrap_or_else(|| times::likely_unit(times));
    if stated.is_none() && unit < 1.0 {
        warnings
            .push(format!("the times look like {name}, and are read so. A heading such as `time (s)` sets the unit"));
    }
    let is_from_a_clock = (*has_clock && times[0] >= 3600.0) || times::is_from_a_clock(times, unit);
    let (origin, note) = if is_from_a_clock { (times[0], ", counted from the first row") } else { (0.0, "") };
    (times.iter().map(|time| unit * (time - origin)).collect(), format!("{name}{note}"))
}

/// The factors that make degrees of yaw, pitch and roll, and words for where they come from.
fn degrees_per_unit(readings: &Readings, columns: &Columns, warnings: &mut Vec<String>) -> ([f64; 3], String) {
    let Rotation::Angles(angles) = columns.rotation else {
        return ([1.0; 3], "a quaternion with x ahead, y to the left and z up".into());
    };
    let stated = angles.map(|column| columns.is_in_radians(column?));
    let values = || readings.angles.iter().flatten();
    let mut common = stated.into_iter().flatten().next().or(readings.has_degree_signs.then_some(false));
    if common.is_none() && values().all(|angle| angle.abs() <= TURN) && values().any(|angle| angle.fract() != 0.0) {
        // Radians need three decimals to be of use.
        let is_fine = values().any(|angle| (100.0 * angle - (100.0 * angle).round()).abs() > 1e-6);
        let (taken, other) = if is_fine { ("radians", "deg") } else { ("degrees", "rad") };
        warnings.push(format!(
            "all angles are small, and are read as {taken}. If that is wrong, head a column `yaw ({other})`"
        ));
        common = Some(is_fine);
    }
    let mut factors: [f64; 3] = if columns.is_opentrack { [-1.0, 1.0, -1.0] } else { [1.0; 3] };
    let mut sources = Vec::new();
    for (axis, column) in angles.into_iter().enumerate() {
        let Some(column) = column else { continue };
        let is_in_radians = stated[axis].or(common).unwrap_or(false);
        if is_in_radians {
            factors[axis] = factors[axis].to_degrees();
        }
        let unit = if is_in_radians { "radians" } else { "degrees" };
        sources.push(format!("{} from `{}` in {unit}", ANGLE_NAMES[axis], text::excerpt(&columns.headings[column])));
    }
    (factors, sources.join(", "))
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
            assert_eq!(parse(table).expect(table).track([false; 3]), wanted, "{table}");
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
