//! `auricle sweep` and `auricle deconvolve`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use auricle::internal::protect;
use auricle_dsp::internal::counted;
use auricle_dsp::{Curve, Deconvolved, MAX_CHANNELS, deconvolve, sweep};
use auricle_formats::eq::read_curve;
use auricle_formats::{AudioReader, WavWriter, speaker_spelled};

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
    /// Recordings of the sweep. For a room, one two-channel file per speaker, named after it: FL.wav; or FL,FR.wav for two in turn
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
    let is_one_file = arguments.output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("wav"));
    let output_name = arguments.output.display();
    ensure!(!is_one_file || arguments.recordings.len() == 1, "{output_name}: holds only one response. Name a folder.");
    let microphones: Vec<Curve> =
        arguments.mic_calibration.iter().map(|path| read_curve(path)).collect::<Result<_, _>>()?;
    let played = arguments.sweep.as_deref().map(loudest_channel).transpose()?;
    let mut results: Vec<(PathBuf, u32, Deconvolved)> = Vec::new();
    for path in &arguments.recordings {
        let (rate, recording) = read(path)?;
        let (sweep_rate, sweep) =
            played.clone().unwrap_or_else(|| (rate, sweep_at(DEFAULT_LEVEL_DB, DEFAULT_SECONDS, rate)));
        let takes = sweep_starts::split(recording, rate, &sweep, sweep_rate);
        ensure!(
            !is_one_file || takes.len() == 1,
            "{}: holds {} sweeps. Name a folder as the output, and each gets a response of its own.",
            path.display(),
            takes.len()
        );
        for (name, take) in names_of_takes(path, takes.len()).iter().zip(&takes) {
            let output = if is_one_file { arguments.output.clone() } else { arguments.output.join(name) };
            let is_taken = results.iter().any(|result| result.0 == output);
            ensure!(!is_taken, "{}: two recordings have this name. Rename one.", output.display());
            protect(arguments.recordings.iter().chain(&arguments.sweep), &output)?;
            let found = deconvolve(take, rate, &sweep, sweep_rate, &microphones);
            let found = found.map_err(|error| anyhow!("{}: {error}", path.display()))?;
            for warning in &found.warnings {
                console::warn(format_args!("{}: {warning}", path.display()));
            }
            results.push((output, rate, found));
        }
    }

    if !is_one_file {
        fs::create_dir_all(&arguments.output).with_context(|| format!("{output_name}: the folder cannot be made"))?;
    }
    let mut writers = Vec::new();
    for (output, rate, found) in &results {
        writers.push(pending(output, *rate, &found.responses.iter().map(Vec::as_slice).collect::<Vec<_>>())?);
    }
    for (writer, (output, rate, found)) in writers.into_iter().zip(&results) {
        writer.finish()?;
        let seconds = found.responses[0].len() as f32 / *rate as f32;
        let range_db = found.range_db;
        console::status(format_args!("Wrote {}: {seconds:.2} s, {range_db:.0} dB above the noise", output.display()));
    }
    Ok(())
}

/// The file names for the sweeps of a recording. One such as `FL,FR.wav` lists its speakers, as Impulcifer's do.
fn names_of_takes(recording: &Path, count: usize) -> Vec<String> {
    let stem = recording.file_stem().unwrap_or_default().to_string_lossy();
    let listed: Vec<&str> = stem.split(',').map(str::trim).collect();
    let are_speakers = listed.iter().all(|name| speaker_spelled(&name.to_lowercase()).is_some());
    if listed.len() == count && are_speakers {
        return listed.iter().map(|name| format!("{name}.wav")).collect();
    }
    if count > 1 || are_speakers {
        console::warn(format_args!(
            "{}: holds {}, which its name does not list. Name it after its speakers, such as FL,FR.wav.",
            recording.display(),
            counted(count, "sweep")
        ));
    }
    match count {
        1 => vec![format!("{stem}.wav")],
        _ => (1..=count).map(|number| format!("{stem}-{number}.wav")).collect(),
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
