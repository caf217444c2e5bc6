//! From a preset to its text.

use std::path::{self, Component, Path};

use auricle_dsp::{AUTO, Kind};

use super::{FileSlot, Preset, VERSION};
use crate::error::Fault;

/// Defaults are written too, so that the preset keeps its sound if a release changes one.
pub(super) fn preset(preset: &Preset, folder: &Path) -> Result<String, Fault> {
    let mut text = format!("version = {VERSION}\nname = {}\n", quoted(&preset.name));
    for FileSlot { key, chooser, is_chosen, path } in preset.files() {
        match path {
            Some(file) => text += &format!("{key} = {}\n", quoted(&stored_path(file, folder)?)),
            None if is_chosen => {
                let id = chooser.id();
                let remedy = format!("Load a {id}, or choose a built-in one");
                return Err(Fault::new(format!("`{id}` is `file`, but there is no {id} file"), remedy));
            }
            None => {}
        }
    }
    text += "\n[params]\n";
    for param in preset.params() {
        let value = preset.settings.get(param);
        let is_number = matches!(param.kind(), Kind::Number { .. }) && value != AUTO;
        let shown = if is_number { param.format(value) } else { quoted(&param.format(value)) };
        text += &format!("{} = {shown}\n", param.id());
    }
    Ok(text)
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// The path is relative for a file in or below the preset's folder, so that the two can move together.
fn stored_path(file: &Path, folder: &Path) -> Result<String, Fault> {
    let unstorable = || Fault::new(format!("the path {file:?} cannot be stored as text"), "Rename that file");
    let absolute = path::absolute(file).map_err(|_| unstorable())?;
    let whole = absolute.to_str().filter(|text| !text.contains(char::is_control)).ok_or_else(unstorable)?;
    let plain = |part| match part {
        Component::Normal(name) => name.to_str().filter(|name| !name.contains('\\')),
        _ => None,
    };
    let parts: Option<Vec<&str>> =
        absolute.strip_prefix(folder).ok().and_then(|rest| rest.components().map(plain).collect());
    Ok(match parts {
        Some(parts) if parts.is_empty() => ".".into(),
        Some(parts) => parts.join("/"),
        None => whole.into(),
    })
}
