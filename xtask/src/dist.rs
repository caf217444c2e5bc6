//! Packs the products and the manual into one archive, and proves that it stands alone.

use crate::bundle::{self, CLAP, VST3};
use crate::standalone;
use crate::workspace::{self, copy, remove};
use anyhow::{Context, Result, ensure};
use std::env::{self, consts};
use std::fs;
use std::path::Path;
use std::process::{self, Command, Stdio};

const DOCUMENTS: [&str; 4] = ["README.md", "LICENSE", "CREDITS.md", "docs"];

pub(crate) fn run() -> Result<()> {
    let bundles = bundle::for_users()?;
    let version = env!("CARGO_PKG_VERSION");
    let name = format!("auricle-{version}-{}-{}", consts::OS, consts::ARCH);
    let dist = workspace::target()?.join("dist");
    let folder = dist.join(&name);
    remove(&dist)?;

    let command = format!("auricle{}", consts::EXE_SUFFIX);
    copy(&workspace::auricle()?, &folder.join(&command))?;
    for bundle in [VST3, CLAP] {
        copy(&bundles.join(bundle), &folder.join(bundle))?;
    }
    // After the bundles, whose library this build replaces with one that needs the audio system's.
    match standalone::check_requirements() {
        Ok(()) => copy(&standalone::for_users()?, &folder.join(standalone::file_name()))?,
        Err(error) => println!("LEFT OUT: {error:#}"),
    }
    for document in DOCUMENTS {
        copy(&workspace::root().join(document), &folder.join(document))?;
    }

    // Linux, macOS and Windows all come with tar, and the one on Windows writes zip files.
    let extension = if cfg!(windows) { "zip" } else { "tar.gz" };
    let archive = dist.join(format!("{name}.{extension}"));
    let mut tar = Command::new("tar");
    workspace::run(tar.current_dir(&dist).arg("-acf").arg(&archive).arg(&name))?;

    let elsewhere = env::temp_dir().join(format!("auricle-dist-{}", process::id()));
    fs::create_dir(&elsewhere)?;
    let outcome = unpack_and_try(&archive, &elsewhere, &Path::new(&name).join(command));
    remove(&elsewhere)?;
    if outcome.is_err() {
        remove(&archive)?;
    }
    outcome.context("the command does not work from the archive")?;
    println!("Packed {}", archive.display());
    Ok(())
}

fn unpack_and_try(archive: &Path, folder: &Path, command: &Path) -> Result<()> {
    let mut tar = Command::new("tar");
    workspace::run(tar.current_dir(folder).arg("-xf").arg(archive))?;
    workspace::run(
        Command::new(folder.join(command))
            .current_dir(folder)
            .env_remove("CARGO_MANIFEST_DIR")
            .stdout(Stdio::null())
            .args(["demo", "demo.wav"]),
    )?;
    let bytes = fs::metadata(folder.join("demo.wav"))?.len();
    ensure!(bytes > 100_000, "the demo has only {bytes} bytes");
    Ok(())
}
