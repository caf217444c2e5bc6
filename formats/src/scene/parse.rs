//! From a scene's text to its objects.

use std::ops::RangeInclusive;
use std::path::Path;

use auricle_dsp::{MAX_OBJECTS, Motion, Placement};

use super::SceneObject;
use crate::error::Fault;
use crate::toml_document::{Document, Entry, Table};

const VERSION: u32 = 1;
const MAX_SECONDS: f64 = 1e6;

/// The keys and their ranges, in the order of [`Placement::values`].
const KEYS: [(&str, RangeInclusive<f64>); 6] = [
    ("azimuth", -1e6..=1e6),
    ("elevation", -90.0..=90.0),
    ("width", 0.0..=1.0),
    ("depth", 0.0..=1.0),
    ("gain", f64::NEG_INFINITY..=40.0),
    ("reverb", 0.0..=1.0),
];

pub(super) fn objects(text: &str, folder: &Path) -> Result<Vec<SceneObject>, Fault> {
    let document = Document::parse(text)?;
    let top = document.top();
    top.iter().filter(|entry| entry.is("version")).try_for_each(|entry| entry.check_version("scene", VERSION))?;
    let mut objects = Vec::new();
    for entry in top.iter().filter(|entry| !entry.is("version")) {
        if !entry.is("object") {
            return Err(entry.fault("is not known", "Begin each object with the line [[object]]"));
        }
        for table in document.tables(entry, "[[object]]")? {
            objects.push(object(&document, &table, folder)?);
        }
    }
    match objects.len() {
        0 => Err(Fault::new("has no objects", "Add the line [[object]], and file = 'PATH' below it")),
        1..=MAX_OBJECTS => Ok(objects),
        count => Err(Fault::new(format!("has {count} objects"), format!("Keep at most {MAX_OBJECTS}"))),
    }
}

fn object(document: &Document, table: &Table, folder: &Path) -> Result<SceneObject, Fault> {
    let (mut values, mut keyframes) = (Placement::default().values(), Vec::new());
    let (mut name, mut file, mut channel) = (None, None, None);
    for entry in &table.entries {
        match entry.key.to_lowercase().as_str() {
            "name" => name = Some(entry.text()?),
            "file" => file = Some(entry.path(folder)?),
            "channel" => {
                let number = entry.text()?.parse().ok().and_then(|number: usize| number.checked_sub(1));
                channel =
                    Some(number.ok_or_else(|| entry.fault("is not a whole number above 0", "Count channels from 1"))?);
            }
            "keyframe" => keyframes = document.tables(entry, "[[object.keyframe]]")?,
            _ => set(&mut values, entry, "file, name, channel")?,
        }
    }
    let (mut motion, mut last) = (Motion::new(Placement::from_values(values)), 0.0);
    for keyframe in keyframes {
        keyframe
            .entries
            .iter()
            .filter(|entry| !entry.is("time"))
            .try_for_each(|entry| set(&mut values, entry, "time"))?;
        let Some(time) = keyframe.entries.iter().find(|entry| entry.is("time")) else {
            return Err(Fault::new(
                format!("line {}: the keyframe has no `time`", keyframe.line),
                "Give it one, in seconds",
            ));
        };
        let seconds = time.number(0.0..=MAX_SECONDS)?;
        if seconds < std::mem::replace(&mut last, seconds) {
            return Err(time.fault("is before that of the keyframe above", "Put an object's keyframes in order"));
        }
        motion.push(seconds, Placement::from_values(values));
    }
    let stem = || Some(file.as_ref()?.file_stem()?.to_string_lossy().into_owned());
    Ok(SceneObject { name: name.or_else(stem).unwrap_or_default(), file, channel, motion, line: table.line })
}

/// `others` are the further keys that may stand here.
fn set(values: &mut [f32; 6], entry: &Entry, others: &str) -> Result<(), Fault> {
    let Some(index) = KEYS.iter().position(|(key, _)| entry.is(key)) else {
        return Err(entry.fault("is not known here", &format!("Use {others}, {}", KEYS.map(|(key, _)| key).join(", "))));
    };
    values[index] = entry.number(KEYS[index].1.clone())? as f32;
    Ok(())
}
