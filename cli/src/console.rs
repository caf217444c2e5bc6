//! Everything that the command prints. Unlike `println!`, none of it panics on a closed pipe.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, ensure};
use auricle::Error;
use auricle::internal::require_wav;

static AUDIO_ON_STDOUT: AtomicBool = AtomicBool::new(false);

/// Checks that WAV may go to `output`. If that is standard output, status lines keep out of it from now on.
pub fn claim_wav(output: &Path) -> Result<()> {
    require_wav(output)?;
    if output == Path::new("-") {
        ensure!(!io::stdout().is_terminal(), "-: standard output is a terminal. Pipe it on, or name a .wav file.");
        AUDIO_ON_STDOUT.store(true, Ordering::Relaxed);
    }
    Ok(())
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

pub fn warn_all(warnings: &[String]) {
    for warning in warnings {
        warn(warning);
    }
}

pub fn fail(error: &anyhow::Error) {
    let _ = match error.downcast_ref().and_then(in_terms_of_options) {
        Some(message) => writeln!(io::stderr(), "error: {message}"),
        None => writeln!(io::stderr(), "error: {error:#}"),
    };
}

/// Rewords those errors of the library that an option mends.
fn in_terms_of_options(error: &Error) -> Option<&'static str> {
    Some(match error {
        Error::NoRoomFile => "room=file names no file. Use --room PATH.",
        Error::NoHeadFile => "head=file names no file. Use --head FILE.sofa.",
        Error::NoSideFile => "mode=downmix names no side file. Use --objects MIX.objects.",
        Error::EqualiserOnLoudspeakers => "--eq: corrects headphones only. Leave it out for loudspeakers.",
        _ => return None,
    })
}
