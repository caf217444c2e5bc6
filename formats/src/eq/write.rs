//! Fitted filters for other equalisers.

use std::fmt::Write;
use std::path::Path;

use auricle_dsp::{Correction, EqShape, Equaliser};

use crate::WavWriter;
use crate::error::Error;
use crate::pending_file::write_whole;

/// Writes the whole file or nothing. By the path's ending it is CamillaDSP's YAML, a minimum-phase FIR at `rate` as
/// WAV, or else [`parametric_text`]. The two kinds of text hold the preamp and the filters only.
pub fn write_equaliser(equaliser: &Equaliser, path: &Path, rate: u32) -> Result<(), Error> {
    let text = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("wav") => return write_fir(equaliser, path, rate),
        Some("yml" | "yaml") => camilla(equaliser),
        _ => parametric_text(equaliser),
    };
    write_whole(path, text.as_bytes()).map_err(|fault| fault.at(path))
}

/// The preamp and the filters as Equalizer APO and AutoEq write them.
pub fn parametric_text(equaliser: &Equaliser) -> String {
    let mut text = String::new();
    for (name, _, correction) in parts(equaliser) {
        if !name.is_empty() {
            _ = writeln!(text, "Channel: {name}");
        }
        _ = writeln!(text, "Preamp: {:.1} dB", correction.preamp_db);
        for (filter, number) in correction.filters.iter().zip(1..) {
            let (kind, _, has_gain) = names(filter.shape);
            let gain = if has_gain { format!(" Gain {:.2} dB", filter.gain_db) } else { String::new() };
            _ = writeln!(text, "Filter {number}: ON {kind} Fc {} Hz{gain} Q {:.3}", filter.hz, filter.q);
        }
    }
    text
}

/// The `filters` and `pipeline` sections of a configuration for CamillaDSP 3.
fn camilla(equaliser: &Equaliser) -> String {
    let (mut filters, mut pipeline) = (String::from("filters:\n"), String::from("pipeline:\n"));
    for (name, channels, correction) in parts(equaliser) {
        _ = writeln!(
            filters,
            "  preamp{name}:\n    type: Gain\n    parameters:\n      gain: {:.1}",
            correction.preamp_db
        );
        _ = writeln!(pipeline, "  - type: Filter\n    channels: {channels}\n    names:\n      - preamp{name}");
        for (filter, number) in correction.filters.iter().zip(1..) {
            let (_, kind, has_gain) = names(filter.shape);
            _ = writeln!(filters, "  filter{name}{number}:\n    type: Biquad\n    parameters:\n      type: {kind}");
            _ = writeln!(filters, "      freq: {:.1}\n      q: {:.3}", filter.hz, filter.q);
            if has_gain {
                _ = writeln!(filters, "      gain: {:.2}", filter.gain_db);
            }
            _ = writeln!(pipeline, "      - filter{name}{number}");
        }
    }
    filters + &pipeline
}

fn write_fir(equaliser: &Equaliser, path: &Path, rate: u32) -> Result<(), Error> {
    crate::audio::check_rate(rate).map_err(|fault| fault.at(path))?;
    let mut ears = [&equaliser.left, &equaliser.right].map(|correction| correction.impulse_response(1.0, rate));
    let length = ears[0].len().max(ears[1].len());
    ears.iter_mut().for_each(|ear| ear.resize(length, 0.0));
    let mut writer = WavWriter::create(path, rate, 2)?;
    writer.write(&[&ears[0], &ears[1]])?;
    writer.finish()
}

/// Each distinct correction, with its ear's letter and its channels.
fn parts(Equaliser { left, right }: &Equaliser) -> Vec<(&'static str, &'static str, &Correction)> {
    if left == right { vec![("", "[0, 1]", left)] } else { vec![("L", "[0]", left), ("R", "[1]", right)] }
}

/// A shape's names in Equalizer APO and in CamillaDSP, and whether it has a gain.
fn names(shape: EqShape) -> (&'static str, &'static str, bool) {
    match shape {
        EqShape::LowShelf => ("LSC", "Lowshelf", true),
        EqShape::HighShelf => ("HSC", "Highshelf", true),
        EqShape::Notch => ("NO", "Notch", false),
        EqShape::LowPass => ("LPQ", "Lowpass", false),
        EqShape::HighPass => ("HPQ", "Highpass", false),
        _ => ("PK", "Peaking", true),
    }
}
