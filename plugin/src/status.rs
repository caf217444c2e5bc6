//! What an instance has to tell its user and its host.

use std::io::Write;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use auricle_dsp::{MAX_CHANNELS, Report};
use parking_lot::Mutex;

/// The answer until an engine exists. Zero would tell the host that there is no tail at all.
const PROVISIONAL_TAIL_FRAMES: u32 = 96_000;

/// The outcome of the latest load.
#[derive(Clone, Default)]
pub(crate) struct Load {
    pub busy: bool,
    /// Describes the newest engine, which an error leaves in place.
    pub report: Option<Report>,
    pub warnings: Vec<String>,
    pub error: Option<String>,
}

/// The highest magnitude since a reader last cleared it.
#[derive(Default)]
pub(crate) struct Peak(AtomicU32);

impl Peak {
    pub fn raise(&self, magnitude: f32) {
        // Non-negative floats sort as their bits do.
        self.0.fetch_max(magnitude.to_bits(), Relaxed);
    }
}

#[derive(Default)]
pub(crate) struct Status {
    /// Never locked on the audio thread.
    pub load: Mutex<Load>,
    pub input_peaks: [Peak; MAX_CHANNELS],
    pub output_peaks: [Peak; 2],
    /// A bit for each channel that has carried signal although the layout does not use it.
    pub stray_channels: AtomicU32,
    tail_frames: AtomicU32,
}

impl Status {
    pub fn tail_frames(&self) -> u32 {
        match self.tail_frames.load(Relaxed) {
            0 => PROVISIONAL_TAIL_FRAMES,
            frames => frames,
        }
    }

    pub fn set_tail_frames(&self, frames: usize) {
        let frames = frames.clamp(1, i32::MAX as usize - 1);
        self.tail_frames.store(frames as u32, Relaxed);
    }

    pub fn set_error(&self, error: Option<String>) {
        let previous = std::mem::replace(&mut self.load.lock().error, error.clone());
        if let Some(error) = error.filter(|error| Some(error) != previous.as_ref()) {
            log("error", &error);
        }
    }

    pub fn set_report(&self, report: Report, warnings: Vec<String>) {
        let previous = {
            let mut load = self.load.lock();
            load.report = Some(report);
            std::mem::replace(&mut load.warnings, warnings.clone())
        };
        for warning in warnings.iter().filter(|w| !previous.contains(w)) {
            log("warning", warning);
        }
    }

    pub fn add_warning(&self, warning: String) {
        log("warning", &warning);
        self.load.lock().warnings.push(warning);
    }
}

fn log(level: &str, message: &str) {
    // `eprintln!` would panic in a host whose standard error is closed.
    let _ = writeln!(std::io::stderr(), "Auricle: {level}: {message}");
}
