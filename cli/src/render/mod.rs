//! `auricle render`

mod batch;
mod description;
mod destination;
mod idle_settings;
mod stems;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use auricle::internal::{
    OfflineRenderer, bus_of, files_of, loudness_weights, open_mono_files, open_plain, origin, programme_of,
};
use auricle::{AmbisonicFormat, Automation, Output, Param, Source};
use auricle_formats::{AudioWriter, SampleFormat};

use self::description::{ambisonic_notes, describe_input, describe_output, unlabelled_notes};
use crate::options;
use crate::session::Session;
use crate::{console, levels, masters};

#[derive(clap::Args)]
#[command(override_usage = "auricle render [OPTIONS] <IN>... <OUT>")]
pub struct Arguments {
    /// IN is audio or an ADM master, mono files (mix.L.wav, ...) or their folder, a scene (.toml), or - for standard input.
    /// OUT is a .wav or .flac file, - for standard output, or a folder for a render of each input
    #[arg(value_name = "IN... OUT", required = true, num_args = 1..)]
    paths: Vec<PathBuf>,
    /// The same as OUT
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    named_output: Option<PathBuf>,
    /// The format of the files in an output folder
    #[arg(long, value_name = "FORMAT", value_parser = ["wav", "flac"])]
    format: Option<String>,
    #[arg(long, value_name = "NAME|PATH", help = options::room_help())]
    room: Option<PathBuf>,
    #[arg(long, value_name = "binaural|ambix|receivers|LAYOUT", help = destination::HELP)]
    to: Option<String>,
    /// IN is Ambisonics in this convention, or with off is not, whatever the file says
    #[arg(long, value_name = "CONVENTION", value_parser = ["ambix", "n3d", "fuma", "off"], ignore_case = true)]
    ambisonics: Option<String>,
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
    choice: masters::Choice,
    /// Play the tracks of an ADM master as plain channels
    #[arg(long, conflicts_with_all = ["programme", "complementary"])]
    ignore_adm: bool,
    #[command(flatten)]
    options: options::Options,
    /// The block size in frames, as a host's buffer size; changes the speed, not the sound [default: the fastest]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    block: Option<u32>,
    /// The output's samples: 32-bit float, or dithered integers [default: float, or 24 in FLAC]
    #[arg(long, value_enum)]
    bits: Option<Bits>,
    #[command(flatten)]
    target: levels::Target,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Bits {
    Float,
    #[value(name = "16")]
    Sixteen,
    #[value(name = "24")]
    TwentyFour,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (output, inputs) = match &arguments.named_output {
        Some(output) => (output, &arguments.paths[..]),
        None => arguments.paths.split_last().context("no input is named.")?,
    };
    if inputs.is_empty() {
        let message = "no output is named. Write `auricle render IN OUT`.\n";
        clap::Error::raw(clap::error::ErrorKind::MissingRequiredArgument, message).exit();
    }
    if batch::is_folder(output) {
        return batch::run(arguments, inputs, output);
    }
    ensure!(arguments.format.is_none(), "--format: is for an output folder. A file's name gives its format.");
    render(arguments, inputs, output)
}

/// Renders one input, or the mono files of one mix.
fn render(arguments: &Arguments, inputs: &[PathBuf], output: &Path) -> Result<()> {
    let mut choices = arguments.options.choose(arguments.room.as_deref())?;
    choices.files.automation.clone_from(&arguments.automate);
    if let Some(convention) = &arguments.ambisonics {
        choices.preset.settings.set_text(Param::AMBISONICS.id(), convention)?;
        choices.given.push(Param::AMBISONICS);
    }
    let mut source = arguments.open(inputs)?;
    choices.inputs.extend_from_slice(files_of(&source));
    let input = source.input(&choices.preset.settings)?;
    let destination = destination::choose(arguments.to.as_deref(), &input, &mut choices)?;
    let has_room = !matches!(destination, Output::Loudspeakers(_) | Output::Ambisonics(_));
    let setup = choices.resolve(input, destination)?;

    console::claim_render(output)?;
    choices.protect_from(&setup, output)?;
    for input in inputs {
        stems::protect_sibling(input, output)?;
    }
    let is_float_flac = arguments.bits == Some(Bits::Float) && AudioWriter::is_flac(output);
    ensure!(!is_float_flac, "{}: FLAC holds no floats. Use --bits 24, or end the name in .wav.", output.display());
    let renderer = OfflineRenderer::new(&setup, source.rate(), arguments.block.map(|block| block as usize))?;
    let mut session = Session::start(renderer, output, arguments.bits.unwrap_or(Bits::Float).into())?;
    session.target = arguments.target;

    let name = inputs.iter().map(|input| input.display().to_string()).collect::<Vec<_>>().join(", ");
    let map = session.report().map.clone();
    session.weights = loudness_weights(&setup.output, &map, AmbisonicFormat::MAX_CHANNELS);
    let (contents, layout_notes) = describe_input(&setup.input, &map);
    let contents = programme_of(&source).map_or(contents, masters::describe);
    console::status(format_args!("Input: {name}, {} Hz, {contents}", source.rate()));
    let ambisonic_notes = bus_of(&source).map(|file| ambisonic_notes(&file, &setup)).unwrap_or_default();
    for note in source.notes().iter().chain(layout_notes).chain(&unlabelled_notes(&setup, &map)).chain(&ambisonic_notes)
    {
        console::status(format_args!("Note:  {note}"));
    }
    if has_room {
        let is_automated = setup.automation.iter().flat_map(Automation::params).any(|param| param == Param::ROOM);
        console::status(format_args!("Room:  {}", if is_automated { "automated" } else { &origin(&setup).room_name }));
    }
    if let Some(description) = describe_output(&setup, &map) {
        console::status(format_args!("To:    {description}"));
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
    fn open(&self, inputs: &[PathBuf]) -> Result<Source> {
        Ok(match (inputs, &self.objects) {
            ([mix], Some(side_file)) => Source::open_downmix(mix, side_file, self.scene.as_deref())?,
            ([input], None) if self.ignore_adm => open_plain(input)?,
            ([input], None) => match self.choice.open(input)? {
                Some(master) => master,
                None => Source::open(input)?,
            },
            (files, side_file) => {
                ensure!(side_file.is_none(), "--objects: belongs to one downmix. Name only that as the input.");
                open_mono_files(files)?
            }
        })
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
