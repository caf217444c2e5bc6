//! The input is a saved state. Whatever loads must save and load again unchanged.

// The parser is private to the plugin, whose other dependencies would take minutes to compile.
#[allow(dead_code)]
#[path = "../../plugin/src/state.rs"]
mod parser;

use std::path::Path;

use parser::State;

pub fn run(input: &[u8], _folder: &Path) {
    let Ok(state) = State::decode(input) else { return };
    let again = State::decode(&state.encode().unwrap()).unwrap();
    assert!(again.settings == state.settings && again.files == state.files);
}
