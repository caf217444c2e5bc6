//! `auricle pack`

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use auricle::internal::{files_of, open_scene, programme_of, protect};
use auricle::{Motion, Settings, Source};
use auricle_dsp::downmix::{PackedObject, Packer};
use auricle_dsp::internal::{LoudnessMeter, counted};
use auricle_formats::scene::Scene;
use auricle_formats::side_file::{PendingSideFile, read_matrix};
use auricle_formats::{AudioReader, WavWriter};

use crate::interruption::Interruption;
use crate::{console, masters};

const PIECE_FRAMES: usize = 8192;

#[derive(clap::Args)]
pub struct Arguments {
    /// A scene, or an ADM master
    #[arg(value_name = "SCENE.toml|ADM.wav")]
    scene: PathBuf,
    /// The downmix. The side information goes beside it, as MIX.objects
    #[arg(value_name = "MIX.wav")]
    mix: PathBuf,
    /// stereo (panned by azimuth), mono, dual-mono, or a CSV file with one or two gains for each object
    #[arg(long, value_name = "KIND|FILE", default_value = "stereo")]
    downmix: String,
    #[command(flatten)]
    choice: masters::Choice,
}

/// What is packed.
struct Material {
    source: Source,
    objects: Vec<Object>,
    notes: Vec<String>,
}

struct Object {
    name: String,
    motion: Motion,
    /// Its channel of the source.
    channel: usize,
}

impl Material {
    fn open(arguments: &Arguments) -> Result<Self> {
        let Some(source) = arguments.choice.open(&arguments.scene)? else {
            ensure!(
                !(arguments.scene.is_file() && AudioReader::open(&arguments.scene).is_ok()),
                "{}: is plain audio, with no objects to pack. Name a scene or an ADM master.",
                arguments.scene.display()
            );
            let scene = Scene::read(&arguments.scene)?;
            let source = open_scene(&scene)?;
            let objects = scene.objects.into_iter().enumerate();
            let objects = objects.map(|(channel, object)| Object { name: object.name, motion: object.motion, channel });
            return Ok(Self { notes: source.notes(), objects: objects.collect(), source });
        };
        let mut notes = source.notes();
        let mut objects = Vec::new();
        for programme in programme_of(&source).iter() {
            let named = programme.master.parts.iter().zip(programme.part_names());
            for ((part, name), motion) in named.zip(programme.master.motions()) {
                objects.extend(motion.map(|motion| Object { name, motion, channel: part.track }));
            }
            if objects.len() < programme.master.parts.len() {
                notes.push("a downmix holds only objects, so the HOA fields are left out".into());
            }
            notes.push(
                "every channel becomes a plain object: extent becomes width, and binaural modes are dropped".into(),
            );
        }
        ensure!(!objects.is_empty(), "{}: has only HOA, which a downmix cannot hold.", arguments.scene.display());
        Ok(Self { source, objects, notes })
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Material { mut source, objects, notes } = Material::open(arguments)?;
    let name = arguments.scene.display();
    let mix = &arguments.mix;
    let side = mix.with_extension("objects");
    ensure!(
        mix != Path::new("-") && *mix != side,
        "{}: leaves no name for the side file. End the name in .wav.",
        mix.display()
    );
    console::claim_wav(mix)?;
    protect(files_of(&source), mix)?;
    protect(files_of(&source), &side)?;
    let matrix = matrix(&arguments.downmix, &objects)?;
    let packed = objects.iter().zip(&matrix).map(|(object, gains)| {
        PackedObject::new(object.name.clone(), object.motion.clone(), [gains[0], gains.get(1).copied().unwrap_or(0.0)])
    });
    let packed = packed.collect::<Result<_, _>>().map_err(|error| anyhow!("{}: {error}", arguments.downmix))?;
    let mut packer = Packer::new(packed, matrix[0].len(), source.rate()).map_err(|error| anyhow!("{name}: {error}"))?;
    notes.iter().for_each(|note| console::status(format_args!("Note:  {note}")));

    let interruption = Interruption::watch()?;
    let mut writer = WavWriter::create(mix, source.rate(), matrix[0].len())?;
    let mut pieces = vec![vec![0.0; PIECE_FRAMES]; source.input(&Settings::default())?.channels()];
    let mut frames = PIECE_FRAMES;
    let mut meter = LoudnessMeter::new(source.rate());
    while frames == PIECE_FRAMES {
        interruption.check(mix)?;
        frames = source.read(&mut pieces)?;
        let downmix = packer.add(&objects.iter().map(|object| &pieces[object.channel][..frames]).collect::<Vec<_>>());
        let downmix: Vec<&[f32]> = downmix.iter().map(Vec::as_slice).collect();
        meter.add(&downmix);
        writer.write(&downmix)?;
    }
    let info = packer.finish();
    ensure!(info.frames > 0, "{name}: its files hold no audio. Export them again.");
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
    console::status(format_args!(
        "Wrote {}: {}, {rate:.1} kbit/s each",
        side.display(),
        counted(info.objects.len(), "object")
    ));
    Ok(())
}

/// A row of gains for each object.
fn matrix(kind: &str, objects: &[Object]) -> Result<Vec<Vec<f32>>> {
    let count = objects.len();
    let rows = match kind.to_lowercase().replace(['_', ' '], "-").as_str() {
        "stereo" => {
            objects.iter().map(|object| Packer::stereo_gains(&object.motion).map(|gain| gain.max(0.0)).into()).collect()
        }
        "mono" => vec![vec![1.0]; count],
        "dual-mono" => vec![vec![std::f32::consts::FRAC_1_SQRT_2; 2]; count],
        _ if Path::new(kind).exists() => read_matrix(Path::new(kind))?,
        _ => return Err(anyhow!("--downmix {kind}: is no file. Use stereo, mono, dual-mono or a CSV file of gains.")),
    };
    ensure!(rows.len() == count, "{kind}: has {} rows for {count} objects. Give one for each.", rows.len());
    Ok(rows)
}
