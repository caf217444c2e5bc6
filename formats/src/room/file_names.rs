//! The direction that a response's file name gives.

use auricle_dsp::{Direction, Speaker};

use super::speaker_names;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Place {
    At(Direction),
    /// The angle depends on which other speakers the set has.
    Named(Speaker),
}

/// Forms with numbers come first, as a stray `L` or `C` is common in any name.
pub(super) fn place(stem: &str) -> Option<Place> {
    let name = stem.to_lowercase();
    let pointed = with_decimal_points(&name);
    let forms: [fn(&str) -> Option<Direction>; 5] = [ash_angles, spelled_angles, degrees, ircam_angles, kemar_angles];
    let direction = bs2051_label(&name).or_else(|| forms.iter().find_map(|form| form(&pointed)));
    match direction {
        Some(direction) => Some(Place::At(direction)),
        None => speaker_names::find(&name).map(Place::Named),
    }
}

/// A comma between digits is a decimal comma, as in SADIE II's `azi_40,5_ele_0,0`.
fn with_decimal_points(name: &str) -> String {
    let is_digit = |c: char| c.is_ascii_digit();
    let is_decimal = |at: usize| name[..at].ends_with(is_digit) && name[at + 1..].starts_with(is_digit);
    name.char_indices().map(|(at, c)| if c == ',' && is_decimal(at) { '.' } else { c }).collect()
}

/// The name from the start of each of its words on.
fn word_starts(name: &str) -> impl Iterator<Item = &str> {
    let starts = name.char_indices().map(|(at, _)| at);
    starts.filter(|&at| !name[..at].ends_with(char::is_alphanumeric)).map(|at| &name[at..])
}

/// The angle that `text` starts with, and what follows it.
fn leading_angle(text: &str) -> Option<(f32, &str)> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let angle: f32 = text[..text.len() - rest.len()].parse().ok()?;
    (angle.abs() <= 360.0).then_some((angle, rest))
}

/// `M+030`: a layer, a sign and three digits.
fn bs2051_label(name: &str) -> Option<Direction> {
    const LAYERS: [(&str, f32); 5] = [("b", -30.0), ("m", 0.0), ("u", 30.0), ("uh", 45.0), ("t", 90.0)];
    word_starts(name).find_map(|word| {
        LAYERS.iter().find_map(|&(layer, elevation)| {
            let angle = word.strip_prefix(layer)?;
            let (azimuth, rest) = leading_angle(angle)?;
            let is_label = angle.starts_with(['+', '-']) && angle.len() - rest.len() == 4;
            is_label.then(|| Direction::new(azimuth, elevation))
        })
    })
}

/// `E0_A-30`, whose azimuth counts to the right.
fn ash_angles(name: &str) -> Option<Direction> {
    word_starts(name).find_map(|word| {
        let (elevation, rest) = leading_angle(word.strip_prefix('e')?)?;
        let (azimuth, _) = leading_angle(rest.strip_prefix("_a")?)?;
        Some(Direction::new(0.0 - azimuth, elevation))
    })
}

/// IRCAM's `T030_P345`, whose elevation counts on from 360 below the horizon.
fn ircam_angles(name: &str) -> Option<Direction> {
    word_starts(name).find_map(|word| {
        let (azimuth, rest) = leading_angle(word.strip_prefix('t')?)?;
        let (elevation, end) = leading_angle(rest.strip_prefix("_p")?)?;
        // Both angles have three digits, which tells them from a take and a position.
        let is_padded = word.len() - end.len() >= "t000_p000".len();
        is_padded.then(|| Direction::new(azimuth, if elevation > 180.0 { elevation - 360.0 } else { elevation }))
    })
}

/// MIT's `H-10e030a`, whose azimuth counts to the right.
fn kemar_angles(name: &str) -> Option<Direction> {
    let (elevation, rest) = leading_angle(name.strip_prefix('h')?)?;
    let (azimuth, rest) = leading_angle(rest.strip_prefix('e')?)?;
    (rest == "a").then(|| Direction::new(0.0 - azimuth, elevation))
}

/// `az30_el15`, `azi_30_ele_15` or `azimuth=30`.
fn spelled_angles(name: &str) -> Option<Direction> {
    let angle = |keys: [&str; 4]| {
        word_starts(name).find_map(|word| {
            let rest = keys.iter().find_map(|key| word.strip_prefix(key))?;
            Some(leading_angle(rest.trim_start_matches(['_', '=', ' ']))?.0)
        })
    };
    let azimuth = angle(["azimuth", "azim", "azi", "az"])?;
    let elevation = angle(["elevation", "elev", "ele", "el"]).unwrap_or(0.0);
    Some(Direction::new(azimuth, elevation))
}

/// `-30deg`: an azimuth at ear height.
fn degrees(name: &str) -> Option<Direction> {
    word_starts(name).find_map(|word| {
        let (azimuth, rest) = leading_angle(word)?;
        (rest.starts_with("deg") || rest.starts_with('°')).then(|| Direction::new(azimuth, 0.0))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_give_their_places() {
        let at = |azimuth, elevation| Some(Place::At(Direction::new(azimuth, elevation)));
        let named = |speaker| Some(Place::Named(speaker));
        for (name, expected) in [
            ("Studio_LR_U-135", at(-135.0, 30.0)),
            ("uh+180", at(180.0, 45.0)),
            ("BRIR_R02_P1_E15_A-30", at(30.0, 15.0)),
            ("hall_0_89s_-10deg_16k", at(-10.0, 0.0)),
            ("azi_22.5_ele_-15", at(22.5, -15.0)),
            ("Salle à côté - Top Front Left", named(Speaker::TopFrontLeft)),
            ("Room C_Ls", named(Speaker::SideLeft)),
            ("FrontRight", named(Speaker::FrontRight)),
            ("azi_40,5_ele_-35,3", at(40.5, -35.3)),
            ("az30,el15", at(30.0, 15.0)),
            ("22,5deg", at(22.5, 0.0)),
            ("IRC_1002_C_R0195_T330_P345", at(-30.0, -15.0)),
            ("H-10e030a", at(-30.0, -10.0)),
            ("FL_t1_p2", named(Speaker::FrontLeft)),
            ("room-001", None),
            ("take_m+30", None),
        ] {
            assert_eq!(place(name), expected, "{name}");
        }
    }
}
