//! ffmpeg's `afir` as a contender, with one channel for each speaker and ear. It is spared the summing.

use super::{Case, Setup, TRIAL_FRAMES};
use crate::workspace;
use anyhow::{Context, Result, ensure};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

const LARGEST_PARTITION: usize = 16_384;

pub(super) fn setups(case: &Case) -> Result<Vec<Setup>> {
    let responses: Vec<Vec<f32>> = case.responses().into_iter().flatten().collect();
    let path = workspace::target()?.join("afir-responses.f32");
    let mut file = BufWriter::new(File::create(&path)?);
    for tap in 0..case.taps() {
        responses.iter().try_for_each(|taps| file.write_all(&taps[tap].to_le_bytes()))?;
    }
    file.flush()?;

    let (channels, rate, block) = (responses.len(), case.rate, case.block.next_power_of_two());
    // The set-up varies, and grows with the responses, so the longer run must be much longer.
    let lengths = [block, (2 * TRIAL_FRAMES).max(case.taps() / 2)];
    let trial = Box::new(move || {
        let [short, long] = lengths.map(|frames| cpu_seconds(&path, channels, rate, block, frames));
        Ok((long? - short?).max(0.0) * f64::from(rate) / (lengths[1] - lengths[0]) as f64)
    });
    Ok(vec![Setup { name: format!("partitions up to {LARGEST_PARTITION}"), trial, details: None }])
}

/// The responses, looped, also serve as the noise that is played.
fn cpu_seconds(responses: &Path, channels: usize, rate: u32, block: usize, frames: usize) -> Result<f64> {
    let raw = format!("-f f32le -ar {rate} -ac {channels} -i");
    let graph =
        format!("[0]atrim=end_sample={frames}[sound];[sound][1]afir=gtype=none:minp={block}:maxp={LARGEST_PARTITION}");
    let mut command = Command::new("ffmpeg");
    command.args("-nostdin -hide_banner -nostats -benchmark -filter_complex_threads 1 -stream_loop -1".split(' '));
    command.args(raw.split(' ')).arg(responses).args(raw.split(' ')).arg(responses);
    command.args(["-filter_complex", &graph, "-c:a", "pcm_f32le", "-f", "null", "-"]);
    let output = command.output().context("install ffmpeg, or leave afir out with --contender")?;
    let log = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "ffmpeg failed: {log}");
    let seconds = |key: &str| log.split_once(key)?.1.split_once('s')?.0.parse::<f64>().ok();
    seconds("utime=").zip(seconds("stime=")).map(|(user, system)| user + system).context("ffmpeg printed no times")
}
