//! Compiles the small programs in tools/ that play the peers.

use crate::workspace;
use anyhow::Result;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Mutex, PoisonError};

/// Each is compiled once in a run.
pub(super) fn compiled(compiler: &str, file: &str, libraries: &[&str]) -> Result<PathBuf> {
    static DONE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    let mut done = DONE.lock().unwrap_or_else(PoisonError::into_inner);
    let program = workspace::target()?.join(file).with_extension("");
    if !done.contains(&program) {
        let source = workspace::root().join("tools").join(file);
        workspace::run(Command::new(compiler).arg(source).arg("-O2").args(libraries).arg("-o").arg(&program))?;
        done.push(program.clone());
    }
    Ok(program)
}
