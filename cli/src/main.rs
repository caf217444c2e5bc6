//! The `auricle` command.

mod console;
mod demo;
mod eq;
mod inspect;
mod interruption;
mod levels;
mod loudspeakers;
mod masters;
mod measuring;
mod options;
mod pack;
mod params;
mod presets;
mod progress;
mod render;
mod session;
mod spool;
mod sweep_starts;

use std::panic;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use anyhow::anyhow;
use clap::{Parser, Subcommand};

static LAST_PANIC: Mutex<String> = Mutex::new(String::new());

/// Puts a loudspeaker room on headphones.
#[derive(Parser)]
#[command(name = "auricle", version, after_help = "Start with `auricle demo`, then `auricle render mix.wav out.wav`.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is only one, and paths are larger on Windows")]
enum Command {
    /// Write a binaural walk around 7.1.4; needs no files
    Demo(demo::Arguments),
    /// Render a mix, Ambisonics, a scene of objects or an ADM master, for headphones or loudspeakers
    Render(render::Arguments),
    /// Mix a scene or an ADM master down to a stereo file, with a side file from which its objects can be remixed
    Pack(pack::Arguments),
    /// Show a room's directions, timing and decay, the sound field of a scene, or what an ADM master holds
    Inspect(inspect::Arguments),
    /// Write the test signal for a measurement
    Sweep(measuring::SweepArguments),
    /// Turn recordings of a sweep into impulse responses, or into a room
    Deconvolve(measuring::DeconvolveArguments),
    /// Make an equaliser for headphones or a room
    #[command(subcommand)]
    Eq(eq::Command),
    /// List the parameters that --set takes
    Params(params::Arguments),
}

fn main() -> ExitCode {
    // Windows' shells leave wildcards to the program.
    let command = Arguments::parse_from(wild::args_os()).command;
    // A decoder's panic on a damaged file becomes an error, which should be the only message.
    panic::set_hook(Box::new(|info| *LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner) = info.to_string()));
    let outcome = panic::catch_unwind(|| match command {
        Command::Demo(arguments) => demo::run(&arguments),
        Command::Render(arguments) => render::run(&arguments),
        Command::Pack(arguments) => pack::run(&arguments),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Sweep(arguments) => measuring::write_sweep(&arguments),
        Command::Deconvolve(arguments) => measuring::write_responses(&arguments),
        Command::Eq(command) => eq::run(&command),
        Command::Params(arguments) => params::run(&arguments),
    })
    .unwrap_or_else(|_| {
        let cause = LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner).replace('\n', " ");
        Err(anyhow!("a fault in Auricle ({cause}). Nothing was written. Please report it."))
    });
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::fail(&error);
            ExitCode::FAILURE
        }
    }
}
