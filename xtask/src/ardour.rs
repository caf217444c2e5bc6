//! Plays the plugin in Ardour, and compares the exported master with the command's render.

use crate::{bundle, python, workspace};
use anyhow::Result;
use std::process::Command;

pub(crate) fn run() -> Result<()> {
    let vst3 = bundle::for_users()?.join("Auricle.vst3");
    let python = python::environment("venv", "tests/requirements.txt")?;
    let script = workspace::root().join("tools/ardour_check.py");
    workspace::run(Command::new(python).arg(script).arg(workspace::auricle()?).arg(vst3))
}
