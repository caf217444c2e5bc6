//! `cargo xtask head`: derives the embedded head from MIT KEMAR. `assets/README.md` describes the format.

use anyhow::{Context, Result, ensure};
use auricle_dsp::{ResponseSet, equalise_head};
use std::fs;
use std::path::PathBuf;

use crate::workspace;

/// Where Debian's and Ubuntu's `libmysofa1` installs the measurement.
const SOURCE: &str = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa";
const VERSION: u32 = 1;
/// The most common rate, so that the built-in rooms mostly need no resampling.
const RATE: u32 = 48_000;
const STEPS_PER_UNIT: f32 = 8192.0;

pub(crate) fn run(source: Option<PathBuf>) -> Result<()> {
    let source = source.unwrap_or_else(|| SOURCE.into());
    ensure!(source.exists(), "{} is missing: install libmysofa1, or name the file with --from", source.display());
    let raw = auricle_formats::read_responses(&source)?.set;
    let bytes = encode(&equalise_head(&raw, RATE)?)?;
    let asset = workspace::root().join("assets").join("kemar.head");
    fs::write(&asset, &bytes).with_context(|| format!("cannot write {}", asset.display()))?;
    println!("Wrote {} ({} kB)", asset.display(), bytes.len() / 1000);
    Ok(())
}

/// Keeps the left half only: the measurement has one ear, mirrored.
fn encode(head: &ResponseSet) -> Result<Vec<u8>> {
    let taps = u32::try_from(head.read(0)?[0].len())?;
    let mut bytes = [*b"HEAD", VERSION.to_le_bytes(), head.rate().to_le_bytes(), taps.to_le_bytes()].concat();
    for (index, direction) in head.directions().iter().enumerate().filter(|(_, at)| at.azimuth >= 0.0) {
        bytes.extend([direction.azimuth, direction.elevation].map(f32::to_le_bytes).as_flattened());
        for sample in head.read(index)?.iter().flatten() {
            let steps = i16::try_from((sample * STEPS_PER_UNIT).round() as i32).context("a sample is too large")?;
            bytes.extend(steps.to_le_bytes());
        }
    }
    Ok(bytes)
}
