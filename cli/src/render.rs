//! `auricle render`

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use auricle_dsp::downmix::prepare_downmix;
use auricle_dsp::{ChannelMap, Engine, Motion, Param, Report, Role};
use auricle_formats::scene::Stems;
use auricle_formats::{AudioReader, SampleFormat};

use crate::downmix::Downmix;
use crate::session::{Session, Stream};
use crate::setup::{self, Setup};
use crate::{console, meter, scene};

/// -80 dBFS, just above the dither of 16-bit audio.
const SIGNAL_THRESHOLD: f32 = 1e-4;

#[derive(clap::Args)]
pub struct Arguments {
    /// A WAV, FLAC, AIFF, CAF or Ogg Vorbis file, - for WAV on standard input, or a scene (.toml)
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The result, as WAV; - is standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// A built-in room (studio, anechoic), a room folder, or a SOFA or WAV room [default: the preset's, or studio]
    #[arg(long, value_name = "NAME|PATH")]
    room: Option<PathBuf>,
    #[arg(long, value_name = "binaural|LAYOUT", help = scene::TO_HELP)]
    to: Option<String>,
    /// IN is a downmix, and this its side file from `auricle pack`
    #[arg(long, value_name = "MIX.objects")]
    objects: Option<PathBuf>,
    /// Other positions and gains for the downmix's objects, matched by name
    #[arg(long, value_name = "SCENE.toml", requires = "objects")]
    scene: Option<PathBuf>,
    #[command(flatten)]
    options: setup::Options,
    /// Frames in each call to the engine, as a host's buffer size; changes the speed, not the sound [default: the fastest]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    block: Option<u32>,
    /// The output's samples: 32-bit float, or dithered integers
    #[arg(long, value_enum, default_value = "float")]
    bits: Bits,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Bits {
    Float,
    #[value(name = "16")]
    Sixteen,
    #[value(name = "24")]
    TwentyFour,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut setup = arguments.options.load(arguments.room.as_deref())?;
    if let Some(side) = &arguments.objects {
        return downmix(arguments, setup, side);
    }
    if scene::is_scene(&arguments.input) {
        let scene = scene::read(&mut setup, &arguments.input)?;
        let mut stems = Stems::open(&scene)?;
        let session = arguments.start_objects(&mut setup, &scene.motions(), stems.rate())?;
        stems.notes().iter().for_each(|note| console::status(format_args!("Note:  {note}")));
        return session.run(stems.frames(), |objects| Ok(stems.read(objects)?));
    }
    let mut reader = AudioReader::open(&arguments.input)?;
    ensure!(reader.frames() != Some(0), "{}: holds no audio. Export it again.", arguments.input.display());
    setup.inputs.push(arguments.input.clone());
    if setup.settings.choice(Param::MODE) == "objects" {
        let session =
            arguments.start_objects(&mut setup, &vec![Motion::default(); reader.channels()], reader.rate())?;
        reader.warnings().iter().for_each(console::warn);
        return session.run(reader.frames(), |objects| Ok(reader.read(objects)?));
    }
    ensure!(
        arguments.is_binaural(),
        "--to: only objects can be panned to loudspeakers. Give a scene, or --set mode=objects to make each channel one."
    );
    speakers(arguments, &setup, reader)
}

impl Arguments {
    fn is_binaural(&self) -> bool {
        self.to.as_deref().is_none_or(scene::is_binaural)
    }

    fn start(
        &self,
        setup: &Setup,
        inputs: usize,
        rate: u32,
        prepare: impl FnOnce(usize) -> Result<(Box<Engine>, Report)>,
    ) -> Result<Session> {
        let format = match self.bits {
            Bits::Float => SampleFormat::Float,
            Bits::Sixteen => SampleFormat::Int16,
            Bits::TwentyFour => SampleFormat::Int24,
        };
        Session::start(
            setup,
            Stream { inputs, rate, block: self.block.map(|block| block as usize) },
            &self.output,
            format,
            prepare,
        )
    }

    fn start_objects(&self, setup: &mut Setup, motions: &[Motion], rate: u32) -> Result<Session> {
        let outputs = scene::choose_output(setup, self.to.as_deref())?;
        let session =
            self.start(setup, motions.len(), rate, |block| scene::prepare(setup, motions, &outputs, rate, block))?;
        console::status(format_args!("Input: {}, {rate} Hz, {} object(s)", self.input.display(), motions.len()));
        if setup.settings.feeds_loudspeakers() {
            console::status(format_args!("To:    {}", describe(&session.report.map)));
        } else {
            console::status(format_args!("Room:  {}", setup.room_name));
        }
        setup.print_warnings(&session.report);
        Ok(session)
    }
}

fn downmix(arguments: &Arguments, mut setup: Setup, side: &Path) -> Result<()> {
    ensure!(arguments.is_binaural(), "--to: a downmix is rendered for headphones only. Leave it out.");
    let mut mix = Downmix::open(&arguments.input, side)?;
    let scene = arguments.scene.as_deref().map(|path| scene::read(&mut setup, path)).transpose()?;
    setup.inputs.extend([arguments.input.clone(), side.to_owned()]);
    let (motions, info) = (mix.motions(scene.as_ref())?, mix.info.clone());
    let prepare =
        |block| setup.finish(prepare_downmix(&setup.room, info.clone(), &motions, &setup.settings, info.rate, block));
    let session = arguments.start(&setup, info.channels, info.rate, prepare)?;
    let names: Vec<&str> = info.objects.iter().map(|object| object.name.as_str()).collect();
    console::status(format_args!(
        "Input: {}, {} Hz, a downmix of {}",
        arguments.input.display(),
        info.rate,
        names.join(", ")
    ));
    if mix.delay != 0 {
        let side = if mix.delay > 0 { "late" } else { "early" };
        console::status(format_args!("Note:  it comes {} frames {side}, and is realigned", mix.delay.abs()));
    }
    console::status(format_args!("Room:  {}", setup.room_name));
    setup.print_warnings(&session.report);
    session.run(Some(info.frames), |channels| mix.read(channels))
}

fn describe(map: &ChannelMap) -> String {
    let labels: Vec<&str> = map.channels.iter().map(|channel| channel.label).collect();
    format!("layout {} in {} order ({})", map.layout, map.order, labels.join(" "))
}

fn speakers(arguments: &Arguments, setup: &Setup, mut reader: AudioReader) -> Result<()> {
    let (name, bus, rate) = (arguments.input.display(), reader.bus(), reader.rate());
    let map = ChannelMap::resolve(&bus, &setup.settings).map_err(|error| anyhow!("{name}: {error}"))?;
    ensure!(
        map.missing == 0,
        "{name}: has {} channel(s), but the layout {} needs {}. Choose the layout that the file has, or leave out --layout.",
        bus.channels(),
        map.layout,
        bus.channels() + map.missing
    );
    let session = arguments.start(setup, bus.channels(), rate, |block| setup.prepare(&bus, rate, block))?;

    let layout = &map.layout;
    console::status(format_args!("Input: {name}, {rate} Hz, {}", describe(&map)));
    map.notes.iter().for_each(|note| console::status(format_args!("Note:  {note}")));
    console::status(format_args!("Room:  {}", setup.room_name));
    reader.warnings().iter().for_each(console::warn);
    setup.print_warnings(&session.report);

    let mut quiet_so_far: Vec<usize> = (0..bus.channels()).filter(|&i| map.channels[i].role == Role::Unused).collect();
    let mut lost = Vec::new();
    session.run(reader.frames(), |channels| {
        let frames = reader.read(channels)?;
        lost.extend(quiet_so_far.extract_if(.., |&mut i| meter::peak(&channels[i][..frames]) > SIGNAL_THRESHOLD));
        Ok(frames)
    })?;
    if !lost.is_empty() {
        lost.sort_unstable();
        let numbers: Vec<String> = lost.iter().map(|index| (index + 1).to_string()).collect();
        console::warn(format_args!(
            "{name}: channel(s) {} carry signal but are outside the layout {layout}, and are not heard. \
             Choose a wider layout.",
            numbers.join(", ")
        ));
    }
    Ok(())
}
