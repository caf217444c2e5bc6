//! Rooms, measured or modelled, and the responses that they give for a set of speakers.

mod analysis;
mod blend;
mod direct;
mod equalise;
mod head;
pub(crate) mod loudness;
pub(crate) mod measure;
mod measured;
mod model;
mod onset;
mod own_head;
mod resample;
mod response_set;
mod speakers;
mod surroundings;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod trim;
mod turned;

pub use analysis::{Analysis, Octave, analyse};
pub use equalise::equalise_head;
pub(crate) use resample::resample;
pub use response_set::{BinauralIr, ResponseSet};
pub(crate) use speakers::{SpeakerResponses, check_rate, speaker_responses};
pub(crate) use surroundings::{Surroundings, bed_directions, surroundings};
pub(crate) use trim::{BLOCK_MS, NoiseFloor};
pub(crate) use turned::{Reflected, TurnedRoom, turned};

use self::model::{DESIGNS, Design};
use crate::Direction;
use crate::signal::spectrum;

/// A measured room, or a built-in one heard through a head. Clones share the data.
#[derive(Clone, Debug)]
pub struct Room {
    set: ResponseSet,
    model: Option<&'static Design>,
}

impl Room {
    pub fn measured(set: ResponseSet) -> Self {
        Self { set, model: None }
    }

    /// The built-in room of this name, heard through an anechoic `head`.
    pub fn built_in(name: &str, head: ResponseSet) -> Option<Self> {
        let design = DESIGNS.iter().find(|design| design.name.eq_ignore_ascii_case(name))?;
        Some(Self { set: head, model: Some(design) })
    }

    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        DESIGNS.iter().map(|design| design.name)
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
