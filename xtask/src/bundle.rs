//! Wraps the plugin library as VST3 and CLAP bundles.

use crate::workspace::{self, cargo, copy, remove, run};
use anyhow::Result;
use std::env::{self, consts};
use std::path::{Path, PathBuf};

const PACKAGE: &str = "auricle-plugin";
pub(crate) const VST3: &str = "Auricle.vst3";
pub(crate) const CLAP: &str = "Auricle.clap";

/// Builds the plugins that ship, and returns the folder that holds them.
pub(crate) fn for_users() -> Result<PathBuf> {
    run(cargo("build").args(workspace::PRODUCTS).args(["--lib", "--bin", "auricle"]))?;
    wrap(&workspace::target()?)
}

/// Bundles the library just built with the allocation trap, in a folder that nothing ships from.
pub(crate) fn for_tests() -> Result<PathBuf> {
    let target = workspace::target()?;
    let staging = target.join("trapped");
    let library = format!("release/{}auricle_plugin{}", consts::DLL_PREFIX, consts::DLL_SUFFIX);
    copy(&target.join(&library), &staging.join(&library))?;
    wrap(&staging)
}

fn wrap(target: &Path) -> Result<PathBuf> {
    let bundles = target.join("bundled");
    remove(&bundles)?;
    // The bundler reads bundler.toml from the current folder.
    env::set_current_dir(workspace::root())?;
    nice_plug_xtask::bundle(target, PACKAGE, &["--release".to_owned()], false)?;
    Ok(bundles)
}
