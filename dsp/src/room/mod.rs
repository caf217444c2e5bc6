//! Rooms, measured or modelled, and the responses that they give for a set of speakers.

mod response_set;

pub use response_set::{Ears, ResponseSet};

use crate::Direction;

/// A measured room, or a built-in one heard through a head. Clones share the data.
#[derive(Clone, Debug)]
pub struct Room {
    set: ResponseSet,
    model: Option<&'static str>,
}

impl Room {
    pub fn measured(set: ResponseSet) -> Self {
        Self { set, model: None }
    }

    /// The built-in room of this name, heard through an anechoic `head`.
    pub fn built_in(name: &str, head: ResponseSet) -> Option<Self> {
        let name = Self::built_in_names().find(|known| known.eq_ignore_ascii_case(name))?;
        Some(Self { set: head, model: Some(name) })
    }

    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        ["studio", "anechoic"].into_iter()
    }

    /// The measured directions of the room, or of the head in a built-in room.
    pub fn directions(&self) -> &[Direction] {
        self.set.directions()
    }

    /// The rate at which the room, or the head in a built-in room, was measured.
    pub fn rate(&self) -> u32 {
        self.set.rate()
    }
}
