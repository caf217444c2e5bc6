//! Virtual environments under `target`.

use crate::workspace;
use anyhow::{Context, Result};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The interpreter of the environment in the folder `name`, with the packages of a requirements file.
pub(crate) fn environment(name: &str, list: &str) -> Result<PathBuf> {
    let folder = workspace::target()?.join(name);
    let (system, python) = if cfg!(windows) {
        ("python", folder.join(r"Scripts\python.exe"))
    } else {
        ("python3", folder.join("bin/python"))
    };
    let requirements = workspace::root().join(list);
    let installed = folder.join("installed.txt");
    if python.exists() && same_contents(&requirements, &installed) {
        return Ok(python);
    }
    let mut create = Command::new(system);
    workspace::run(create.args(["-m", "venv"]).arg(&folder))
        .context("install Python 3.11 or later, with its venv module")?;
    let install = ["-m", "pip", "install", "--quiet", "--requirement"];
    workspace::run(Command::new(&python).args(install).arg(&requirements))
        .with_context(|| format!("the packages in {list} could not be installed"))?;
    workspace::copy(&requirements, &installed)?;
    Ok(python)
}

fn same_contents(a: &Path, b: &Path) -> bool {
    matches!((fs::read(a), fs::read(b)), (Ok(a), Ok(b)) if a == b)
}
