//! The public interface of release 0.1.0, which must keep compiling. Nothing here may be changed or removed.

#![allow(deprecated, clippy::type_complexity)]

#[macro_use]
#[path = "../../dsp/tests/released_api/checks.rs"]
mod checks;

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use auricle_dsp::{Bus, Curve, Direction, Equaliser, HeadTrack, Motion, ResponseSet, Room, Settings};
use auricle_formats::eq::{
    LoadedEqualiser, parametric_text, read_curve, read_equaliser, read_measurements, write_equaliser,
};
use auricle_formats::preset::{Preset, factory, user_folder, user_presets};
use auricle_formats::scene::{Scene, SceneObject, Stems, read_loudspeakers};
use auricle_formats::*;

const _: fn() -> ResponseSet = default_head;
const _: fn(&Path) -> Result<Curve, Error> = read_curve;
const _: fn(&Path) -> Result<Vec<Curve>, Error> = read_measurements;
const _: fn(&Path) -> Result<LoadedEqualiser, Error> = read_equaliser;
const _: fn(&Equaliser, &Path, u32) -> Result<(), Error> = write_equaliser;
const _: fn(&Equaliser) -> String = parametric_text;
const _: fn(&Path) -> Result<HeadTrack, Error> = read_head_track;
const _: fn() -> Vec<Preset> = factory;
const _: fn() -> Option<PathBuf> = user_folder;
const _: fn(&Path) -> Vec<PathBuf> = user_presets;
const _: fn(&str) -> Option<Room> = built_in_room;
const _: fn(&Path) -> Result<LoadedRoom, Error> = load_room;
const _: fn(&Path) -> Result<LoadedSet, Error> = read_responses;
const _: fn(&Path) -> Result<Vec<Direction>, Error> = read_loudspeakers;

implements!(Error: Clone + std::error::Error + Send);
const _: fn(&Error) -> &Path = Error::path;

implements!(AudioReader: Send);
const _: fn(&Path) -> Result<AudioReader, Error> = AudioReader::open;
const _: fn(&AudioReader) -> u32 = AudioReader::rate;
const _: fn(&AudioReader) -> usize = AudioReader::channels;
const _: fn(&AudioReader) -> Option<u64> = AudioReader::frames;
const _: fn(&AudioReader) -> Bus = AudioReader::bus;
const _: fn(&AudioReader) -> &[String] = AudioReader::warnings;
const _: fn(&mut AudioReader, &mut [Vec<f32>]) -> Result<usize, Error> = AudioReader::read;
const _: fn(&mut AudioReader, usize) -> Result<Vec<Vec<f32>>, Error> = AudioReader::read_to_end;

implements!(SampleFormat: Copy + Debug + Eq + Send);
variants!(SampleFormat: Float, Int16, Int24);

implements!(WavWriter: Send);
const _: fn(&Path, u32, usize) -> Result<WavWriter, Error> = WavWriter::create;
const _: fn(&Path, u32, usize, SampleFormat) -> Result<WavWriter, Error> = WavWriter::create_as;
const _: fn(&Path, u32, usize, SampleFormat, u32) -> Result<WavWriter, Error> = WavWriter::create_for;
const _: fn(&mut WavWriter, &[&[f32]]) -> Result<(), Error> = WavWriter::write;
const _: fn(&WavWriter) -> u64 = WavWriter::clipped;
const _: fn(WavWriter) -> Result<(), Error> = WavWriter::finish;

implements!(LoadedRoom: Clone + Debug + Send);
fields!(LoadedRoom { room: Room, warnings: Vec<String> });

implements!(LoadedSet: Clone + Debug + Send);
fields!(LoadedSet { set: ResponseSet, warnings: Vec<String> });

implements!(LoadedEqualiser: Clone + Debug + Send);
fields!(LoadedEqualiser { equaliser: Equaliser, warnings: Vec<String> });

implements!(Preset: Clone + Debug + PartialEq + Send);
fields! { Preset {
    name: String, settings: Settings, room_file: Option<PathBuf>, head_file: Option<PathBuf>
}}
const _: fn(String, Settings) -> Preset = Preset::new;
const _: fn(&Path) -> Result<Preset, Error> = Preset::read;
const _: fn(&Preset, &Path) -> Result<(), Error> = Preset::write;
const _: fn(&Preset, &mut Settings) = Preset::apply_to;

implements!(Scene: Clone + Debug + PartialEq + Send);
fields!(Scene { path: PathBuf, objects: Vec<SceneObject> });
const _: fn(&Path) -> Result<Scene, Error> = Scene::read;
const _: fn(&Scene) -> Vec<Motion> = Scene::motions;

implements!(SceneObject: Clone + Debug + PartialEq + Send);
fields! { SceneObject {
    name: String, file: Option<PathBuf>, channel: Option<usize>, motion: Motion, line: usize
}}

implements!(Stems: Send);
const _: fn(&Scene) -> Result<Stems, Error> = Stems::open;
const _: fn(&Stems) -> u32 = Stems::rate;
const _: fn(&Stems) -> Option<u64> = Stems::frames;
const _: fn(&Stems) -> &[String] = Stems::notes;
const _: fn(&mut Stems, &mut [Vec<f32>]) -> Result<usize, Error> = Stems::read;

#[cfg(feature = "plot")]
mod plotting {
    use super::*;
    use auricle_formats::plot::{Axis, Panel, Plot, Series};

    implements!(Axis: Debug + Clone + Send);
    const _: fn(String) -> Axis = Axis::linear;
    const _: fn(String) -> Axis = Axis::log;
    const _: fn(Axis, f32, f32) -> Axis = Axis::range;
    const _: fn(Axis, Vec<f32>) -> Axis = Axis::ticks;

    implements!(Plot: Debug + Clone + Send);
    const _: fn(String, Vec<Panel>) -> Plot = Plot::new;
    const _: fn(&Plot, &Path) -> Result<(), Error> = Plot::save;

    implements!(Panel: Debug + Clone + Send);
    const _: fn(String, Axis, Axis) -> Panel = Panel::new;
    const _: fn(Panel, usize, [f32; 2], fn([f32; 2]) -> f32) -> Panel = Panel::with_map;
    const _: fn(Panel, Series) -> Panel = Panel::with;

    implements!(Series: Debug + Clone + Send);
    const _: fn(String, Vec<[f32; 2]>) -> Series = Series::line;
    const _: fn(String, Vec<[f32; 2]>) -> Series = Series::dots;
    const _: fn(Series) -> Series = Series::with_markers;
}
