//! The parameter table, which feeds the plugin, the command, presets and the manual.

pub(crate) mod choice;
mod layouts;
mod settings;
mod table;

use std::sync::LazyLock;

pub use layouts::layout_names;
pub use settings::Settings;

use crate::error::Error;
use crate::geometry::MAX_CHANNELS;
pub use table::Response;
use table::{APPENDED_ROWS, CHANNEL_ROWS, OBJECT_ROWS, Owner, ROWS, Row};

/// The value of a number that is left to the engine.
pub const AUTO: f32 = f32::NEG_INFINITY;

/// The share of a control's travel, at its low end, that means [`AUTO`].
const AUTO_TRAVEL: f32 = 1.0 / 64.0;

const FIRST_OF_OBJECTS: usize = ROWS.len() + MAX_CHANNELS * CHANNEL_ROWS.len();
const FIRST_APPENDED: usize = FIRST_OF_OBJECTS + MAX_CHANNELS * OBJECT_ROWS.len();
const COUNT: usize = FIRST_APPENDED + APPENDED_ROWS.len();

/// One row of the parameter table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Param(usize);

/// The controls that every input channel has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChannelParam {
    /// The channel's level in dB.
    Gain,
    /// Silences the channel.
    Mute,
    /// Silences every channel that is not soloed.
    Solo,
    /// The speaker's angle from the front, in degrees to the left.
    Azimuth,
    /// The speaker's angle above ear height, in degrees.
    Elevation,
    /// The speaker's distance in metres.
    Distance,
}

/// The controls of each of the first [`MAX_CHANNELS`] objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ObjectParam {
    /// The object's angle from the front, in degrees to the left.
    Azimuth,
    /// The object's angle above ear height, in degrees.
    Elevation,
    /// The object's width, from a point at 0 to the widest at 1.
    Width,
    /// The object's distance, from the nearest at 0 to the farthest at 1. Neutral is 0.2.
    Depth,
    /// The object's level in dB.
    Gain,
    /// The send to the objects' reverb, from 0 to 1.
    Reverb,
    /// Silences the object.
    Mute,
    /// Makes the object and the next a stereo pair.
    Link,
    /// The angle between the two objects of a linked pair, in degrees.
    Spread,
}

/// The values that a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// 0 for `off`, 1 for `on`.
    Switch,
    /// A position in the list. Store the name: positions may change between releases.
    Choice(&'static [&'static str]),
    /// A number in a range.
    Number {
        /// The lowest value.
        min: f32,
        /// The highest value.
        max: f32,
        /// The step in which controls move.
        step: f32,
        /// Whether controls have a logarithmic scale.
        log: bool,
        /// Whether the value may also be [`AUTO`].
        auto: bool,
    },
}

struct Naming {
    id: String,
    name: String,
    group: String,
}

static NAMINGS: LazyLock<Vec<Naming>> = LazyLock::new(|| {
    let single = |rows: &'static [Row]| {
        rows.iter().map(|row| Naming { id: row.id.into(), name: row.name.into(), group: row.group.into() })
    };
    let numbered = |prefix: &'static str, rows: &'static [Row]| {
        (1..=MAX_CHANNELS).flat_map(move |number| {
            rows.iter().map(move |row| Naming {
                id: format!("{}{number}_{}", prefix.to_lowercase(), row.id),
                name: format!("{prefix} {number} {}", row.name),
                group: format!("{} {number}", row.group),
            })
        })
    };
    single(ROWS)
        .chain(numbered("Ch", CHANNEL_ROWS))
        .chain(numbered("Obj", OBJECT_ROWS))
        .chain(single(APPENDED_ROWS))
        .collect()
});

impl Param {
    /// Every parameter, in the order of [`Param::index`].
    pub fn all() -> impl Iterator<Item = Self> {
        (0..COUNT).map(Self)
    }

    /// The parameter with this id, in any letter case.
    pub fn from_id(id: &str) -> Option<Self> {
        Self::all().find(|param| param.id().eq_ignore_ascii_case(id))
    }

    /// A control of the input channel with this zero-based index, below [`MAX_CHANNELS`].
    pub fn channel(index: usize, control: ChannelParam) -> Self {
        Self(ROWS.len() + index.min(MAX_CHANNELS - 1) * CHANNEL_ROWS.len() + control as usize)
    }

    /// A control of the object with this zero-based index, below [`MAX_CHANNELS`].
    pub fn object(index: usize, control: ObjectParam) -> Self {
        Self(FIRST_OF_OBJECTS + index.min(MAX_CHANNELS - 1) * OBJECT_ROWS.len() + control as usize)
    }

    /// The place in [`Param::all`]. Unlike the id, it may change between releases.
    pub fn index(self) -> usize {
        self.0
    }

    /// The permanent id.
    pub fn id(self) -> &'static str {
        &NAMINGS[self.0].id
    }

    /// The name that a host shows.
    pub fn name(self) -> &'static str {
        &NAMINGS[self.0].name
    }

    /// The heading that the parameter stands under.
    pub fn group(self) -> &'static str {
        &NAMINGS[self.0].group
    }

    /// What the parameter does, in a sentence or two.
    pub fn help(self) -> &'static str {
        self.row().help
    }

    /// The unit, or an empty string.
    pub fn unit(self) -> &'static str {
        self.row().unit
    }

    /// The values that the parameter takes.
    pub fn kind(self) -> Kind {
        self.row().kind
    }

    /// The value that the parameter has until it is set.
    pub fn default_value(self) -> f32 {
        self.row().default
    }

    /// Reads a value as a person types it, with or without the unit.
    pub fn parse(self, text: &str) -> Result<f32, Error> {
        let word = text.trim().to_lowercase();
        let value = match self.kind() {
            Kind::Switch => match word.as_str() {
                "on" | "true" | "yes" | "1" => Some(1.0),
                "off" | "false" | "no" | "0" => Some(0.0),
                _ => None,
            },
            Kind::Choice(names) => {
                let word = word.replace([' ', '-'], "_");
                names.iter().position(|name| *name == word).map(|position| position as f32)
            }
            Kind::Number { auto: true, .. } if word == "auto" => Some(AUTO),
            Kind::Number { min, max, .. } => {
                let number = word.strip_suffix(&self.unit().to_lowercase()).unwrap_or(&word);
                let number = number.trim().replace('\u{2212}', "-");
                parse_decimal(&number).filter(|value| (min..=max).contains(value))
            }
        };
        value.ok_or_else(|| {
            Error::Param(format!("`{}` is no value for {}; use {}", text.trim(), self.id(), self.accepted()))
        })
    }

    /// The value as text, without the unit. [`Param::parse`] reads it back exactly.
    pub fn format(self, value: f32) -> String {
        let value = self.clamp(value);
        match self.kind() {
            Kind::Switch => if value > 0.0 { "on" } else { "off" }.into(),
            Kind::Choice(names) => names[value as usize].into(),
            Kind::Number { .. } if value == AUTO => "auto".into(),
            // Adding zero turns -0 into 0.
            Kind::Number { .. } => (value + 0.0).to_string(),
        }
    }

    /// The position of a control that shows this value, from 0 to 1.
    pub fn to_normalized(self, value: f32) -> f32 {
        let value = self.clamp(value);
        match self.kind() {
            Kind::Switch => value,
            Kind::Choice(names) => value / (names.len() - 1) as f32,
            Kind::Number { .. } if value == AUTO => 0.0,
            Kind::Number { min, max, log, auto, .. } => {
                let along = if log { (value / min).ln() / (max / min).ln() } else { (value - min) / (max - min) };
                if auto { AUTO_TRAVEL + along * (1.0 - AUTO_TRAVEL) } else { along }
            }
        }
    }

    /// The value of a control at this position from 0 to 1, rounded to the step.
    pub fn from_normalized(self, position: f32) -> f32 {
        self.clamp(match self.kind() {
            Kind::Switch => position,
            Kind::Choice(names) => position * (names.len() - 1) as f32,
            Kind::Number { auto: true, .. } if position < AUTO_TRAVEL / 2.0 => AUTO,
            Kind::Number { min, max, step, log, auto } => {
                let along = if auto { (position - AUTO_TRAVEL) / (1.0 - AUTO_TRAVEL) } else { position };
                let along = along.clamp(0.0, 1.0);
                let value = if log { min * (max / min).powf(along) } else { min + along * (max - min) };
                // Dividing by a whole number gives the float nearest to the decimal, as parsing does.
                let steps_per_unit = (1.0 / step).round();
                (value * steps_per_unit).round() / steps_per_unit
            }
        })
    }

    /// Whether it describes what is played or who listens, and not the room. Recalling a room leaves these alone.
    #[doc(hidden)]
    pub fn belongs_to_setup(self) -> bool {
        self.row().owner == Owner::Setup
    }

    /// How the sound follows a change of it.
    #[doc(hidden)]
    pub fn response(self) -> Response {
        self.row().response
    }

    /// Whether it shapes the manual FDN curves.
    pub(crate) fn is_curve(self) -> bool {
        self.response() == Response::LiveUnlessCaptured
    }

    fn clamp(self, value: f32) -> f32 {
        match self.kind() {
            _ if value.is_nan() => self.default_value(),
            Kind::Switch => value.round().clamp(0.0, 1.0),
            Kind::Choice(names) => value.round().clamp(0.0, (names.len() - 1) as f32),
            Kind::Number { auto: true, .. } if value == AUTO => AUTO,
            Kind::Number { min, max, .. } => value.clamp(min, max),
        }
    }

    fn accepted(self) -> String {
        match self.kind() {
            Kind::Switch => "on or off".into(),
            Kind::Choice(names) => format!("one of {}", names.join(", ")),
            Kind::Number { min, max, auto, .. } => {
                format!("{}{min} to {max} {}", if auto { "auto, or " } else { "" }, self.unit()).trim_end().into()
            }
        }
    }

    fn row(self) -> &'static Row {
        match self.0.checked_sub(FIRST_OF_OBJECTS) {
            Some(_) if self.0 >= FIRST_APPENDED => &APPENDED_ROWS[self.0 - FIRST_APPENDED],
            Some(place) => &OBJECT_ROWS[place % OBJECT_ROWS.len()],
            None => ROWS.get(self.0).unwrap_or_else(|| &CHANNEL_ROWS[(self.0 - ROWS.len()) % CHANNEL_ROWS.len()]),
        }
    }
}

/// Takes a decimal comma too, except where it could separate thousands, as in `1,500`.
fn parse_decimal(text: &str) -> Option<f32> {
    match text.split_once(',') {
        Some((whole, fraction)) if fraction.len() == 3 && !matches!(whole, "0" | "-0") => None,
        _ => text.replace(',', ".").parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_unique_and_defaults_survive_a_control() {
        for param in Param::all() {
            assert_eq!(Param::from_id(param.id()), Some(param));
            let default = param.default_value();
            assert_eq!(param.from_normalized(param.to_normalized(default)), default, "{}", param.id());
        }
    }

    #[test]
    fn every_control_position_survives_text_and_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for param in Param::all() {
            for position in [0.0, 1.0].into_iter().chain((0..50).map(|_| random.f32())) {
                let value = param.from_normalized(position);
                assert_eq!(param.parse(&param.format(value)), Ok(value), "{}", param.id());
                assert_eq!(param.from_normalized(param.to_normalized(value)), value, "{}", param.id());
            }
        }
    }

    #[test]
    fn typed_values_may_carry_units_and_decimal_commas() {
        assert_eq!(Param::LATE_GAIN.parse(" -3,5 dB"), Ok(-3.5));
        assert_eq!(Param::IDD.parse("Auto"), Ok(AUTO));
        assert!(Param::IDD.parse("43,000").is_err());
    }

    #[test]
    fn a_refused_value_names_what_would_do() {
        let message = Param::TAIL.parse("long").unwrap_err().to_string();
        assert!(message.contains("`long`") && message.contains("shared"), "{message}");
        assert!(Param::LATE_GAIN.parse("nan").is_err());
        assert!(Param::LATE_GAIN.parse("900").is_err());
    }
}
