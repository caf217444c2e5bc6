//! Finds the preset that `--preset` means.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use auricle_formats::preset::{Preset, factory, user_folder, user_presets};

/// A file, else a factory preset, else one in the user's folder; with the file that it was read from.
pub fn find(wanted: &Path) -> Result<(Preset, Option<PathBuf>)> {
    let read = |file: &Path| Ok((Preset::read(file)?, Some(file.to_owned())));
    let is_path = wanted.components().count() > 1 || wanted.extension().is_some_and(|ending| ending == "toml");
    if is_path || wanted.is_file() {
        return read(wanted);
    }
    let wanted = wanted.to_string_lossy();
    let factory = factory();
    if let Some(preset) = factory.iter().find(|preset| same_name(&preset.name, &wanted)) {
        return Ok((preset.clone(), None));
    }
    let files = user_folder().map(|folder| user_presets(&folder)).unwrap_or_default();
    let stem = |file: &PathBuf| file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let exact = files.iter().find(|file| stem(file) == wanted);
    if let Some(file) = exact.or_else(|| files.iter().find(|file| same_name(&stem(file), &wanted))) {
        return read(file);
    }
    let names: Vec<String> = factory.into_iter().map(|preset| preset.name).chain(files.iter().map(stem)).collect();
    bail!("{wanted}: is neither a file nor a preset's name. Use a preset file or one of: {}.", names.join(", "))
}

fn same_name(a: &str, b: &str) -> bool {
    let plain = |name: &str| name.to_lowercase().replace(['-', '_'], " ");
    plain(a) == plain(b)
}
