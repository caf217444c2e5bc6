//! Equalizer APO's configuration, as far as it describes an equaliser.

use auricle_dsp::{Correction, Curve, EqFilter, EqShape, Equaliser};

use super::LoadedEqualiser;
use crate::error::Fault;
use crate::text;

const EXAMPLE: &str = "Write it as `Filter 1: ON PK Fc 100 Hz Gain -3 dB Q 1.4`";
/// Skipping these would change the sound. Any other unknown line is a title or a note.
const UNSUPPORTED: [&str; 7] = ["include", "convolution", "copy", "delay", "if", "vstplugin", "loudnesscorrection"];
/// Filters from here up cannot be built at the rate that defines their shape.
const NYQUIST_HZ: f32 = 24_000.0;

pub(super) fn parse(configuration: &str) -> Result<LoadedEqualiser, Fault> {
    let mut ears = [Correction::default(), Correction::default()];
    let mut chosen = [true; 2];
    let mut warnings = Vec::new();
    let mut has_commands = false;
    for (line, number) in configuration.lines().zip(1..) {
        let line = line.split('#').next().unwrap_or_default().replace('"', "").to_lowercase();
        let Some((command, rest)) = line.split_once(':') else { continue };
        let fault = |cause: String, remedy: &str| Fault::new(format!("line {number}: {cause}"), remedy);
        let words: Vec<&str> = rest.split_whitespace().collect();
        let corrections = ears.iter_mut().zip(chosen).filter_map(|(ear, is_chosen)| is_chosen.then_some(ear));
        match command.trim().trim_end_matches(|c: char| c.is_ascii_digit() || c.is_whitespace()) {
            "preamp" => {
                let db = words.first().and_then(|word| amount(word)).filter(|db| db.abs() <= 120.0);
                let db = db.ok_or_else(|| fault("the preamp is no gain".into(), "Write it as `Preamp: -6 dB`"))?;
                corrections.for_each(|correction| correction.preamp_db += db);
            }
            "filter" => match filter(&words).map_err(|cause| fault(cause, EXAMPLE))? {
                Some(filter) if filter.hz >= NYQUIST_HZ => {
                    warnings.push(format!(
                        "line {number}: the filter at {} Hz is above hearing, and is skipped",
                        filter.hz
                    ));
                }
                Some(filter) => {
                    filter.check().map_err(|cause| fault(cause, "Correct the filter, or switch it OFF"))?;
                    corrections.for_each(|correction| correction.filters.push(filter));
                }
                None => {}
            },
            "graphiceq" => {
                let curve =
                    graphic(rest).map_err(|cause| fault(cause, "Write it as `GraphicEQ: 20 -1; 100 0; 1000 2`"))?;
                for correction in corrections {
                    if correction.curve.replace(curve.clone()).is_some() {
                        return Err(fault("an ear has a second GraphicEQ".into(), "Keep one of them"));
                    }
                }
            }
            "channel" => {
                let names = |names: [&str; 3]| words.iter().any(|word| names.contains(&word.trim_matches(',')));
                chosen = [names(["l", "1", "all"]), names(["r", "2", "all"])];
                continue;
            }
            name if UNSUPPORTED.contains(&name) => {
                return Err(fault(
                    format!("`{name}` is not supported"),
                    "Keep only Preamp, Filter, GraphicEQ and Channel",
                ));
            }
            name if words.contains(&"fc") => {
                return Err(fault(format!("`{}` is not `Filter`", text::excerpt(name)), EXAMPLE));
            }
            _ => continue,
        }
        has_commands = true;
    }
    if !has_commands {
        let lines = configuration.trim_end().lines().count().max(1);
        let remedy = "Give a ParametricEQ, GraphicEQ or FIR file; `auricle eq fit` makes one from a measurement";
        return Err(Fault::new(
            format!("there is no Filter, GraphicEQ or Preamp up to its end at line {lines}"),
            remedy,
        ));
    }
    let [left, right] = ears;
    Ok(LoadedEqualiser { equaliser: Equaliser { left, right }, warnings })
}

/// Reads a number, which may have its unit attached.
fn amount(word: &str) -> Option<f32> {
    text::number(word.trim_end_matches([',', ';']).trim_end_matches("db").trim_end_matches("hz"))
}

/// Reads the words after `Filter:`. A filter that is off gives `None`.
fn filter(words: &[&str]) -> Result<Option<EqFilter>, String> {
    let (kind, rest) = match words {
        ["off", ..] | ["on", "none", ..] | ["on"] | [] => return Ok(None),
        ["on", kind, rest @ ..] => (*kind, rest),
        _ => return Err("a filter begins with ON or OFF".into()),
    };
    let after = |key: &str| rest.iter().position(|word| *word == key).map(|at| &rest[at + 1..]);
    let value = |key: &str, name: &str| {
        let word = after(key).map(|words| words.first().copied().unwrap_or_default());
        word.map(|word| amount(word).ok_or_else(|| format!("the {name} \"{}\" is not a number", text::excerpt(word))))
            .transpose()
    };
    let shape = match kind {
        "pk" | "peq" | "modal" => EqShape::Peak,
        "ls" | "lsc" | "lsq" => EqShape::LowShelf,
        "hs" | "hsc" | "hsq" => EqShape::HighShelf,
        "lp" | "lpq" => EqShape::LowPass,
        "hp" | "hpq" => EqShape::HighPass,
        "no" => EqShape::Notch,
        _ => {
            return Err(format!(
                "the type {} is not one of PK, LSC, HSC, LP, HP and NO",
                text::excerpt(&kind.to_uppercase())
            ));
        }
    };
    let hz = value("fc", "frequency")?.ok_or("the frequency Fc is missing")?;
    let hz = match after("fc").unwrap_or_default() {
        [_, "khz", ..] => 1000.0 * hz,
        // REW groups thousands, and no filter is tuned to a thousandth of a hertz below 24 Hz.
        [word, ..] if hz < 24.0 && word.rsplit_once([',', '.']).is_some_and(|(_, digits)| digits.len() == 3) => {
            (1000.0 * hz).round()
        }
        _ => hz,
    };
    let gain_db = match (value("gain", "gain")?, shape) {
        (None, EqShape::Peak | EqShape::LowShelf | EqShape::HighShelf) => return Err("the Gain is missing".into()),
        (gain, _) => gain.unwrap_or(0.0),
    };
    let q = match (value("q", "Q")?, value("oct", "bandwidth")?, shape) {
        (Some(q), ..) => q,
        (_, Some(octaves), _) => 0.5 / (octaves * std::f32::consts::LN_2 / 2.0).sinh(),
        (.., EqShape::Peak) => return Err("the Q is missing".into()),
        (.., EqShape::Notch) => 30.0,
        (.., EqShape::LowPass | EqShape::HighPass) => std::f32::consts::FRAC_1_SQRT_2,
        _ => {
            // Q follows from the shelf slope S of the Audio EQ Cookbook, where S = 1 is 12 dB an octave.
            let slope = rest.first().and_then(|word| amount(word)).map_or(0.9, |db| db / 12.0);
            let a = 10f32.powf(gain_db / 40.0);
            ((a + 1.0 / a) * (1.0 / slope - 1.0) + 2.0).powf(-0.5)
        }
    };
    Ok(Some(EqFilter { shape, hz, gain_db, q }))
}

fn graphic(bands: &str) -> Result<Curve, String> {
    let point = |band: &str| match band.split_whitespace().map(amount).collect::<Vec<_>>()[..] {
        [Some(hz), Some(db)] => Ok([hz, db]),
        _ => Err(format!("\"{}\" is not a frequency and a gain", text::excerpt(band.trim()))),
    };
    let points = bands.split(';').filter(|band| !band.trim().is_empty()).map(point).collect::<Result<_, _>>()?;
    Curve::new(points).map_err(|error| error.to_string())
}
