//! A room, an input and settings, for the plugins and the command alike.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use auricle_tests::command::{generated_room, packed, read_wav, run_in, write_wav};
use auricle_tests::signal::Audio;
use auricle_tests::state::{equaliser, with_room};
use auricle_tests::{RATE, Values};
use clack_extensions::render::RenderMode;
use serde_json::json;
use tempfile::TempDir;

use crate::hosts::{BLOCK, CONTROL_PERIOD, Format, Lane, Session};

/// Stereo and 7.1.4.
pub const WIDTHS: [usize; 2] = [2, 12];

/// The left side of [`equaliser`].
const EQUALISER: &str = "Preamp: -4 dB
Filter 1: ON LSC Fc 105 Hz Gain 4 dB Q 0.7
Filter 2: ON PK Fc 3000 Hz Gain -5 dB Q 1
";

pub struct Room {
    pub name: &'static str,
    /// A built-in room has none.
    pub path: Option<PathBuf>,
    _folder: Option<TempDir>,
}

impl Room {
    pub fn hall() -> Self {
        Self { name: "hall", path: None, _folder: None }
    }

    pub fn generated() -> Self {
        let folder = generated_room(1.0, 15);
        Self { name: "generated", path: Some(folder.path().into()), _folder: Some(folder) }
    }

    pub fn bbc() -> Self {
        let data = PathBuf::from(std::env::var_os("AURICLE_TEST_DATA").expect("AURICLE_TEST_DATA is not set"));
        Self { name: "bbc", path: Some(std::path::absolute(data.join("rooms/bbc")).unwrap()), _folder: None }
    }
}

pub struct Stage<'a> {
    room: &'a Room,
    pub input: Audio,
    values: Vec<(&'a str, &'a str)>,
    /// This holds a downmix's files.
    folder: TempDir,
}

impl<'a> Stage<'a> {
    /// An equaliser is loaded if `values` turn it on. If they ask for a downmix, it is made from the two inputs.
    pub fn new(room: &'a Room, input: Audio, values: &Values<'a>) -> Self {
        if values.contains(&("mode", "downmix")) {
            let folder = packed(input.try_into().unwrap());
            return Self { room, input: read_wav(&folder.path().join("mix.wav")), values: values.to_vec(), folder };
        }
        let layout = if input.len() == 2 { "stereo" } else { "7.1.4" };
        let values = [values, &[("layout", layout), ("order", "wav")]].concat();
        Self { room, input, values, folder: TempDir::new().unwrap() }
    }

    fn has_equaliser(&self) -> bool {
        self.values.contains(&("eq", "on"))
    }

    fn objects_file(&self) -> Option<PathBuf> {
        Some(self.folder.path().join("mix.objects")).filter(|path| path.exists())
    }

    /// `changes` take the place of the stage's own values.
    pub fn open(&self, format: Format, mode: RenderMode, changes: &Values) -> Session {
        let mut state = json!({"version": 1, "params": {"room": "hall"}, "objects_file": self.objects_file()});
        for (id, value) in self.values.iter().chain(changes) {
            state["params"][id] = json!(value);
        }
        if self.has_equaliser() {
            state["equaliser"] = equaliser();
            state["equaliser"]["right"] = equaliser()["left"].take();
        }
        let state = state.to_string().into_bytes();
        let state = self.room.path.as_ref().map_or(state.clone(), |path| with_room(&state, path));
        Session::open(format, self.input.len(), &state, mode)
    }

    /// What `render --automate` makes of a lane's values at the control rate.
    pub fn render(&self, lane: &Lane) -> Audio {
        let scratch = TempDir::new().unwrap();
        let folder = scratch.path();
        let mut table = format!("time,{}\n", lane.param.id());
        for &(frame, position) in lane.points.iter().filter(|point| point.0 % CONTROL_PERIOD == 0) {
            let seconds = frame as f64 / f64::from(RATE);
            writeln!(table, "{seconds},{}", lane.param.format(lane.param.from_normalized(position))).unwrap();
        }
        fs::write(folder.join("lane.csv"), table).unwrap();
        write_wav(&folder.join("in.wav"), &self.input, RATE);

        let mut words = format!("render in.wav out.wav --automate lane.csv --block {BLOCK}");
        match &self.room.path {
            Some(path) => {
                // The path may have spaces in it.
                std::os::unix::fs::symlink(path, folder.join("measured")).unwrap();
                words += " --room measured";
            }
            None => words += " --room hall",
        }
        if self.has_equaliser() {
            fs::write(folder.join("eq.txt"), EQUALISER).unwrap();
            words += " --eq eq.txt";
        }
        if let Some(path) = self.objects_file() {
            fs::copy(path, folder.join("mix.objects")).unwrap();
            words += " --objects mix.objects";
        }
        for (id, value) in &self.values {
            write!(words, " --set {id}={value}").unwrap();
        }
        run_in(folder, &words);
        read_wav(&folder.join("out.wav"))
    }
}
