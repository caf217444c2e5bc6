//! OpenAL Soft as a contender, with circling sources and no room, through the small program tools/openal_cost.c.

use super::program::compiled;
use super::running::Running;
use super::{Case, Setup, TRIAL_FRAMES};
use anyhow::{Context, Result, ensure};
use std::process::Command;

pub(super) fn setup(case: &Case, sources: usize) -> Result<Setup> {
    ensure!(case.rate == 48_000, "OpenAL Soft is only measured at 48000 Hz");
    let program =
        compiled("cc", "openal_cost.c", &["-lopenal", "-lm"]).context("install a C compiler and libopenal-dev")?;
    let sizes = [sources, case.block, TRIAL_FRAMES].map(|size| size.to_string());
    let mut running = Running::start("openal_cost", Command::new(program).args(sizes))?;
    Ok(Setup { name: String::new(), trial: Box::new(move || running.trial()), details: None })
}
