//! Builds the products and runs every test on them.

use crate::workspace::{self, cargo};
use crate::{bundle, standalone};
use anyhow::Result;
use std::env;
use std::process::Command;

/// Building and testing select the same packages and features, so nothing is compiled twice.
const SELECTION: [&str; 3] = ["--workspace", "--features", "auricle-plugin/allocation-trap,auricle-tests/products"];

pub(crate) fn run(with_standalone: bool) -> Result<()> {
    // Not `--bins`: Windows cannot replace this program while it runs.
    let targets = ["--lib", "--tests", "--bin", "auricle"];
    workspace::run(cargo("build").args(SELECTION).args(targets))?;
    let mut products =
        vec![("AURICLE_TEST_BUNDLES", bundle::for_tests()?), ("AURICLE_TEST_COMMAND", workspace::auricle()?)];
    let python = crate::python::environment("venv", "tests/requirements.txt");
    products.extend(python.iter().map(|python| ("AURICLE_TEST_PYTHON", python.clone())));
    let mut rust = cargo("test");
    rust.args(SELECTION).arg("--no-fail-fast");
    let rust = workspace::run(rust.envs(products.clone()));

    if with_standalone {
        products.push(("AURICLE_TEST_STANDALONE", standalone::for_tests()?));
    }
    let python = match python {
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
