//! `auricle render`

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use auricle::internal::{OfflineRenderer, files_of, mode_of, origin, side_info_of};
use auricle::{Automation, Bus, Input, Output, Param, Setup, Source};
use auricle_dsp::ChannelMap;
use auricle_dsp::internal::{ChannelOrder, Choice, Mode};
use auricle_formats::SampleFormat;

use crate::options::{self, Choices};
use crate::session::Session;
use crate::{console, idle_settings, levels, loudspeakers, stems};

#[derive(clap::Args)]
pub struct Arguments {
    /// An audio file, a folder of mono files (mix.L.wav, ...), - for WAV or CAF on standard input, or a scene (.toml)
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The result, as WAV; - is standard output
    #[arg(value_name = "OUT", required_unless_present = "named_output")]
    output: Option<PathBuf>,
    /// The same as OUT
    #[arg(short = 'o', long = "output", value_name = "OUT", conflicts_with = "output")]
    named_output: Option<PathBuf>,
    #[arg(long, value_name = "NAME|PATH", help = options::room_help())]
    room: Option<PathBuf>,
    #[arg(long, value_name = "binaural|LAYOUT", help = loudspeakers::TO_HELP)]
    to: Option<String>,
    /// IN is a downmix, and this its side file from `auricle pack`
    #[arg(long, value_name = "MIX.objects")]
    objects: Option<PathBuf>,
    /// Other positions and gains for the downmix's objects, matched by name
    #[arg(long, value_name = "SCENE.toml", requires = "objects")]
    scene: Option<PathBuf>,
    /// Parameters that change over time: a time column in seconds, and a column for each id
    #[arg(long, value_name = "FILE.csv")]
    automate: Option<PathBuf>,
    #[command(flatten)]
    options: options::Options,
    /// The block size in frames, as a host's buffer size; changes the speed, not the sound [default: the fastest]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    block: Option<u32>,
    /// The output's samples: 32-bit float, or dithered integers
    #[arg(long, value_enum, default_value = "float")]
    bits: Bits,
    #[command(flatten)]
    target: levels::Target,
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
    let output = arguments.output.as_ref().or(arguments.named_output.as_ref()).context("no output is named.")?;
    let mut choices = arguments.options.choose(arguments.room.as_deref())?;
    choices.files.automation.clone_from(&arguments.automate);
    let mut source = match &arguments.objects {
        Some(side_file) => Source::open_downmix(&arguments.input, side_file, arguments.scene.as_deref())?,
        None => Source::open(&arguments.input)?,
    };
    choices.inputs.extend_from_slice(files_of(&source));
    let input = source.input(&choices.preset.settings)?;
    let loudspeakers = arguments.loudspeakers(&input, &mut choices)?;
    let has_room = loudspeakers.is_none();
    let setup = choices.resolve(input, loudspeakers.map_or(Output::Headphones, Output::Loudspeakers))?;

    console::claim_wav(output)?;
    choices.protect_from(&setup, output)?;
    stems::protect_sibling(&arguments.input, output)?;
    let renderer = OfflineRenderer::new(&setup, source.rate(), arguments.block.map(|block| block as usize))?;
    let mut session = Session::start(renderer, output, arguments.bits.into())?;
    session.target = arguments.target;

    let name = arguments.input.display();
    let map = session.report().map.clone();
    let (contents, layout_notes) = describe_input(&setup.input, &map);
    console::status(format_args!("Input: {name}, {} Hz, {contents}", source.rate()));
    for note in source.notes().iter().chain(layout_notes).chain(&unlabelled_notes(&setup, &map)) {
        console::status(format_args!("Note:  {note}"));
    }
    if has_room {
        let is_automated = setup.automation.iter().flat_map(Automation::params).any(|param| param == Param::ROOM);
        console::status(format_args!("Room:  {}", if is_automated { "automated" } else { &origin(&setup).room_name }));
    } else {
        console::status(format_args!("To:    {}", describe_layout(&map)));
        session.loudspeakers.clone_from(&map.channels);
    }
    if let Some(recording) = &origin(&setup).head_recording {
        console::status(format_args!("Track: {}", recording.summary));
        let seconds = source.frames().map_or(f64::INFINITY, |frames| frames as f64 / f64::from(source.rate()));
        console::warn_all(recording.overlap_warning(seconds).as_slice());
    }
    console::warn_all(source.warnings());
    console::warn_all(&session.report().warnings);
    console::warn_all(&idle_settings::warnings(&choices.given, &setup));

    let strays = session.run(source.frames(), |channels| Ok(source.read(channels)?))?;
    if let Some(warning) = strays.stray_warning(&map.layout) {
        console::warn(format_args!("{name}: {warning}"));
    }
    Ok(())
}

impl Arguments {
    /// The loudspeakers that `input` is panned to, or `None` for headphones.
    fn loudspeakers(&self, input: &Input, choices: &mut Choices) -> Result<Option<Bus>> {
        let refusal = match mode_of(input) {
            Mode::Objects => return loudspeakers::choose(choices, self.to.as_deref()),
            Mode::Speakers => {
                "only objects can be panned to loudspeakers. Give a scene, or --set mode=objects to make each channel one."
            }
            Mode::Downmix => "a downmix is rendered for headphones only. Leave it out.",
        };
        ensure!(self.to.as_deref().is_none_or(loudspeakers::is_binaural), "--to: {refusal}");
        Ok(None)
    }
}

impl From<Bits> for SampleFormat {
    fn from(bits: Bits) -> Self {
        match bits {
            Bits::Float => Self::Float,
            Bits::Sixteen => Self::Int16,
            Bits::TwentyFour => Self::Int24,
        }
    }
}

/// Says what the channels are, and adds the notes on how their layout was found.
fn describe_input<'a>(input: &Input, map: &'a ChannelMap) -> (String, &'a [String]) {
    match mode_of(input) {
        Mode::Speakers => (describe_layout(map), &map.notes),
        Mode::Objects => (format!("{} object(s)", input.channels()), &[]),
        Mode::Downmix => {
            let objects = side_info_of(input).into_iter().flat_map(|info| &info.objects);
            let names: Vec<&str> = objects.map(|object| object.name.as_str()).collect();
            (format!("a downmix of {}", names.join(", ")), &[])
        }
    }
}

/// What else the channels may be, where neither the file nor the user has said.
fn unlabelled_notes(setup: &Setup, map: &ChannelMap) -> Vec<String> {
    let Input::Speakers(bus) = &setup.input else { return Vec::new() };
    if bus.positions().is_some() || setup.settings.chosen::<ChannelOrder>() != ChannelOrder::Auto {
        return Vec::new();
    }
    let alternative = |(order, users): (ChannelOrder, &str)| {
        let mut settings = setup.settings.clone();
        settings.choose(order);
        let other = ChannelMap::resolve(bus, &settings).ok()?;
        let differs = other.channels.iter().zip(&map.channels).any(|(a, b)| a.label != b.label);
        differs.then(|| format!("--order {} for {users}", order.name()))
    };
    let orders = [(ChannelOrder::Itu, "SMPTE order, as Dolby's tools write it"), (ChannelOrder::Film, "L C R first")];
    let alternatives: Vec<String> = orders.into_iter().filter_map(alternative).collect();
    let mut notes = Vec::new();
    if !alternatives.is_empty() {
        notes.push(format!("{} order is assumed; use {}", map.order, alternatives.join(", or ")));
    }
    if !map.notes.is_empty() && [4, 9, 16].contains(&bus.channels()) {
        notes.push("if the channels are Ambisonics, decode them to loudspeakers first".into());
    }
    notes
}

fn describe_layout(map: &ChannelMap) -> String {
    let labels: Vec<&str> = map.channels.iter().map(|channel| channel.label).collect();
    format!("layout {} in {} order ({})", map.layout, map.order, labels.join(" "))
}
