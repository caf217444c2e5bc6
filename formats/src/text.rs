//! Text as editors and spreadsheets save it. Every text format is decoded here.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::Fault;

const MAX_BYTES: u64 = 16 << 20;

pub(crate) fn read(path: &Path) -> Result<String, Fault> {
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)).map_err(Fault::reading)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Fault::new(
            format!("is over the {} MB limit for text", MAX_BYTES >> 20),
            "Check that this is the right file",
        ));
    }
    let text = decode(&bytes);
    if text.contains('\0') {
        return Err(Fault::new("is not text", "Save it as plain text or CSV"));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn decode(bytes: &[u8]) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => String::from_utf8_lossy(rest).into_owned(),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            // Western Windows spreadsheets write accents as Latin-1 does.
            Err(_) => bytes.iter().copied().map(char::from).collect(),
        },
    }
}

/// A finite number, with a decimal point or comma and either kind of minus sign.
pub(crate) fn number(cell: &str) -> Option<f32> {
    precise_number(cell).map(|number| number as f32).filter(|number| number.is_finite())
}

pub(crate) fn precise_number(cell: &str) -> Option<f64> {
    let plain = cell.replace(',', ".").replace('\u{2212}', "-");
    plain.trim().parse().ok().filter(|x: &f64| x.is_finite())
}

/// The start of something that a message quotes.
pub(crate) fn excerpt(text: &str) -> String {
    text.chars().filter(|c| !c.is_control()).take(60).collect()
}
