//! From the shared options to a room, settings and an engine.

use std::fs;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use auricle_dsp::{
    Bus, ChannelMap, Engine, Equaliser, HeadTrack, MAX_CHANNELS, Orientation, Param, Report, Role, Room, Settings,
    prepare,
};
use auricle_formats::eq::read_equaliser;
use auricle_formats::preset::Preset;

use crate::{console, params, presets};

/// Endings that promise a format which is not written.
const OTHER_FORMATS: [&str; 12] =
    ["aac", "aif", "aiff", "caf", "flac", "m4a", "mka", "mp3", "mp4", "ogg", "opus", "sofa"];

#[derive(clap::Args, Default)]
pub struct Options {
    /// A preset file, or the name of a factory or user preset; other options win over it
    #[arg(long, value_name = "FILE|NAME")]
    preset: Option<PathBuf>,
    /// An anechoic head to hear a built-in room through [default: MIT KEMAR]
    #[arg(long, value_name = "FILE.sofa")]
    head: Option<PathBuf>,
    #[arg(long, value_name = "NAME", help = choices("Speaker layout", Param::LAYOUT))]
    layout: Option<String>,
    #[arg(long, value_name = "ORDER", help = choices("Channel order", Param::ORDER))]
    order: Option<String>,
    /// An equaliser after the room: a ParametricEQ, GraphicEQ or FIR file
    #[arg(long, value_name = "FILE")]
    eq: Option<PathBuf>,
    /// A recorded head movement: rows of time, yaw, pitch and roll, in seconds and degrees
    #[arg(long, value_name = "FILE.csv")]
    head_track: Option<PathBuf>,
    /// Set a parameter; repeat for more. `auricle params` lists them
    #[arg(long, value_name = "ID=VALUE")]
    set: Vec<String>,
}

fn choices(title: &str, param: Param) -> String {
    format!("{title}: {}", params::values(param))
}

pub struct Setup {
    pub room: Room,
    pub settings: Settings,
    /// The room as the user named it.
    pub room_name: String,
    /// The file or folder that the responses come from.
    source: Option<PathBuf>,
    /// The other files that were read.
    pub inputs: Vec<PathBuf>,
    pub equaliser: Option<Equaliser>,
    pub head_track: HeadTrack,
    pub warnings: Vec<String>,
}

impl Options {
    pub fn load(&self, room: Option<&Path>) -> Result<Setup> {
        let mut setup = self.load_room(room)?;
        if let Some(path) = &self.eq {
            let loaded = read_equaliser(path)?;
            setup.equaliser = Some(loaded.equaliser);
            setup.warnings.extend(loaded.warnings);
            setup.inputs.push(path.clone());
        }
        if let Some(path) = &self.head_track {
            setup.head_track = auricle_formats::read_head_track(path)?;
            setup.inputs.push(path.clone());
        } else if setup.settings.head() == Orientation::default() {
            // Nothing can turn the head later, so that need not be prepared for.
            setup.settings.set(Param::HEAD_TURNING, 0.0);
        }
        Ok(setup)
    }

    fn load_room(&self, room: Option<&Path>) -> Result<Setup> {
        let (preset, preset_file) = match &self.preset {
            Some(wanted) => presets::find(wanted)?,
            None => (Preset::new("", Settings::default()), None),
        };
        let inputs = Vec::from_iter(preset_file);
        let settings = self.settings(preset.settings)?;
        let path = match (room, settings.choice(Param::ROOM)) {
            (Some(room), _) => room,
            (None, "file") => preset.room_file.as_deref().context("room=file names no file. Use --room PATH.")?,
            (None, name) => Path::new(name),
        };
        let room_name = path.display().to_string();
        let built_in = Room::built_in_names().any(|name| name.eq_ignore_ascii_case(&room_name));
        let head = match (&self.head, settings.choice(Param::HEAD)) {
            (Some(head), _) => Some(head),
            (None, "file") => {
                let head = preset.head_file.as_ref().context("head=file names no file. Use --head FILE.sofa.")?;
                // As in the plugin, a measured room has its own head and ignores the preset's.
                built_in.then_some(head)
            }
            (None, _) => None,
        };
        let Some(head_path) = head else {
            let loaded = auricle_formats::load_room(path)?;
            let source = (!built_in).then(|| path.to_owned());
            return Ok(Setup {
                room: loaded.room,
                settings,
                room_name,
                source,
                inputs,
                equaliser: None,
                head_track: HeadTrack::default(),
                warnings: loaded.warnings,
            });
        };
        let refusal = || {
            let names = Room::built_in_names().collect::<Vec<_>>().join(", ");
            let cause =
                if path.exists() { "is a measured room, which has its own head" } else { "is no built-in room" };
            anyhow!("{room_name}: {cause}. Use --head only with a built-in room: {names}.")
        };
        ensure!(built_in, refusal());
        let head = auricle_formats::read_responses(head_path)?;
        let room = Room::built_in(&room_name, head.set).ok_or_else(refusal)?;
        Ok(Setup {
            room,
            settings,
            room_name,
            source: Some(head_path.clone()),
            inputs,
            equaliser: None,
            head_track: HeadTrack::default(),
            warnings: head.warnings,
        })
    }

    fn settings(&self, mut settings: Settings) -> Result<Settings> {
        for assignment in &self.set {
            let (id, value) = assignment.split_once('=').ok_or_else(|| {
                anyhow!("--set {assignment}: has no value. Write it as ID=VALUE, such as late_gain=-3.")
            })?;
            settings.set_text(id, value)?;
        }
        for (param, value) in [(Param::LAYOUT, &self.layout), (Param::ORDER, &self.order)] {
            if let Some(value) = value {
                settings.set(param, param.parse(value)?);
            }
        }
        if self.head.is_some() {
            settings.set_text(Param::HEAD.id(), "file")?;
        }
        Ok(settings)
    }
}

impl Setup {
    /// For commands that have no input: a bus as wide as the chosen layout, 7.1.4 by default.
    pub fn bus_of_layout(&mut self) -> Result<Bus> {
        let map = ChannelMap::resolve(&Bus::oversized(MAX_CHANNELS), &self.settings)?;
        self.settings.set(Param::LAYOUT, Param::LAYOUT.parse(&map.layout)?);
        Ok(Bus::counted(map.channels.iter().filter(|channel| channel.role != Role::Unused).count()))
    }

    pub fn prepare(&self, bus: &Bus, rate: u32, block: usize) -> Result<(Box<Engine>, Report)> {
        self.finish(prepare(&self.room, bus, &self.settings, rate, block))
    }

    /// Adds the equaliser to an engine, or the room's name to an error.
    pub fn finish(&self, prepared: Result<(Box<Engine>, Report), auricle_dsp::Error>) -> Result<(Box<Engine>, Report)> {
        let (mut engine, report) = prepared.map_err(|error| self.blame(error))?;
        self.equaliser.iter().try_for_each(|equaliser| engine.equalise(equaliser))?;
        Ok((engine, report))
    }

    /// Names the room's file in a complaint about its responses.
    pub fn blame(&self, error: auricle_dsp::Error) -> anyhow::Error {
        match &self.source {
            Some(source) => anyhow!("{}: {error}", source.display()),
            None => anyhow!("{}: {error}", self.room_name),
        }
    }

    /// Refuses an output that would replace the preset, the equaliser, or the room's or the head's own files.
    pub fn protect_from(&self, output: &Path) -> Result<()> {
        self.source.iter().chain(&self.inputs).try_for_each(|input| protect(input, output))
    }

    pub fn print_warnings(&self, report: &Report) {
        self.warnings.iter().chain(&report.warnings).for_each(console::warn);
    }
}

/// Refuses an `output` that is the file `input`, or exists directly in the folder `input`.
pub fn protect(input: &Path, output: &Path) -> Result<()> {
    if let (Ok(read), Ok(written)) = (fs::canonicalize(input), fs::canonicalize(output)) {
        let name = output.display();
        ensure!(written != read, "{name}: is also an input, and would be overwritten. Choose another name.");
        ensure!(
            written.parent() != Some(&read),
            "{name}: is in the room's folder, and would be overwritten. Write to another folder."
        );
    }
    Ok(())
}

/// Checks that WAV may go to `output`. If that is standard output, status lines keep out of it from now on.
pub fn claim_wav(output: &Path) -> Result<()> {
    let ending = output.extension().unwrap_or_default();
    let name = output.display();
    ensure!(
        !OTHER_FORMATS.iter().any(|other| ending.eq_ignore_ascii_case(other)),
        "{name}: only WAV can be written. End the name in .wav."
    );
    if output == Path::new("-") {
        ensure!(!std::io::stdout().is_terminal(), "-: standard output is a terminal. Pipe it on, or name a .wav file.");
        console::leave_stdout_to_audio();
    }
    Ok(())
}
