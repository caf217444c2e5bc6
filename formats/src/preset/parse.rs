//! From a preset's text to its values.

use std::path::Path;

use auricle_dsp::internal::{HeadChoice, RoomChoice};
use auricle_dsp::{Param, Settings};
use toml::de::DeValue;

use super::{FileSlot, Preset, VERSION, is_left_alone};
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

    for FileSlot { key, chooser, is_chosen, path } in preset.files() {
        if let Some(index) = named.iter().position(|&param| param == chooser)
            && is_chosen
            && path.is_none()
        {
            return Err(params[index].fault("names no file", &format!("Add {key} = 'PATH' above [params]")));
        }
    }
    // Naming a file chooses it, unless the preset says otherwise.
    if preset.room_file.is_some() && !named.contains(&Param::ROOM) {
        preset.settings.choose(RoomChoice::File);
    }
    if preset.head_file.is_some() && !named.contains(&Param::HEAD) {
        preset.settings.choose(HeadChoice::File);
    }
    Ok(preset)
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
        preset
            .settings
            .set_text(param.id(), &entry.text()?)
            .map_err(|error| Fault::new(format!("line {}: {error}", entry.line), "Correct the value"))?;
        named.push(param);
    }
    let is_implied = |param: &Param| *param == Param::HEAD && preset.head_file.is_some();
    let is_reset = |param: &Param| {
        named.contains(param) && !is_implied(param) && preset.settings.get(*param) == param.default_value()
    };
    preset.setup_resets = Param::all().filter(|&param| is_left_alone(param)).filter(is_reset).collect();
    Ok(named)
}
