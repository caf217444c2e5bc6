//! Edits a saved state, which is how a room file is chosen without an editor.

use serde_json::{Value, json};
use std::path::Path;

pub fn decode(state: &[u8]) -> Value {
    serde_json::from_slice(state).unwrap()
}

/// The same state, playing the room at `path`.
pub fn with_room(state: &[u8], path: &Path) -> Vec<u8> {
    let mut state = decode(state);
    state["params"]["room"] = json!("file");
    state["room_file"] = json!({ "path": path });
    serde_json::to_vec(&state).unwrap()
}
