//! Everything that the command prints. Unlike `println!`, none of it panics on a closed pipe.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};

static AUDIO_ON_STDOUT: AtomicBool = AtomicBool::new(false);

/// Sends status lines to standard error from now on.
pub fn leave_stdout_to_audio() {
    AUDIO_ON_STDOUT.store(true, Ordering::Relaxed);
}

/// Prints what the user asked for. A reader that stops early, as `head` does, is no failure.
pub fn answer(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("standard output cannot be written"),
    }
}

/// Prints a line about work whose result is a file, and which goes on if nobody reads it.
pub fn status(text: impl Display) {
    let _ = if AUDIO_ON_STDOUT.load(Ordering::Relaxed) {
        writeln!(io::stderr(), "{text}")
    } else {
        writeln!(io::stdout(), "{text}")
    };
}

pub fn warn(text: impl Display) {
    let _ = writeln!(io::stderr(), "warning: {text}");
}

pub fn fail(error: &anyhow::Error) {
    let _ = writeln!(io::stderr(), "error: {error:#}");
}
