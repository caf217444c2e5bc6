//! From a preset's text to its values.

use std::path::Path;

use auricle_dsp::{Param, Settings};
use toml::de::DeValue;

use super::{Preset, VERSION, belongs_to_setup};
use crate::error::Fault;
use crate::toml_document::{Document, Entry};

pub(super) fn preset(text: &str, default_name: &str, folder: &Path) -> Result<Preset, Fault> {
    let document = Document::parse(text)?;
    let top = document.top();
    let unmarked = || {
        Fault::new(
            "has no `version`, so it is not an Auricle preset",
            format!("Begin the file with version = {VERSION}"),
        )
    };
    top.iter().find(|entry| entry.key == "version").ok_or_else(unmarked)?.check_version("preset", VERSION)?;

    let mut preset = Preset::new(default_name, Settings::default());
    let mut params = Vec::new();
    for entry in &top {
        match (entry.key, entry.value) {
            ("version", _) => {}
            ("name", _) => preset.name = entry.text()?,
            ("room_file", _) => preset.room_file = Some(entry.path(folder)?),
            ("head_file", _) => preset.head_file = Some(entry.path(folder)?),
            ("params", DeValue::Table(table)) => params = document.entries(table),
            (key, _) if Param::from_id(key).is_some() => {
                return Err(entry.fault("is a parameter", "Move it below the line [params]"));
            }
            _ => return Err(entry.fault("is not known", "Use version, name, room_file, head_file and [params]")),
        }
    }
    let named = set_params(&mut preset, &params)?;

    let mut settings = preset.settings.clone();
    for (key, chooser, file) in preset.files() {
        match (file, named.iter().position(|&param| param == chooser)) {
            (Some(_), None) => settings.set(chooser, chooser.parse("file").expect("a choice of room and head")),
            (None, Some(index)) if settings.choice(chooser) == "file" => {
                return Err(params[index].fault("names no file", &format!("Add {key} = 'PATH' above [params]")));
            }
            _ => {}
        }
    }
    Ok(Preset { settings, ..preset })
}

/// Returns the parameter of each entry.
fn set_params(preset: &mut Preset, entries: &[Entry]) -> Result<Vec<Param>, Fault> {
    let mut named = Vec::new();
    for entry in entries {
        let param = Param::from_id(entry.key).ok_or_else(|| match entry.key {
            "name" | "room_file" | "head_file" => entry.fault("is no parameter", "Move it above the line [params]"),
            _ => entry.fault("is no parameter", "`auricle params` lists the ids"),
        })?;
        if named.contains(&param) {
            return Err(entry.fault("is set twice", "Remove one of the lines"));
        }
        let value = param
            .parse(&entry.text()?)
            .map_err(|error| Fault::new(format!("line {}: {error}", entry.line), "Correct the value"))?;
        preset.settings.set(param, value);
        named.push(param);
    }
    let is_implied = |param: &Param| *param == Param::HEAD && preset.head_file.is_some();
    let is_reset = |param: &Param| {
        named.contains(param) && !is_implied(param) && preset.settings.get(*param) == param.default_value()
    };
    preset.setup_resets = Param::all().filter(|&param| belongs_to_setup(param)).filter(is_reset).collect();
    Ok(named)
}
