//! `auricle render`

use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use auricle_dsp::{ChannelMap, Role};
use auricle_formats::{AudioReader, SampleFormat};

use crate::session::Session;
use crate::{console, meter, setup};

/// -80 dBFS, just above the dither of 16-bit audio.
const SIGNAL_THRESHOLD: f32 = 1e-4;

#[derive(clap::Args)]
pub struct Arguments {
    /// A WAV, FLAC, AIFF, CAF or Ogg Vorbis file, or - for WAV on standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The binaural result, as WAV; - is standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// A built-in room (studio, anechoic), a room folder, or a SOFA or WAV room [default: the preset's, or studio]
    #[arg(long, value_name = "NAME|PATH")]
    room: Option<PathBuf>,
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
    let name = arguments.input.display();
    let mut reader = AudioReader::open(&arguments.input)?;
    ensure!(reader.frames() != Some(0), "{name}: holds no audio. Export it again.");
    setup::protect(&arguments.input, &arguments.output)?;
    let setup = arguments.options.load(arguments.room.as_deref())?;
    let bus = reader.bus();
    let map = ChannelMap::resolve(&bus, &setup.settings).map_err(|error| anyhow!("{name}: {error}"))?;
    ensure!(
        map.missing == 0,
        "{name}: has {} channel(s), but the layout {} needs {}. Choose the layout that the file has, or leave out --layout.",
        bus.channels(),
        map.layout,
        bus.channels() + map.missing
    );
    let format = match arguments.bits {
        Bits::Float => SampleFormat::Float,
        Bits::Sixteen => SampleFormat::Int16,
        Bits::TwentyFour => SampleFormat::Int24,
    };
    let session = Session::start(
        &setup,
        &bus,
        reader.rate(),
        arguments.block.map(|block| block as usize),
        &arguments.output,
        format,
    )?;

    let labels: Vec<&str> = map.channels.iter().map(|channel| channel.label).collect();
    let (rate, layout, order, labels) = (reader.rate(), &map.layout, &map.order, labels.join(" "));
    console::status(format_args!("Input: {name}, {rate} Hz, layout {layout} in {order} order ({labels})"));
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
