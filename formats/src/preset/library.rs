//! The presets that come with Auricle, and where a user's own are kept.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::{Preset, parse};

macro_rules! embedded {
    ($($stem:literal),*) => {
        [$(include_str!(concat!("../../../assets/presets/", $stem, ".toml"))),*]
    };
}

/// The built-in presets, in the order of a menu. The first is the default sound.
pub fn factory() -> Vec<Preset> {
    let texts = embedded![
        "studio",
        "near-field",
        "dry-studio",
        "dialogue-booth",
        "living-room",
        "cinema",
        "concert-hall",
        "synthetic-room",
        "anechoic"
    ];
    texts.into_iter().filter_map(|text| parse::preset(text, "", Path::new("")).ok()).collect()
}

/// The folder for this user's presets, which may not exist yet. `None` if the user has no home.
pub fn user_folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    Some(if cfg!(windows) {
        variable("APPDATA")?.join("Auricle").join("Presets")
    } else if cfg!(target_os = "macos") {
        env::home_dir()?.join("Library/Application Support/Auricle/Presets")
    } else {
        variable("XDG_CONFIG_HOME").or_else(|| Some(env::home_dir()?.join(".config")))?.join("auricle/presets")
    })
}

/// The visible `.toml` files in a folder, in alphabetical order. A missing folder has none.
pub fn user_presets(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut files: Vec<PathBuf> = entries
        .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")) && path.is_file())
        .collect();
    files.sort_by_cached_key(|path| path.with_extension("").to_string_lossy().to_lowercase());
    files
}
