//! Audio on disk, and the input that it is.

use std::path::{Path, PathBuf};

use auricle_dsp::internal::counted;
use auricle_dsp::{Bus, ChannelMap, Settings};
use auricle_formats::AudioReader;
use auricle_formats::adm::{Adm, Programme, Selection};
use auricle_formats::scene::{Scene, Stems};

use crate::downmix_reader::DownmixReader;
use crate::routing::input_on_bus;
use crate::{Downmix, Error, Input, Master, Motion};

/// An open audio file, scene or downmix, which is read piece by piece.
pub struct Source {
    pub(crate) path: PathBuf,
    reader: Reader,
    /// Every file that it reads.
    files: Vec<PathBuf>,
}

enum Reader {
    Audio(AudioReader),
    Master(AudioReader, Programme),
    Scene(Stems, Vec<Motion>),
    Downmix(DownmixReader, Vec<Motion>),
}

impl Source {
    /// Opens an audio file, a folder of mono files named by speaker, or a scene if the name ends in `.toml`.
    /// The path `-` is WAV or CAF on standard input. Of an ADM master, the first programme plays.
    pub fn open(path: &Path) -> Result<Self, Error> {
        if is_scene(path) {
            return open_scene(&Scene::read(path)?);
        }
        match Adm::read(path)? {
            Some(adm) => open_programme(path, &adm, &Selection::default()),
            None => open_plain(path),
        }
    }

    /// Opens a downmix with its side file from `auricle pack`. A `scene` gives its objects other motions, by name.
    ///
    /// A mix that a codec has delayed is realigned, and one that does not belong to the side file is refused.
    pub fn open_downmix(mix: &Path, side_file: &Path, scene: Option<&Path>) -> Result<Self, Error> {
        let reader = DownmixReader::open(mix, side_file)?;
        let scene = scene.map(Scene::read).transpose()?;
        let motions = reader.motions(scene.as_ref())?;
        let files = scene.iter().flat_map(scene_files).chain([mix.to_owned(), side_file.to_owned()]).collect();
        Ok(Self { path: mix.to_owned(), reader: Reader::Downmix(reader, motions), files })
    }

    /// What its channels are. For a plain audio file, `mode` says whether speakers or objects, and
    /// `ambisonics` whether a sound field.
    pub fn input(&self, settings: &Settings) -> Result<Input, Error> {
        let input = match &self.reader {
            Reader::Audio(reader) => {
                input_on_bus(&reader.bus(), settings, || Ok(None)).map_err(|error| match error {
                    Error::Engine(cause) => Error::unsuitable(&self.path, cause),
                    other => other,
                })?
            }
            Reader::Master(_, programme) => Input::Master(Master(programme.master.clone())),
            Reader::Scene(_, motions) => Input::Objects(motions.clone()),
            Reader::Downmix(reader, motions) => {
                Input::Downmix(Downmix { info: reader.info.clone(), motions: motions.clone() })
            }
        };
        match &input {
            Input::Speakers(bus) => self.check_layout(bus, settings)?,
            Input::Objects(_) | Input::Downmix(_) | Input::Ambisonics(_) | Input::Master(_) => {}
        }
        Ok(input)
    }

    /// The sample rate in hertz.
    pub fn rate(&self) -> u32 {
        match &self.reader {
            Reader::Audio(reader) | Reader::Master(reader, _) => reader.rate(),
            Reader::Scene(stems, _) => stems.rate(),
            Reader::Downmix(reader, _) => reader.info.rate,
        }
    }

    /// The length, where the files state one.
    pub fn frames(&self) -> Option<u64> {
        match &self.reader {
            Reader::Audio(reader) | Reader::Master(reader, _) => reader.frames(),
            Reader::Scene(stems, _) => stems.frames(),
            Reader::Downmix(reader, _) => Some(reader.info.frames),
        }
    }

    /// What is done to the audio on the way in, such as resampling a stem. Each note is one line.
    pub fn notes(&self) -> Vec<String> {
        match &self.reader {
            Reader::Audio(reader) => reader.notes().to_vec(),
            Reader::Master(_, programme) => programme.notes.clone(),
            Reader::Scene(stems, _) => stems.notes().to_vec(),
            Reader::Downmix(reader, _) => reader.alignment_note().into_iter().collect(),
        }
    }

    /// Oddities of the file's header that do not stop it from being read.
    pub fn warnings(&self) -> &[String] {
        match &self.reader {
            Reader::Audio(reader) | Reader::Master(reader, _) => reader.warnings(),
            Reader::Scene(..) | Reader::Downmix(..) => &[],
        }
    }

    /// Fills one buffer for each channel. Returns the number of frames, which falls short only at the end.
    ///
    /// # Panics
    /// If the buffers are not as many as the [`Input::channels`] of its input, or differ in length.
    pub fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize, Error> {
        match &mut self.reader {
            Reader::Audio(reader) | Reader::Master(reader, _) => read_first(reader, channels),
            Reader::Scene(stems, _) => Ok(stems.read(channels)?),
            Reader::Downmix(reader, _) => reader.read(channels),
        }
    }

    pub(crate) fn channels(&self) -> usize {
        match &self.reader {
            Reader::Audio(reader) | Reader::Master(reader, _) => reader.channels(),
            Reader::Scene(_, motions) => motions.len(),
            Reader::Downmix(reader, _) => reader.info.channels,
        }
    }

    /// Refuses a layout that has more channels than the file.
    fn check_layout(&self, bus: &Bus, settings: &Settings) -> Result<(), Error> {
        let map = ChannelMap::resolve(bus, settings).map_err(|error| Error::unsuitable(&self.path, error))?;
        if map.missing == 0 {
            return Ok(());
        }
        let reason = format!(
            "has {}, but the layout {} needs {}. Choose the layout that the file has, or `auto`.",
            counted(bus.channels(), "channel"),
            map.layout,
            bus.channels() + map.missing
        );
        Err(Error::unsuitable(&self.path, reason))
    }
}

/// Opens the stems of a scene.
pub fn open_scene(scene: &Scene) -> Result<Source, Error> {
    let reader = Reader::Scene(Stems::open(scene)?, scene.motions());
    Ok(Source { path: scene.path.clone(), reader, files: scene_files(scene).collect() })
}

/// Opens an audio file or a folder of mono files, and reads no ADM metadata.
pub fn open_plain(path: &Path) -> Result<Source, Error> {
    let (reader, files) = if path.is_dir() {
        AudioReader::open_mono_folder(path)?
    } else {
        (AudioReader::open(path)?, vec![path.to_owned()])
    };
    if reader.frames() == Some(0) {
        return Err(Error::no_audio(path));
    }
    Ok(Source { path: path.to_owned(), reader: Reader::Audio(reader), files })
}

/// Opens one programme of the master at `path`, whose metadata is `adm`.
pub fn open_programme(path: &Path, adm: &Adm, selection: &Selection) -> Result<Source, Error> {
    if !adm.has_audio() {
        return Err(Error::unsuitable(path, "is ADM metadata without audio. Name the master's WAV file."));
    }
    let reader = AudioReader::open(path)?.for_adm();
    if reader.frames() == Some(0) {
        return Err(Error::no_audio(path));
    }
    let programme = adm.programme(selection, reader.channels())?;
    if programme.master.parts.is_empty() {
        let reasons = programme.notes.join("; ");
        return Err(Error::unsuitable(path, format!("its ADM metadata has nothing that can be played ({reasons}).")));
    }
    Ok(Source { path: path.to_owned(), reader: Reader::Master(reader, programme), files: vec![path.to_owned()] })
}

/// What `source` plays, if it is a master.
pub fn programme_of(source: &Source) -> Option<&Programme> {
    match &source.reader {
        Reader::Master(_, programme) => Some(programme),
        Reader::Audio(_) | Reader::Scene(..) | Reader::Downmix(..) => None,
    }
}

/// Has `source` go on `frames` later, and returns true, if it can do that without reading them.
pub fn jump(source: &mut Source, frames: u64) -> Result<bool, Error> {
    match &mut source.reader {
        Reader::Audio(reader) | Reader::Master(reader, _) => Ok(reader.jump(frames)?),
        Reader::Scene(..) | Reader::Downmix(..) => Ok(false),
    }
}

/// Opens one or more files such as `mix.L.wav` and `mix.R.wav` as the channels of one mix.
pub fn open_mono_files(files: &[PathBuf]) -> Result<Source, Error> {
    let reader = Reader::Audio(AudioReader::open_mono_files(files)?);
    Ok(Source { path: files[0].clone(), reader, files: files.to_vec() })
}

/// A sound field may be played at a lower order than its file has, which leaves the last channels out.
fn read_first(reader: &mut AudioReader, first: &mut [Vec<f32>]) -> Result<usize, Error> {
    if first.len() >= reader.channels() {
        return Ok(reader.read(first)?);
    }
    let mut all: Vec<_> = first.iter_mut().map(std::mem::take).collect();
    all.resize(reader.channels(), all[0].clone());
    let frames = reader.read(&mut all);
    first.swap_with_slice(&mut all[..first.len()]);
    Ok(frames?)
}

/// The channels of a `source` that is a plain audio file.
pub fn bus_of(source: &Source) -> Option<Bus> {
    if let Reader::Audio(reader) = &source.reader { Some(reader.bus()) } else { None }
}

/// Whether [`Source::open`] takes `path` for a scene.
pub fn is_scene(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
}

/// Every file that `source` reads.
pub fn files_of(source: &Source) -> &[PathBuf] {
    &source.files
}

/// A scene's own file and those of its stems.
fn scene_files(scene: &Scene) -> impl Iterator<Item = PathBuf> {
    scene.objects.iter().filter_map(|object| object.file.clone()).chain([scene.path.clone()])
}
