//! zita-convolver as a contender, through the small program tools/zita_cost.cc.

use super::{Case, Setup, TRIAL_SECONDS};
use crate::workspace;
use anyhow::{Context, Result, ensure};
use std::path::PathBuf;
use std::process::Command;

const SMALLEST_PARTITION: usize = 64;
const LARGEST_PARTITIONS: [usize; 4] = [1024, 2048, 4096, 8192];
/// The program counts its seconds of audio at this rate.
const PROGRAM_RATE: f64 = 48_000.0;

pub(super) fn setups(case: &Case) -> Result<Vec<Setup>> {
    if !case.block.is_power_of_two() || case.block < SMALLEST_PARTITION {
        return Ok(Vec::new());
    }
    let program = compile()?;
    let scale = f64::from(case.rate) / PROGRAM_RATE;
    let setup = |largest: usize| {
        let mut command = Command::new(&program);
        let sizes = [case.speakers.len(), case.taps(), case.block, largest];
        command.args(sizes.map(|size| size.to_string()));
        command.arg((f64::from(TRIAL_SECONDS) * scale).to_string());
        let trial = Box::new(move || {
            let output = command.output()?;
            ensure!(output.status.success(), "{command:?} failed");
            Ok(scale * String::from_utf8(output.stdout)?.trim().parse::<f64>()?)
        });
        let name = format!("zita-convolver, partitions up to {largest}");
        Setup { name, trial }
    };
    let possible = LARGEST_PARTITIONS.into_iter().filter(|&largest| largest >= case.block);
    Ok(possible.map(setup).collect())
}

fn compile() -> Result<PathBuf> {
    let program = workspace::target()?.join("zita_cost");
    workspace::run(
        Command::new("c++")
            .arg(workspace::root().join("tools/zita_cost.cc"))
            .args(["-O2", "-lzita-convolver", "-lfftw3f", "-lpthread", "-o"])
            .arg(&program),
    )
    .context(
        "install a C++ compiler, libzita-convolver-dev and libfftw3-dev, \
         or leave zita out with `--contender shared,exact`",
    )?;
    Ok(program)
}
