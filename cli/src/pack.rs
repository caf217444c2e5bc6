//! `auricle pack`

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use auricle::internal::{protect, scene_files};
use auricle_dsp::downmix::{PackedObject, Packer};
use auricle_dsp::internal::LoudnessMeter;
use auricle_formats::WavWriter;
use auricle_formats::scene::{Scene, Stems};
use auricle_formats::side_file::{PendingSideFile, read_matrix};

use crate::console;
use crate::interruption::Interruption;

const PIECE_FRAMES: usize = 8192;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_name = "SCENE.toml")]
    scene: PathBuf,
    /// The downmix. The side information goes beside it, as MIX.objects
    #[arg(value_name = "MIX.wav")]
    mix: PathBuf,
    /// stereo (panned by azimuth), mono, dual-mono, or a CSV file with one or two gains for each object
    #[arg(long, value_name = "KIND|FILE", default_value = "stereo")]
    downmix: String,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let scene = Scene::read(&arguments.scene)?;
    let mix = &arguments.mix;
    let side = mix.with_extension("objects");
    ensure!(
        mix != Path::new("-") && *mix != side,
        "{}: leaves no name for the side file. End the name in .wav.",
        mix.display()
    );
    console::claim_wav(mix)?;
    protect(scene_files(&scene), mix)?;
    protect(scene_files(&scene), &side)?;
    let matrix = matrix(&arguments.downmix, &scene)?;
    let mut stems = Stems::open(&scene)?;
    let objects = scene.objects.iter().zip(&matrix).map(|(object, gains)| {
        PackedObject::new(object.name.clone(), object.motion.clone(), [gains[0], gains.get(1).copied().unwrap_or(0.0)])
    });
    let objects = objects.collect::<Result<_, _>>().map_err(|error| anyhow!("{}: {error}", arguments.downmix))?;
    let mut packer = Packer::new(objects, matrix[0].len(), stems.rate())
        .map_err(|error| anyhow!("{}: {error}", scene.path.display()))?;
    stems.notes().iter().for_each(|note| console::status(format_args!("Note:  {note}")));

    let interruption = Interruption::watch()?;
    let mut writer = WavWriter::create(mix, stems.rate(), matrix[0].len())?;
    let mut pieces = vec![vec![0.0; PIECE_FRAMES]; scene.objects.len()];
    let mut frames = PIECE_FRAMES;
    let mut meter = LoudnessMeter::new(stems.rate());
    while frames == PIECE_FRAMES {
        interruption.check(mix)?;
        frames = stems.read(&mut pieces)?;
        let downmix = packer.add(&pieces.iter().map(|piece| &piece[..frames]).collect::<Vec<_>>());
        let downmix: Vec<&[f32]> = downmix.iter().map(Vec::as_slice).collect();
        meter.add(&downmix);
        writer.write(&downmix)?;
    }
    let info = packer.finish();
    ensure!(info.frames > 0, "{}: its files hold no audio. Export them again.", scene.path.display());
    let pending = PendingSideFile::write(&info, &side)?;
    let seconds = info.frames as f64 / f64::from(info.rate);
    let bytes = pending.bytes;
    let peak_db = 20.0 * meter.peak().log10();
    writer.finish()?;
    pending.finish()?;
    if meter.peak() > 1.0 {
        console::warn(format_args!(
            "the downmix peaks above full scale, and a codec will clip it. Lower every gain by {:.0} dB.",
            peak_db.ceil()
        ));
    }
    console::status(format_args!("Wrote {}: {seconds:.1} s, peak {peak_db:.1} dBFS", mix.display()));
    let rate = 8e-3 * bytes as f64 / seconds / info.objects.len() as f64;
    console::status(format_args!("Wrote {}: {} object(s), {rate:.1} kbit/s each", side.display(), info.objects.len()));
    Ok(())
}

/// A row of gains for each object.
fn matrix(kind: &str, scene: &Scene) -> Result<Vec<Vec<f32>>> {
    let count = scene.objects.len();
    let rows = match kind.to_lowercase().replace(['_', ' '], "-").as_str() {
        "stereo" => scene
            .objects
            .iter()
            .map(|object| Packer::stereo_gains(&object.motion).map(|gain| gain.max(0.0)).into())
            .collect(),
        "mono" => vec![vec![1.0]; count],
        "dual-mono" => vec![vec![std::f32::consts::FRAC_1_SQRT_2; 2]; count],
        _ if Path::new(kind).exists() => read_matrix(Path::new(kind))?,
        _ => return Err(anyhow!("--downmix {kind}: is no file. Use stereo, mono, dual-mono or a CSV file of gains.")),
    };
    ensure!(rows.len() == count, "{kind}: has {} rows for {count} objects. Give one for each.", rows.len());
    Ok(rows)
}
