//! What the headings of a head track say about its columns.

use crate::table::Separator;

/// The words that name each column, best first.
const TIME: &[&str] = &["elapsed", "time", "t", "seconds", "timestamp", "timestamps", "datetime", "clock", "uptime"];
const ANGLES: [&[&str]; 3] = [
    &["yaw", "heading", "azimuth", "azim", "azi", "az", "pan"],
    &["pitch", "elevation", "elev", "ele", "el"],
    &["roll", "bank"],
];
/// A heading with one of these words is about an angle, and is not the angle.
const DERIVED: &[&str] = &["rate", "speed", "velocity", "vel", "accuracy", "error", "dps"];
const TIME_UNITS: [(&[&str], TimeUnit); 5] = [
    (&["ms", "msec", "msecs", "millis", "millisecond", "milliseconds"], MILLISECONDS),
    (&["us", "\u{b5}s", "\u{3bc}s", "usec", "micros", "microsecond", "microseconds"], MICROSECONDS),
    (&["ns", "nsec", "nanos", "nanosecond", "nanoseconds"], NANOSECONDS),
    (&["s", "sec", "secs", "second", "seconds"], SECONDS),
    (&["min", "minutes"], (60.0, "minutes")),
];

/// A unit's length in seconds, and its name.
pub(super) type TimeUnit = (f64, &'static str);
pub(super) const SECONDS: TimeUnit = (1.0, "seconds");
pub(super) const MILLISECONDS: TimeUnit = (1e-3, "milliseconds");
pub(super) const MICROSECONDS: TimeUnit = (1e-6, "microseconds");
pub(super) const NANOSECONDS: TimeUnit = (1e-9, "nanoseconds");

pub(super) enum Rotation {
    /// Yaw, pitch and roll.
    Angles([Option<usize>; 3]),
    /// The parts w, x, y and z.
    Quaternion([usize; 4]),
}

pub(super) struct Columns {
    pub headings: Vec<String>,
    pub time: usize,
    pub rotation: Rotation,
    /// opentrack logs the step between rows in place of a time, and has its own signs.
    pub is_opentrack: bool,
}

impl Columns {
    pub fn unnamed() -> Self {
        let headings = (1..=4).map(|number| format!("column {number}")).collect();
        Self { headings, time: 0, rotation: Rotation::Angles([1, 2, 3].map(Some)), is_opentrack: false }
    }

    /// Gives `None` unless the line names a time and a rotation.
    pub fn named(line: &str, separator: Separator) -> Option<Self> {
        let headings = separator.headings(&split_camel_case(line));
        let words: Vec<Vec<&str>> = headings.iter().map(|heading| words(heading)).collect();
        let exactly = |wanted: &[&str]| words.iter().position(|words| words.concat() == wanted.concat());
        // The mapped pose is the one that opentrack sends.
        let mapped = ANGLES.map(|names| exactly(&["mapped", names[0]]));
        if let (Some(time), Some(_)) = (exactly(&["dt"]), mapped[0]) {
            return Some(Self { headings, time, rotation: Rotation::Angles(mapped), is_opentrack: true });
        }

        let find = |names: &[&str]| {
            let rank = |column: usize| {
                let words = &words[column];
                let is_derived = headings[column].contains("/s") || words.iter().any(|word| DERIVED.contains(word));
                let name = names.iter().position(|name| words.iter().any(|word| stem(word, name).is_some()))?;
                (!is_derived).then(|| (name, stem(words[0], names[name]).is_none(), column))
            };
            (0..words.len()).filter_map(rank).min().map(|(.., column)| column)
        };
        let is_time_unit = |words: &Vec<&str>| matches!(words[..], [word] if time_unit(word).is_some());
        let time = find(TIME).or_else(|| words.iter().position(is_time_unit))?;
        let part = |letter: &str, digit: &str| {
            let is_part = |words: &Vec<&str>| {
                let name = words.concat();
                let owner = name.strip_suffix(letter).or_else(|| name.strip_suffix(digit));
                owner.is_some_and(|owner| {
                    ["q", "quat", "quaternion", "orientation", "rotation", "rot"].iter().any(|end| owner.ends_with(end))
                })
            };
            words.iter().position(is_part).or_else(|| exactly(&[letter]))
        };
        // Beside `ax`, `az` is an acceleration.
        let acceleration = exactly(&["ax"]).and(exactly(&["az"]));
        let angles = ANGLES.map(|names| find(names).filter(|&column| Some(column) != acceleration));
        let parts = [part("w", "0"), part("x", "1"), part("y", "2"), part("z", "3")];
        let rotation = match parts {
            [Some(w), Some(x), Some(y), Some(z)] if angles.contains(&None) && find(&["yaw"]).is_none() => {
                Rotation::Quaternion([w, x, y, z])
            }
            _ => Rotation::Angles(angles),
        };
        let columns = Self { headings, time, rotation, is_opentrack: false };
        let mut used = columns.used();
        used.sort_unstable();
        (used.len() > 1 && used.windows(2).all(|pair| pair[0] != pair[1])).then_some(columns)
    }

    /// The time's column, and then the rotation's.
    pub fn used(&self) -> Vec<usize> {
        let mut used = vec![self.time];
        match self.rotation {
            Rotation::Angles(angles) => used.extend(angles.into_iter().flatten()),
            Rotation::Quaternion(parts) => used.extend(parts),
        }
        used
    }

    pub fn time_unit(&self) -> Option<TimeUnit> {
        if self.is_opentrack {
            return Some(SECONDS);
        }
        let unit = |word: &&str| {
            time_unit(TIME.iter().filter_map(|name| stem(word, name)).find(|rest| !rest.is_empty()).unwrap_or(word))
        };
        words(&self.headings[self.time]).iter().rev().find_map(unit)
    }

    /// Whether the column's heading says radians or degrees, if it says either.
    pub fn is_in_radians(&self, column: usize) -> Option<bool> {
        let heading = &self.headings[column];
        let ends = |units: &[&str]| words(heading).iter().any(|word| units.iter().any(|unit| word.ends_with(unit)));
        // The German for degrees ends as radians do.
        let is_german = words(heading).contains(&"grad");
        if self.is_opentrack || is_german || heading.contains('°') || ends(&["deg", "degs", "degree", "degrees"]) {
            return Some(false);
        }
        ends(&["rad", "rads", "radian", "radians"]).then_some(true)
    }
}

fn time_unit(word: &str) -> Option<TimeUnit> {
    TIME_UNITS.iter().find(|(names, _)| names.contains(&word)).map(|&(_, unit)| unit)
}

/// If `word` is `name`, alone or run together with a unit as in `timems`, this gives the unit.
fn stem<'a>(word: &'a str, name: &str) -> Option<&'a str> {
    word.strip_prefix(name).filter(|rest| ["", "ms", "us", "ns", "deg", "rad"].contains(rest))
}

fn words(heading: &str) -> Vec<&str> {
    heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}

fn split_camel_case(line: &str) -> String {
    let mut split = String::new();
    for character in line.chars() {
        if character.is_uppercase() && split.ends_with(char::is_lowercase) {
            split.push('_');
        }
        split.push(character);
    }
    split
}
