//! Renders an audio file or a scene for headphones.
//!
//!     cargo run --release -p auricle --example render -- IN OUT [ROOM]

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use auricle::{Error, Files, Output, Settings, Setup, Source};

fn render(input: &Path, output: &Path, room: Option<PathBuf>) -> Result<(), Error> {
    let source = Source::open(input)?;
    let settings = Settings::default();
    let mut files = Files::default();
    files.room = room;
    let setup = Setup::resolve(source.input(&settings)?, Output::Headphones, settings, &files)?;
    for warning in setup.render_file(source, output)?.warnings {
        eprintln!("warning: {warning}");
    }
    Ok(())
}

fn main() -> ExitCode {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let outcome = match arguments.as_slice() {
        [input, output] => render(input, output, None),
        [input, output, room] => render(input, output, Some(room.clone())),
        _ => {
            eprintln!("usage: render IN OUT [ROOM]");
            return ExitCode::FAILURE;
        }
    };
    if let Err(error) = outcome {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
