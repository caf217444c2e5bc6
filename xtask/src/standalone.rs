//! Builds the application. It is kept apart from the bundles, which must load where ALSA is not installed.

use crate::workspace::{self, cargo, copy, run};
use anyhow::{Context, Result};
use std::env::consts;
use std::path::PathBuf;
use std::process::Command;

const NAME: &str = "auricle-standalone";

pub(crate) fn file_name() -> String {
    format!("{NAME}{}", consts::EXE_SUFFIX)
}

pub(crate) fn check_requirements() -> Result<()> {
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    run(Command::new("pkg-config").args(["--exists", "alsa", "jack"]))
        .with_context(|| format!("{NAME} needs pkg-config, libasound2-dev and libjack-jackd2-dev"))
}

pub(crate) fn for_users() -> Result<PathBuf> {
    build("auricle-plugin/standalone")
}

/// With the allocation trap, in a folder that nothing ships from.
pub(crate) fn for_tests() -> Result<PathBuf> {
    let trapped = workspace::target()?.join("trapped").join(file_name());
    copy(&build("auricle-plugin/standalone,auricle-plugin/allocation-trap")?, &trapped)?;
    Ok(trapped)
}

fn build(features: &str) -> Result<PathBuf> {
    check_requirements()?;
    run(cargo("build").args(workspace::PRODUCTS).args(["--bin", NAME, "--features", features]))?;
    Ok(workspace::target()?.join("release").join(file_name()))
}
