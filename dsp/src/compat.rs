//! Released items that have a successor. Programs written against them keep working.

use crate::engine::Engine;
use crate::engine::{Routing, build};
use crate::error::Error;
use crate::layout::Bus;
use crate::objects::Motion;
use crate::params::Settings;
use crate::params::choice::{Mode, ObjectOutput};
use crate::room::{Report, Room};
use crate::signal::BinauralIr;

/// The responses of the left and the right ear.
#[deprecated = "use `BinauralIr`"]
pub type Ears = BinauralIr;

/// Builds the engine that `mode` asks for. The `auricle` crate's `Setup` also resolves files and renders them.
///
/// `block` is the usual block size. It affects the cost, never the sound.
/// With `mode=objects` every channel of the bus is an object, and loudspeakers are as many, or two for one.
pub fn prepare(
    room: &Room,
    bus: &Bus,
    settings: &Settings,
    rate: u32,
    block: usize,
) -> Result<(Box<Engine>, Report), Error> {
    match settings.chosen() {
        Mode::Speakers => unmoving(Routing::SpeakersToHeadphones { room, bus }, settings, rate, block),
        Mode::Objects => {
            let loudspeakers = if bus.channels() == 1 { &Bus::counted(2) } else { bus };
            prepare_scene(room, &vec![Motion::default(); bus.channels()], loudspeakers, settings, rate, block)
        }
        Mode::Downmix => {
            Err(Error::Param("the mode is downmix, but no .objects file is chosen; choose one, or another mode".into()))
        }
    }
}

/// Like [`prepare`], for inputs that are objects with these motions, whatever `mode` says. With
/// `output=loudspeakers` they are panned to the channels of `loudspeakers`, and the room plays no part.
pub fn prepare_scene(
    room: &Room,
    motions: &[Motion],
    loudspeakers: &Bus,
    settings: &Settings,
    rate: u32,
    block: usize,
) -> Result<(Box<Engine>, Report), Error> {
    let routing = match settings.chosen() {
        ObjectOutput::Headphones => Routing::ObjectsToHeadphones { room, motions },
        ObjectOutput::Loudspeakers => Routing::ObjectsToLoudspeakers { motions, bus: loudspeakers },
    };
    unmoving(routing, settings, rate, block)
}

/// Callers of the functions above may rely on [`Player::set`](crate::Player::set) ignoring all that needs a rebuild,
/// so their engines do not glide.
fn unmoving(routing: Routing, settings: &Settings, rate: u32, block: usize) -> Result<(Box<Engine>, Report), Error> {
    let (mut engine, report) = build(routing, settings, rate, block)?;
    engine.glides = false;
    Ok((engine, report))
}
