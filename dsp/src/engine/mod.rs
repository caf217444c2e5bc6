//! One prepared room and layout, and the player that runs it on the audio thread.

mod faders;
mod fold_down;
mod lfe;
mod limiter;
mod player;
mod prepare;

pub use player::{Player, Readings};
pub(crate) use prepare::survey;
pub use prepare::{OFFLINE_BLOCK, Report, prepare};

use self::faders::Faders;
use self::fold_down::FoldDown;
use self::lfe::Lfe;
use crate::convolver::Convolver;
use crate::eq::EqStage;
use crate::late::Tail;
use crate::signal::add_scaled;
use crate::signal::glide::Glide;
use crate::{MAX_CHANNELS, Param, Settings};

/// Everything that playing one room takes, made by [`prepare`] and run by a [`Player`].
/// Drop it off the audio thread.
pub struct Engine {
    /// Those that it was prepared with.
    settings: Settings,
    rate: u32,
    /// The usual number of frames per call.
    call: usize,
    faders: Faders,
    /// The input channel of each speaker.
    speakers: Vec<usize>,
    /// Gives the early sound at both ears, then the tail's two sends.
    convolver: Convolver,
    buses: [[Vec<f32>; 2]; 2],
    tail: Tail,
    late_gain: Glide,
    fold_down: FoldDown,
    lfe: Lfe,
    equaliser: Option<EqStage>,
    output_gain: Glide,
    /// Fades the output of an engine that has to make room before its tail has ended.
    level: Glide,
}

impl Engine {
    /// How long the sound goes on after the input has ended.
    pub fn tail_frames(&self) -> usize {
        let room = self.convolver.length().saturating_sub(1).max(self.tail.length()).max(self.lfe.length());
        room + self.equaliser.as_ref().map_or(0, EqStage::ringing)
    }

    /// The most frames that one call may hold.
    fn chunk(&self) -> usize {
        self.buses[0][0].len()
    }

    fn set(&mut self, settings: &Settings) {
        self.faders.set(settings);
        self.late_gain.aim(self.tail.gain(settings));
        self.tail.set(settings);
        self.fold_down.set(settings, &self.tail);
        self.lfe.set(settings);
        self.output_gain.aim(settings.amplitude(Param::OUTPUT_GAIN));
    }

    /// Forgets all sound, sets the clock, and jumps to the values last set.
    fn restart(&mut self, clock: u64) {
        self.convolver.restart(clock);
        self.tail.restart(clock);
        self.lfe.reset();
        self.equaliser.iter_mut().for_each(|equaliser| equaliser.restart(clock));
        self.faders.settle();
        self.fold_down.settle();
        [&mut self.late_gain, &mut self.lfe.gain, &mut self.output_gain].into_iter().for_each(Glide::settle);
    }

    /// Adds the sound of at most a chunk to `output`. `peaks` are those of the inputs.
    fn add_to(&mut self, inputs: &[&[f32]], peaks: &[f32], output: [&mut [f32]; 2]) {
        let frames = output[0].len();
        let channels = self.faders.process(inputs, peaks, frames);
        let mut feeds = [None; MAX_CHANNELS];
        feeds.iter_mut().zip(&self.speakers).for_each(|(feed, &channel)| *feed = channels[channel]);

        self.convolver.process(&feeds, self.buses.as_flattened_mut(), frames);
        let [ears, late] = &mut self.buses;
        self.tail.process(&feeds, late, frames);
        self.late_gain.scale(first_frames(late, frames));
        ears.iter_mut().zip(late).for_each(|(ear, late)| add_scaled(&mut ear[..frames], late, 1.0));

        self.fold_down.process(&feeds, first_frames(ears, frames));
        if let Some(lfe) = self.lfe.process(&channels, frames) {
            ears.iter_mut().for_each(|ear| add_scaled(ear, lfe, 1.0));
        }
        if let Some(equaliser) = &mut self.equaliser {
            equaliser.process(ears, frames);
        }
        self.output_gain.scale(first_frames(ears, frames));
        self.level.scale(first_frames(ears, frames));
        output.into_iter().zip(ears).for_each(|(output, ear)| add_scaled(output, ear, 1.0));
    }
}

fn first_frames(ears: &mut [Vec<f32>; 2], frames: usize) -> [&mut [f32]; 2] {
    ears.each_mut().map(|ear| &mut ear[..frames])
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Engine({} speakers)", self.speakers.len())
    }
}
