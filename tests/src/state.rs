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

/// The same state, playing a downmix with the side file at `path`.
pub fn with_downmix(state: &[u8], path: &Path) -> Vec<u8> {
    let mut state = decode(state);
    state["params"]["mode"] = json!("downmix");
    state["objects_file"] = json!(path);
    serde_json::to_vec(&state).unwrap()
}

/// A state's `equaliser`, with filters on the left and a curve on the right.
pub fn equaliser() -> Value {
    let filters = json!([["low_shelf", 105.0, 4.0, 0.7], ["peak", 3000.0, -5.0, 1.0]]);
    let curve = json!([[20.0, 4.0], [1000.0, 0.0], [3000.0, -5.0], [20000.0, 0.0]]);
    json!({
        "name": "phones",
        "left": {"preamp_db": -4.0, "filters": filters, "curve": null, "fir": null},
        "right": {"preamp_db": -4.0, "filters": [], "curve": curve, "fir": null},
    })
}
