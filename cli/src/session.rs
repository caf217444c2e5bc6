//! Runs audio through an engine into a file, as `render` and `demo` both do.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use auricle_dsp::{Engine, OFFLINE_BLOCK, Player, Report};
use auricle_formats::{SampleFormat, WavWriter};
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::meter::Meter;
use crate::setup::{self, Setup};
use crate::{console, pipeline};

/// Audio moves in chunks of whole blocks, about this long: 24 channels of it stay in cache.
const CHUNK_FRAMES: usize = 512;
/// The frames and the number of chunks when reading, rendering and writing overlap. Longer ones
/// wake the threads less often.
const OVERLAPPED_CHUNKS: (usize, usize) = (2 * OFFLINE_BLOCK, 4);

#[derive(Clone, Copy)]
pub struct Stream {
    pub inputs: usize,
    pub rate: u32,
    pub block: Option<usize>,
}

pub struct Session {
    pub report: Report,
    player: Player,
    writer: WavWriter,
    output: PathBuf,
    stream: Stream,
    interrupted: Interruption,
}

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

impl Session {
    /// Does everything that can fail before the first sample. `prepare` is told the block. With none, speed alone counts.
    pub fn start(
        setup: &Setup,
        stream: Stream,
        output: &Path,
        format: SampleFormat,
        prepare: impl FnOnce(usize) -> Result<(Box<Engine>, Report)>,
    ) -> Result<Self> {
        setup::claim_wav(output)?;
        setup.protect_from(output)?;
        let (engine, report) = prepare(stream.block.unwrap_or(OFFLINE_BLOCK))?;

        let interrupted = Interruption::watch()?;
        let writer = WavWriter::create_for(output, stream.rate, engine.outputs(), format, report.map.wav_mask)?;
        let mut player = Player::new(engine);
        player.follow(setup.head_track.clone());
        player.reset();
        Ok(Self { report, player, writer, output: output.to_owned(), stream, interrupted })
    }

    /// Renders what `read` gives, then the whole tail. `read` fills one buffer per channel and
    /// returns the number of frames, which falls short only at the end.
    pub fn run(
        self,
        expected_frames: Option<u64>,
        mut read: impl FnMut(&mut [Vec<f32>]) -> Result<usize> + Send,
    ) -> Result<()> {
        let Self { mut player, mut writer, output, stream: Stream { inputs, rate, block }, interrupted, .. } = self;
        let (frames, count) = block.map_or(OVERLAPPED_CHUNKS, |block| (CHUNK_FRAMES.next_multiple_of(block), 1));
        let chunk = Chunk {
            inputs: vec![vec![0.0; frames]; inputs],
            outputs: vec![vec![0.0; frames]; player.outputs()],
            kept: 0,
        };
        let tail = player.tail_frames() as u64;

        let (mut position, mut end) = (0, None);
        let fill = |chunk: &mut Chunk| {
            interrupted.check(&output)?;
            let filled = if end.is_none() { read(&mut chunk.inputs)? } else { 0 };
            if filled < frames {
                chunk.inputs.iter_mut().for_each(|channel| channel[filled..].fill(0.0));
                end.get_or_insert(position + filled as u64 + tail);
            }
            chunk.kept = end.map_or(frames, |end| (end - position).min(frames as u64) as usize);
            position += chunk.kept as u64;
            Ok(end != Some(position))
        };
        let (mut meter, mut written, mut late) = (Meter::new(rate), 0, player.latency());
        let mut progress = Progress::new(expected_frames.map(|frames| frames + tail));
        let drain = |chunk: &Chunk| {
            let skipped = late.min(chunk.kept);
            late -= skipped;
            let outputs: Vec<&[f32]> = chunk.outputs.iter().map(|output| &output[skipped..chunk.kept]).collect();
            meter.add_all(&outputs);
            written += (chunk.kept - skipped) as u64;
            progress.reach(written);
            Ok(writer.write(&outputs)?)
        };
        pipeline::run(
            vec![chunk; count],
            fill,
            |chunk| chunk.render(&mut player, block.unwrap_or(OFFLINE_BLOCK)),
            drain,
        )?;

        drop(progress);
        let clipped = writer.clipped();
        writer.finish()?;
        print_summary(&output, written as f64 / f64::from(rate), &meter, clipped);
        Ok(())
    }
}

#[derive(Clone)]
struct Chunk {
    inputs: Vec<Vec<f32>>,
    outputs: Vec<Vec<f32>>,
    /// Falls short of the whole only at the end of the tail.
    kept: usize,
}

impl Chunk {
    fn render(&mut self, player: &mut Player, block: usize) {
        let mut inputs: Vec<&[f32]> = Vec::with_capacity(self.inputs.len());
        let mut rest: Vec<&mut [f32]> = self.outputs.iter_mut().map(Vec::as_mut_slice).collect();
        let mut outputs = Vec::with_capacity(rest.len());
        for start in (0..rest[0].len()).step_by(block) {
            inputs.splice(.., self.inputs.iter().map(|channel| &channel[start..][..block]));
            outputs.splice(.., rest.iter_mut().filter_map(|rest| rest.split_off_mut(..block)));
            player.process_to(&inputs, &mut outputs);
        }
    }
}

fn print_summary(output: &Path, seconds: f64, meter: &Meter, clipped: u64) {
    let peak = 20.0 * meter.peak().log10();
    if peak > 0.0 {
        let effect = if clipped > 0 {
            format!("{clipped} samples were clipped")
        } else {
            "the float file holds it, but a player will clip".into()
        };
        console::warn(format_args!(
            "the peak is above full scale: {effect}. Lower output_gain by {:.0} dB.",
            (peak + 0.5).ceil()
        ));
    }
    let levels = match meter.loudness() {
        _ if meter.peak() == 0.0 => "silent".into(),
        Some(loudness) => format!("peak {peak:.1} dBFS, loudness {loudness:.1} LUFS"),
        None => format!("peak {peak:.1} dBFS"),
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
