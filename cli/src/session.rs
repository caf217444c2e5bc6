//! Runs audio through an engine into a file, as `render` and `demo` both do.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use auricle_dsp::{Bus, MAX_CHANNELS, Player, Report, prepare};
use auricle_formats::WavWriter;
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::console;
use crate::meter::Meter;
use crate::setup::Setup;

/// Audio moves in chunks of whole blocks, about this long: 24 channels of it stay in cache.
const CHUNK_FRAMES: usize = 512;
/// Endings that promise a format which is not written.
const OTHER_FORMATS: [&str; 12] =
    ["aac", "aif", "aiff", "caf", "flac", "m4a", "mka", "mp3", "mp4", "ogg", "opus", "sofa"];

pub struct Session {
    pub report: Report,
    player: Player,
    writer: WavWriter,
    output: PathBuf,
    rate: u32,
    block: usize,
    interrupted: Arc<AtomicBool>,
}

impl Session {
    /// Does everything that can fail before the first sample.
    pub fn start(setup: &Setup, bus: &Bus, rate: u32, block: usize, output: &Path) -> Result<Self> {
        let ending = output.extension().unwrap_or_default();
        let name = output.display();
        ensure!(
            !OTHER_FORMATS.iter().any(|other| ending.eq_ignore_ascii_case(other)),
            "{name}: only WAV can be written. End the name in .wav."
        );
        ensure!(output != Path::new("-"), "-: standard output cannot be written to. Name a .wav file.");
        setup.protect_from(output)?;
        let (engine, report) =
            prepare(&setup.room, bus, &setup.settings, rate, block).map_err(|error| setup.blame(error))?;

        // From here on a signal must unwind, so that the unfinished file is removed.
        let interrupted = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&interrupted)).context("signals cannot be handled")?;
        }
        let writer = WavWriter::create(output, rate, 2)?;
        Ok(Self { report, player: Player::new(engine), writer, output: output.to_owned(), rate, block, interrupted })
    }

    /// Renders what `read` gives, then the whole tail. `read` fills one buffer per channel and
    /// returns the number of frames, which falls short only at the end.
    pub fn run(
        mut self,
        expected_frames: Option<u64>,
        mut read: impl FnMut(&mut [Vec<f32>]) -> Result<usize>,
    ) -> Result<()> {
        let chunk = CHUNK_FRAMES.next_multiple_of(self.block);
        let tail = self.player.tail_frames() as u64;
        let mut inputs = vec![vec![0.0; chunk]; self.report.map.channels.len()];
        let (mut left, mut right) = (vec![0.0; chunk], vec![0.0; chunk]);
        let mut meter = Meter::new(self.rate);
        let mut progress = Progress::new(expected_frames.map(|frames| frames + tail));
        let (mut written, mut end) = (0, None);

        while end != Some(written) {
            let name = self.output.display();
            ensure!(!self.interrupted.load(Ordering::Relaxed), "{name}: interrupted, so nothing was written.");
            let filled = if end.is_none() { read(&mut inputs)? } else { 0 };
            if filled < chunk {
                inputs.iter_mut().for_each(|channel| channel[filled..].fill(0.0));
                end.get_or_insert(written + filled as u64 + tail);
            }
            self.process(&inputs, &mut left, &mut right);
            let kept = end.map_or(chunk, |end| (end - written).min(chunk as u64) as usize);
            meter.add(&left[..kept], &right[..kept]);
            self.writer.write(&[&left[..kept], &right[..kept]])?;
            written += kept as u64;
            progress.reach(written);
        }
        drop(progress);
        self.writer.finish()?;
        print_summary(&self.output, written as f64 / f64::from(self.rate), &meter);
        Ok(())
    }

    fn process(&mut self, inputs: &[Vec<f32>], left: &mut [f32], right: &mut [f32]) {
        let mut block: [&[f32]; MAX_CHANNELS] = [&[]; MAX_CHANNELS];
        for (index, (left, right)) in left.chunks_mut(self.block).zip(right.chunks_mut(self.block)).enumerate() {
            for (slot, channel) in block.iter_mut().zip(inputs) {
                *slot = &channel[index * self.block..][..self.block];
            }
            self.player.process(&block[..inputs.len()], left, right);
        }
    }
}

fn print_summary(output: &Path, seconds: f64, meter: &Meter) {
    let peak = 20.0 * meter.peak().log10();
    if peak > 0.0 {
        console::warn(format_args!(
            "the peak is above full scale: the float file holds it, but a player will clip. \
             Lower output_gain by {:.0} dB.",
            (peak + 0.5).ceil()
        ));
    }
    let levels = match meter.loudness() {
        _ if meter.peak() == 0.0 => "silent".into(),
        Some(loudness) => format!("peak {peak:.1} dBFS, loudness {loudness:.1} LUFS"),
        None => format!("peak {peak:.1} dBFS, too short or quiet for a loudness"),
    };
    console::status(format_args!("Wrote {}: {seconds:.1} s, {levels}", output.display()));
}

/// A bar on standard error, if that is a terminal and the length is known.
struct Progress {
    bar: ProgressBar,
    last_drawn: Instant,
    next_look: u64,
}

impl Progress {
    fn new(frames: Option<u64>) -> Self {
        let bar = frames.map_or_else(ProgressBar::hidden, ProgressBar::new);
        if let Ok(style) = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left") {
            bar.set_style(style);
        }
        Self { bar, last_drawn: Instant::now(), next_look: 0 }
    }

    fn reach(&mut self, frames: u64) {
        // Even a look at the clock is too dear for every chunk.
        if frames >= self.next_look {
            self.next_look = frames + 16_384;
            if self.last_drawn.elapsed() > Duration::from_millis(100) {
                self.bar.set_position(frames);
                self.last_drawn = Instant::now();
            }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
