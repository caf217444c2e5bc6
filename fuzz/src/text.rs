//! The input's first byte says which kind of text the rest is.

use std::fs;
use std::path::Path;

use auricle_dsp::Param;
use auricle_formats::WavWriter;
use auricle_formats::preset::Preset;

pub fn run(input: &[u8], folder: &Path) {
    match input {
        [b'd', text @ ..] => directions(text, folder),
        [b'n', text @ ..] => file_names(&String::from_utf8_lossy(text), folder),
        [b'p', text @ ..] => preset(text, folder),
        [b'v', text @ ..] => parameter_value(&String::from_utf8_lossy(text)),
        _ => {}
    }
}

fn write_response(path: &Path) {
    // The file system refuses some names.
    let _ = WavWriter::create(path, 48_000, 2).and_then(|mut writer| {
        writer.write(&[&[1.0], &[0.5]])?;
        writer.finish()
    });
}

/// Keeps generated names inside the scratch folder.
fn may_leave_folder(text: &[u8]) -> bool {
    text.iter().any(|byte| b"/\\:".contains(byte))
}

fn directions(text: &[u8], folder: &Path) {
    if may_leave_folder(text) {
        return;
    }
    for name in ["a.wav", "é b.wav"] {
        write_response(&folder.join(name));
    }
    fs::write(folder.join("directions.csv"), text).unwrap();
    crate::load_room(folder);
}

fn file_names(text: &str, folder: &Path) {
    for stem in text.lines().take(4).filter(|stem| !may_leave_folder(stem.as_bytes())) {
        write_response(&folder.join(format!("{stem}.wav")));
    }
    crate::load_room(folder);
}

fn preset(text: &[u8], folder: &Path) {
    let path = folder.join("preset.toml");
    fs::write(&path, text).unwrap();
    let Ok(preset) = Preset::read(&path) else { return };
    if preset.write(&path).is_ok() {
        assert_eq!(Preset::read(&path).unwrap(), preset);
    }
}

fn parameter_value(text: &str) {
    let (id, text) = text.split_once('=').unwrap_or((text, ""));
    let Some(param) = Param::from_id(id) else { return };
    let Ok(value) = param.parse(text) else { return };
    assert_eq!(param.parse(&param.format(value)).unwrap(), value);
    assert!((0.0..=1.0).contains(&param.to_normalized(value)));
}
