//! One prepared room and layout, and the player that runs it on the audio thread.

mod build;
mod faders;
mod fixed_room;
mod fold_down;
mod inputs;
mod lfe;
mod limiter;
mod player;
mod routes;

pub use build::{MAX_OBJECTS, OFFLINE_BLOCK, Routing, build, prepare_downmix};
pub use player::{Player, Readings};

use self::faders::Faders;
use self::inputs::{Faded, Inputs};
use self::routes::{BlockContext, Route, Timing};
use crate::binaural::head_motion::HeadMotion;
use crate::eq::EqStage;
use crate::params::{Param, Settings};
use crate::signal::add_scaled;
use crate::signal::smoother::Smoother;

/// Everything that playing one room takes, made by [`prepare`](crate::prepare) and run by a [`Player`].
/// Drop it off the audio thread.
pub struct Engine {
    /// Those that it was prepared with.
    settings: Settings,
    timing: Timing,
    faders: Faders,
    route: Box<dyn Route>,
    /// The two ears, or the loudspeakers.
    outputs: Vec<Vec<f32>>,
    /// Only headphones are equalised.
    feeds_headphones: bool,
    equaliser: Option<EqStage>,
    output_gain: Smoother,
    /// Fades the output of an engine that has to make room before its tail has ended.
    level: Smoother,
}

impl Engine {
    /// How long the sound goes on after the input has ended.
    pub fn tail_frames(&self) -> usize {
        self.route.length() + self.equaliser.as_ref().map_or(0, EqStage::ringing)
    }

    /// How many frames late the sound comes: none, except from a downmix.
    pub fn latency(&self) -> usize {
        self.route.latency()
    }

    /// How many channels it writes: two for headphones.
    pub fn outputs(&self) -> usize {
        self.outputs.len()
    }

    fn set(&mut self, settings: &Settings) {
        self.faders.set(settings);
        self.route.set(settings);
        self.output_gain.set_target(settings.amplitude(Param::OUTPUT_GAIN));
    }

    fn heeded<'a>(&self, context: BlockContext<'a>) -> BlockContext<'a> {
        if self.settings.is_on(Param::HEAD_TURNING) {
            context
        } else {
            BlockContext { head: HeadMotion::STILL, ..context }
        }
    }

    /// Forgets all sound, sets the clock, and jumps to the values last set.
    fn restart(&mut self, context: BlockContext) {
        self.route.restart(self.heeded(context));
        self.equaliser.iter_mut().for_each(|equaliser| equaliser.restart(context.clock));
        self.faders.snap();
        self.output_gain.snap();
    }

    /// Adds the sound of at most a chunk to the same range of `outputs`.
    fn add_to(&mut self, inputs: &Inputs, context: BlockContext, outputs: &mut [&mut [f32]]) {
        let frames = inputs.range.len();
        let context = self.heeded(context);
        self.faders.process(inputs);
        self.route.process(&Faded { faders: &self.faders, inputs }, context, &mut self.outputs);
        if let Some(equaliser) = &mut self.equaliser {
            equaliser.process(&mut self.outputs, frames);
        }
        self.output_gain.scale_each(&mut self.outputs, frames);
        self.level.scale_each(&mut self.outputs, frames);
        outputs
            .iter_mut()
            .zip(&self.outputs)
            .for_each(|(output, own)| add_scaled(&mut output[inputs.range.clone()], own, 1.0));
    }
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Engine({} outputs)", self.outputs())
    }
}
