//! zita-convolver as a contender, through the small program tools/zita_cost.cc.

use super::program::compiled;
use super::running::Running;
use super::{Case, Setup, TRIAL_FRAMES};
use anyhow::{Context, Result};
use std::path::PathBuf;
use std::process::Command;

const SMALLEST_PARTITION: usize = 64;

/// The program counts its seconds of audio at this rate.
const PROGRAM_RATE: f64 = 48_000.0;

/// It plays only powers of two from 64 up, so it gets the next one, although that would add latency.
pub(super) fn setups(case: &Case) -> Result<Vec<Setup>> {
    let block = case.block.next_power_of_two().max(SMALLEST_PARTITION);
    let scale = f64::from(case.rate) / PROGRAM_RATE;
    let setup = |&largest: &usize| {
        let mut command = Command::new(program()?);
        command.args([case.speakers.len(), case.taps(), block, largest].map(|size| size.to_string()));
        command.args([(TRIAL_FRAMES as f64 / PROGRAM_RATE).to_string().as_str(), "on-demand"]);
        let mut running = Running::start("zita_cost", &mut command)?;
        Ok(Setup {
            name: format!("partitions up to {largest}"),
            trial: Box::new(move || Ok(scale * running.trial()?)),
            details: None,
        })
    };
    // Its largest size, 8192, is the best for all but short responses.
    let candidates: &[usize] = if case.taps() > 100_000 { &[8192] } else { &[2048, 4096, 8192] };
    candidates.iter().filter(|&&largest| largest >= block).map(setup).collect()
}

fn program() -> Result<PathBuf> {
    compiled("c++", "zita_cost.cc", &["-lzita-convolver", "-lfftw3f", "-lpthread"])
        .context("install a C++ compiler, libzita-convolver-dev and libfftw3-dev, or leave zita out with --contender")
}
