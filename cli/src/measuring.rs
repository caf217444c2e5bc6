//! `auricle sweep` and `auricle deconvolve`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use auricle::internal::protect;
use auricle_dsp::{Curve, MAX_CHANNELS, deconvolve, sweep};
use auricle_formats::eq::read_curve;
use auricle_formats::{AudioReader, WavWriter};

use crate::{console, sweep_starts};

const DEFAULT_SECONDS: f32 = 8.0;
const DEFAULT_LEVEL_DB: f32 = -12.0;
/// The seconds of silence before the sweep, for players that fade in, and after it, for the room to ring out.
const SILENCES: [f32; 2] = [0.5, 3.0];
/// One recording may hold this many samples, in all its channels together.
const MAX_SAMPLES: usize = 1 << 26;

#[derive(clap::Args)]
pub struct SweepArguments {
    #[arg(value_name = "OUT.wav", default_value = "sweep.wav")]
    output: PathBuf,
    /// The length of the sweep, from 1 to 60. Twice as long lowers the noise by 3 dB
    #[arg(long, value_name = "S", default_value_t = DEFAULT_SECONDS)]
    seconds: f32,
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(8000..=384_000))]
    rate: u32,
    /// The peak level, from -60 to 0
    #[arg(long, value_name = "DBFS", default_value_t = DEFAULT_LEVEL_DB, allow_negative_numbers = true)]
    level: f32,
    /// How many channels the file has
    #[arg(long, value_name = "N", default_value_t = 1)]
    channels: usize,
    /// The channel that carries the sweep, counted from 1
    #[arg(long, value_name = "N", default_value_t = 1)]
    channel: usize,
}

#[derive(clap::Args)]
pub struct DeconvolveArguments {
    /// Recordings of the sweep. For a room, one two-channel file per speaker, named after it: FL.wav, FR.wav, ...
    #[arg(value_name = "RECORDING", required = true)]
    recordings: Vec<PathBuf>,
    /// A .wav file for one recording, or else a folder, in which each response keeps its recording's name
    #[arg(short, long, value_name = "FILE.wav|FOLDER")]
    output: PathBuf,
    /// The signal that was played, from any tool [default: that of `auricle sweep` without options]
    #[arg(long, value_name = "FILE")]
    sweep: Option<PathBuf>,
    /// The microphone's own response, which is taken out. Give one for all channels, or one for each
    #[arg(long, value_name = "FILE")]
    mic_calibration: Vec<PathBuf>,
}

fn sweep_at(level_db: f32, seconds: f32, rate: u32) -> Vec<f32> {
    sweep(seconds, rate).into_iter().map(|sample| sample * 10f32.powf(level_db / 20.0)).collect()
}

pub fn write_sweep(arguments: &SweepArguments) -> Result<()> {
    let SweepArguments { ref output, seconds, rate, level, channels, channel } = *arguments;
    ensure!((1.0..=60.0).contains(&seconds), "--seconds {seconds}: is outside 1 to 60.");
    ensure!((-60.0..=0.0).contains(&level), "--level {level}: is outside -60 to 0 dBFS.");
    ensure!((1..=MAX_CHANNELS).contains(&channels), "--channels {channels}: is outside 1 to {MAX_CHANNELS}.");
    ensure!((1..=channels).contains(&channel), "--channel {channel}: is outside 1 to {channels}. Raise --channels.");
    console::claim_wav(output)?;
    let [before, after] = SILENCES.map(|seconds| vec![0.0; (seconds * rate as f32) as usize]);
    let signal = [before, sweep_at(level, seconds, rate), after].concat();
    let silence = vec![0.0; signal.len()];
    let all: Vec<&[f32]> =
        (1..=channels).map(|number| if number == channel { &signal[..] } else { &silence }).collect();
    pending(output, rate, &all)?.finish()?;
    console::status(format_args!(
        "Wrote {}: a sweep of {seconds} s at {level} dBFS. Start with the volume low.",
        output.display()
    ));
    Ok(())
}

pub fn write_responses(arguments: &DeconvolveArguments) -> Result<()> {
    let outputs = arguments.outputs()?;
    let microphones: Vec<Curve> =
        arguments.mic_calibration.iter().map(|path| read_curve(path)).collect::<Result<_, _>>()?;
    let played = arguments.sweep.as_deref().map(loudest_channel).transpose()?;
    let mut results = Vec::new();
    for path in &arguments.recordings {
        let (rate, recording) = read(path)?;
        let (sweep_rate, sweep) =
            played.clone().unwrap_or_else(|| (rate, sweep_at(DEFAULT_LEVEL_DB, DEFAULT_SECONDS, rate)));
        let found = deconvolve(&recording, rate, &sweep, sweep_rate, &microphones);
        let found = found.map_err(|error| anyhow!("{}: {error}", path.display()))?;
        found.warnings.iter().for_each(|warning| console::warn(format_args!("{}: {warning}", path.display())));
        let seconds = found.responses[0].len() as f64 / f64::from(rate);
        check_one_sweep(path, &sweep_starts::find(&recording, rate, &sweep, sweep_rate), seconds)?;
        results.push((rate, found));
    }

    if outputs[0] != arguments.output {
        let folder = &arguments.output;
        fs::create_dir_all(folder).with_context(|| format!("{}: the folder cannot be made", folder.display()))?;
    }
    let mut writers = Vec::new();
    for (output, (rate, found)) in outputs.iter().zip(&results) {
        writers.push(pending(output, *rate, &found.responses.iter().map(Vec::as_slice).collect::<Vec<_>>())?);
    }
    for ((writer, output), (rate, found)) in writers.into_iter().zip(&outputs).zip(&results) {
        writer.finish()?;
        let seconds = found.responses[0].len() as f32 / *rate as f32;
        console::status(format_args!(
            "Wrote {}: {seconds:.2} s, {:.0} dB above the noise",
            output.display(),
            found.range_db
        ));
    }
    Ok(())
}

/// Refuses a recording whose response of so many `seconds` may hold a second sweep's too.
fn check_one_sweep(path: &Path, starts: &[f64], seconds: f64) -> Result<()> {
    if starts.len() < 2 {
        return Ok(());
    }
    let times: Vec<String> = starts.iter().map(|start| format!("{start:.1}")).collect();
    let finding = format!("{}: holds {} sweeps, at {} s", path.display(), starts.len(), times.join(", "));
    let remedy = "Cut it into one file for each speaker.";
    ensure!(starts.windows(2).all(|pair| pair[1] - pair[0] > seconds), "{finding}. {remedy}");
    console::warn(format_args!("{finding}, and only the loudest is used. {remedy}"));
    Ok(())
}

impl DeconvolveArguments {
    fn outputs(&self) -> Result<Vec<PathBuf>> {
        let outputs: Vec<PathBuf> = if self.output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("wav"))
        {
            ensure!(self.recordings.len() == 1, "{}: holds only one response. Name a folder.", self.output.display());
            vec![self.output.clone()]
        } else {
            let named =
                |recording: &PathBuf| self.output.join(recording.with_extension("wav").file_name().unwrap_or_default());
            self.recordings.iter().map(named).collect()
        };
        for (index, output) in outputs.iter().enumerate() {
            ensure!(
                !outputs[..index].contains(output),
                "{}: two recordings have this name. Rename one.",
                output.display()
            );
            protect(self.recordings.iter().chain(&self.sweep), output)?;
        }
        Ok(outputs)
    }
}

fn read(path: &Path) -> Result<(u32, Vec<Vec<f32>>)> {
    let mut reader = AudioReader::open(path)?;
    console::warn_all(reader.warnings());
    Ok((reader.rate(), reader.read_to_end(MAX_SAMPLES / reader.channels())?))
}

fn loudest_channel(path: &Path) -> Result<(u32, Vec<f32>)> {
    let (rate, channels) = read(path)?;
    let energy = |samples: &Vec<f32>| samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>();
    let loudest = channels
        .into_iter()
        .max_by(|a, b| energy(a).total_cmp(&energy(b)))
        .filter(|samples| energy(samples).is_normal());
    Ok((
        rate,
        loudest
            .with_context(|| format!("{}: is silent, or holds NaN. Name the sweep that was played.", path.display()))?,
    ))
}

/// A file that appears once it is finished.
fn pending(path: &Path, rate: u32, channels: &[&[f32]]) -> Result<WavWriter> {
    let mut writer = WavWriter::create(path, rate, channels.len())?;
    writer.write(channels)?;
    Ok(writer)
}
