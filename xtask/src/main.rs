//! `cargo xtask`: everything that is done to the project rather than by it.

mod ardour;
mod bench;
mod bundle;
mod dist;
mod head_asset;
mod install;
mod plots;
mod python;
mod screenshot;
mod standalone;
mod test;
mod workspace;

use anyhow::{Result, bail};
use pico_args::Arguments;
use std::process::ExitCode;

const USAGE: &str = "\
Usage: cargo xtask TASK

  test      Run every test: Rust, the CLAP host and, given Python, the VST3 host.
              --standalone builds and tests the application too
  ardour    Export mono to 7.1.4 tracks from Ardour and compare them with the command
  bundle    Build Auricle.vst3 and Auricle.clap in target/bundled
  install   Build the plugins and copy them to this user's plugin folders
  head      Derive assets/kemar.head again from MIT KEMAR (--from FILE.sofa)
  dist      Build an archive of the products and the manual in target/dist
  plots     Measure the FDN tail and draw docs/images/fdn-curves.svg (--to FILE.svg|FILE.png)
  screenshot
            Photograph the application as docs/images/editor.png (--from PROGRAM skips the build)
  bench     Compare CPU cost with other convolvers. These take lists:
              [--layout 22.2] [--seconds 1] [--block 128] [--rate 48000] [--t60 1] [--objects 16]
              [--contender zita,fft-convolver,afir,shared,exact,bank]
            [--repeats 9], [--all] for a wide sweep of cases, [--save FOLDER] for a CSV and a plot,
            [--machine] for this processor's limits and the transform against realfft,
            or [--eq] for `auricle eq fit` against AutoEq";

fn main() -> ExitCode {
    match run(Arguments::from_env()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(mut arguments: Arguments) -> Result<()> {
    let task = arguments.subcommand()?;
    let (Some(task), false) = (task, arguments.contains(["-h", "--help"])) else {
        println!("{USAGE}");
        return Ok(());
    };
    match task.as_str() {
        "test" => {
            let with_standalone = arguments.contains("--standalone");
            no_more(arguments).and_then(|()| test::run(with_standalone))
        }
        "ardour" => no_more(arguments).and_then(|()| ardour::run()),
        "bundle" => no_more(arguments).and_then(|()| bundle::for_users().map(drop)),
        "install" => no_more(arguments).and_then(|()| install::run()),
        "head" => {
            let source = arguments.opt_value_from_str("--from")?;
            no_more(arguments).and_then(|()| head_asset::run(source))
        }
        "dist" => no_more(arguments).and_then(|()| dist::run()),
        "plots" => {
            let output = arguments.opt_value_from_str("--to")?;
            no_more(arguments).and_then(|()| plots::run(output))
        }
        "screenshot" => {
            let application = arguments.opt_value_from_str("--from")?;
            no_more(arguments).and_then(|()| screenshot::run(application))
        }
        "bench" => {
            let plan = bench::Plan::from_arguments(&mut arguments)?;
            no_more(arguments).and_then(|()| plan.run())
        }
        _ => bail!("there is no task `{task}`\n\n{USAGE}"),
    }
}

fn no_more(arguments: Arguments) -> Result<()> {
    match arguments.finish().first() {
        Some(extra) => bail!("unexpected argument {extra:?}\n\n{USAGE}"),
        None => Ok(()),
    }
}
