//! Turns a signal into an error, so that unfinished files are removed on the way out.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, ensure};
use signal_hook::consts::{SIGINT, SIGTERM};

pub struct Interruption(Arc<AtomicBool>);

impl Interruption {
    /// From here on a signal must unwind, so that unfinished files are removed.
    pub fn watch() -> Result<Self> {
        let interrupted = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&interrupted)).context("signals cannot be handled")?;
        }
        // Otherwise a limit on the file's size would kill the process, and leave the unfinished file.
        #[cfg(unix)]
        signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())
            .context("signals cannot be handled")?;
        Ok(Self(interrupted))
    }

    pub fn check(&self, output: &Path) -> Result<()> {
        ensure!(!self.0.load(Ordering::Relaxed), "{}: interrupted, so nothing was written.", output.display());
        Ok(())
    }
}
