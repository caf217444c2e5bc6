//! Builds the products and runs every test on them.

use crate::workspace::{self, cargo};
use crate::{bundle, standalone};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Building and testing select the same packages and features, so nothing is compiled twice.
const SELECTION: [&str; 3] = ["--workspace", "--features", "auricle-plugin/allocation-trap,auricle-tests/products"];

pub(crate) fn run(with_standalone: bool) -> Result<()> {
    // Not `--bins`: Windows cannot replace this program while it runs.
    let targets = ["--lib", "--tests", "--bin", "auricle"];
    workspace::run(cargo("build").args(SELECTION).args(targets))?;
    let mut products =
        vec![("AURICLE_TEST_BUNDLES", bundle::for_tests()?), ("AURICLE_TEST_COMMAND", workspace::auricle()?)];
    let mut rust = cargo("test");
    rust.args(SELECTION).arg("--no-fail-fast");
    let rust = workspace::run(rust.envs(products.clone()));

    if with_standalone {
        products.push(("AURICLE_TEST_STANDALONE", standalone::for_tests()?));
    }
    let python = match python_environment() {
        Ok(python) => {
            workspace::run(Command::new(python).current_dir(workspace::root()).args(["-m", "pytest"]).envs(products))
        }
        Err(error) if env::var_os("CI").is_some_and(|value| value == "true") => {
            Err(error.context("the Python tests are required when CI=true"))
        }
        Err(error) => {
            println!("SKIPPED: the Python tests (VST3 host, outside measurements): {error:#}");
            Ok(())
        }
    };
    rust.and(python)
}

/// The interpreter of a virtual environment under `target` that has the pinned test packages.
fn python_environment() -> Result<PathBuf> {
    let folder = workspace::target()?.join("venv");
    let (system, python) = if cfg!(windows) {
        ("python", folder.join(r"Scripts\python.exe"))
    } else {
        ("python3", folder.join("bin/python"))
    };
    let requirements = workspace::root().join("tests/requirements.txt");
    let installed = folder.join("installed.txt");
    if python.exists() && same_contents(&requirements, &installed) {
        return Ok(python);
    }
    let mut create = Command::new(system);
    workspace::run(create.args(["-m", "venv"]).arg(&folder))
        .context("install Python 3.11 or later, with its venv module")?;
    let install = ["-m", "pip", "install", "--quiet", "--requirement"];
    workspace::run(Command::new(&python).args(install).arg(&requirements))
        .context("the packages in tests/requirements.txt could not be installed")?;
    workspace::copy(&requirements, &installed)?;
    Ok(python)
}

fn same_contents(a: &Path, b: &Path) -> bool {
    matches!((fs::read(a), fs::read(b)), (Ok(a), Ok(b)) if a == b)
}
