//! What a host saves with a project: versioned JSON, the same in every plugin format.

use std::collections::BTreeMap;

use auricle_dsp::{Param, Settings};
use serde::{Deserialize, Serialize};
use serde_json::Value;

const VERSION: u64 = 1;

/// Adapters stop reading a host's stream here.
pub(crate) const MAX_BYTES: usize = 64 << 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ChosenFile {
    pub path: String,
}

/// What the `room` and `head` parameters mean by `file`.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Files {
    pub room: Option<ChosenFile>,
    pub head: Option<ChosenFile>,
}

#[derive(Clone, Default)]
pub(crate) struct State {
    pub settings: Settings,
    pub files: Files,
}

#[derive(Deserialize)]
struct Header {
    version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    version: u64,
    #[serde(default)]
    params: BTreeMap<String, Value>,
    #[serde(default)]
    room_file: Option<ChosenFile>,
    #[serde(default)]
    head_file: Option<ChosenFile>,
}

impl State {
    /// The chosen files that the settings call for.
    pub fn files_in_use(&self) -> Files {
        let [room, head] = [Param::ROOM, Param::HEAD].map(|param| self.settings.choice(param) == "file");
        Files {
            room: self.files.room.clone().filter(|_| room),
            head: self.files.head.clone().filter(|_| head && !room),
        }
    }

    pub fn encode(&self) -> serde_json::Result<Vec<u8>> {
        let entry = |p: Param| (p.id().to_owned(), p.format(self.settings.get(p)).into());
        serde_json::to_vec(&Stored {
            version: VERSION,
            params: Param::all().map(entry).collect(),
            room_file: self.files.room.clone(),
            head_file: self.files.head.clone(),
        })
    }

    /// Reads a whole state or none of it. Parameters that it leaves out get their defaults.
    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
        let damaged = |cause| format!("the saved state is damaged ({cause}); restore the project from a backup");
        let Header { version } = serde_json::from_slice(bytes).map_err(damaged)?;
        if version != VERSION {
            return Err(format!(
                "the saved state has version {version} and this release reads version {VERSION}; \
                 update Auricle"
            ));
        }
        let stored: Stored = serde_json::from_slice(bytes).map_err(damaged)?;
        let mut settings = Settings::default();
        for (id, value) in stored.params {
            let text = match value {
                Value::String(text) => text,
                other => other.to_string(),
            };
            settings
                .set_text(&id, &text)
                .map_err(|cause| format!("the saved state is damaged or from a newer Auricle: {cause}"))?;
        }
        Ok(Self { settings, files: Files { room: stored.room_file, head: stored.head_file } })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERSION_1: &[u8] = include_bytes!("../fixtures/state-v1.json");

    #[test]
    fn version_1_is_read() {
        let State { settings, files } = State::decode(VERSION_1).unwrap();
        assert_eq!(settings.choice(Param::ROOM), "file");
        assert_eq!(settings.choice(Param::LAYOUT), "7.1");
        assert_eq!(settings.choice(Param::TAIL), "exact");
        assert_eq!(settings.get(Param::IDD), 40.0);
        assert_eq!(settings.get(Param::OUTPUT_GAIN), -4.5);
        assert!(settings.is_on(Param::from_id("ch3_mute").unwrap()));
        assert_eq!(files.room.unwrap().path, "/rooms/Régie 2.sofa");
        assert_eq!(files.head.unwrap().path, "/heads/mine.sofa");
    }

    #[test]
    fn damaged_and_newer_states_are_refused() {
        for text in [
            "",
            "{}",
            r#"{"version":0}"#,
            r#"{"version":1,"params":[]}"#,
            r#"{"version":1,"params":{"tail":"sideways"}}"#,
            r#"{"version":1,"params":{"tail":1}}"#,
            r#"{"version":1,"params":{"no_such_id":"1"}}"#,
            r#"{"version":1,"params":{"output_gain":"NaN"}}"#,
            r#"{"version":1,"params":{"output_gain":null}}"#,
            r#"{"version":1,"room_file":{"path":7}}"#,
            r#"{"version":1,"surplus":true}"#,
        ] {
            assert!(State::decode(text.as_bytes()).is_err(), "{text}");
        }
        let newer = State::decode(br#"{"version":2,"params":"another shape"}"#);
        assert!(newer.err().unwrap().contains("update Auricle"));
        for length in 0..VERSION_1.trim_ascii_end().len() {
            assert!(State::decode(&VERSION_1[..length]).is_err());
        }
    }
}
