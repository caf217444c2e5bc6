//! The ways from the inputs to the outputs. An engine has one of them.

mod ambisonics_to_headphones;
mod divided;
mod downmix_to_headphones;
mod master_to_channels;
mod master_to_headphones;
mod matrixed;
mod objects_to_ambisonics;
mod objects_to_headphones;
mod objects_to_loudspeakers;
mod open_room;
mod outputs;
mod speakers_to_headphones;
mod speakers_to_receivers;

pub(super) use ambisonics_to_headphones::AmbisonicsToHeadphones;
pub(super) use divided::Divided;
pub(super) use downmix_to_headphones::DownmixToHeadphones;
pub(super) use master_to_channels::MasterToChannels;
pub(super) use master_to_headphones::MasterToHeadphones;
pub(super) use matrixed::Matrixed;
pub(super) use objects_to_ambisonics::ObjectsToAmbisonics;
pub(super) use objects_to_headphones::ObjectsToHeadphones;
pub(super) use objects_to_loudspeakers::ObjectsToLoudspeakers;
pub(super) use speakers_to_headphones::SpeakersToHeadphones;
pub(super) use speakers_to_receivers::SpeakersToReceivers;

use super::inputs::Faded;
use crate::binaural::BlockContext;
use crate::params::Settings;

/// What an engine is built for.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub rate: u32,
    /// The usual number of frames in a block.
    pub block_size: usize,
    /// Longer blocks are processed in pieces of this many frames.
    pub max_block: usize,
}

/// One way from inputs to outputs. No method but [`Route::twin`] allocates.
pub(super) trait Route: Send {
    /// A copy that shares the prepared filters. Only the routes of objects, of which a project has many, offer one.
    fn twin(&self) -> Option<Box<dyn Route>> {
        None
    }

    /// See [`Engine::use_threads`](crate::Engine::use_threads).
    fn use_threads(&mut self, _count: usize) {}

    /// Follows the settings that need no new engine.
    fn set(&mut self, settings: &Settings);

    /// Follows, as closely as it can, the settings that only a new engine plays exactly.
    fn glide(&mut self, _settings: &Settings) {}

    /// Forgets all sound, and jumps to the values last set.
    fn restart(&mut self, context: BlockContext);

    /// Writes as many frames of every output as `inputs` has.
    fn process(&mut self, inputs: &Faded, context: BlockContext, outputs: &mut [Vec<f32>]);

    /// Writes what bypass plays in place of the block that was last processed, which had the same `inputs`.
    fn dry(&mut self, inputs: &Faded, outputs: &mut [Vec<f32>]);

    /// How long the sound goes on after the input has ended.
    fn length(&self) -> usize;

    fn latency(&self) -> usize {
        0
    }

    /// The gain that stands against build-up in the tail at the moment, if any does.
    fn tail_gain_db(&self, _settings: &Settings) -> Option<f32> {
        None
    }
}

impl Timing {
    pub fn new(rate: u32, block: usize) -> Self {
        let block_size = block.clamp(1, 8192);
        Self { rate, block_size, max_block: block_size.next_power_of_two().max(512) }
    }
}
