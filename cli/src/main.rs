//! The `auricle` command.

mod console;
mod demo;
mod inspect;
mod meter;
mod params;
mod pipeline;
mod presets;
mod render;
mod session;
mod setup;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Puts a loudspeaker room on headphones.
#[derive(Parser)]
#[command(name = "auricle", version, after_help = "Start with `auricle demo`, then `auricle render mix.wav out.wav`.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a binaural walk around 7.1.4; needs no files
    Demo(demo::Arguments),
    /// Render a WAV or FLAC file of 1 to 24 channels for headphones
    Render(render::Arguments),
    /// Show a room's directions, timing and decay
    Inspect(inspect::Arguments),
    /// List the parameters that --set takes
    Params(params::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Demo(arguments) => demo::run(&arguments),
        Command::Render(arguments) => render::run(&arguments),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Params(arguments) => params::run(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::fail(&error);
            ExitCode::FAILURE
        }
    }
}
