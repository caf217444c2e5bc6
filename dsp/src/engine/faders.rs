//! The way in: each channel is made safe, metered and given its gain.

use super::fold::FoldMatrix;
use super::inputs::Inputs;
use super::routes::Timing;
use crate::layout::{ChannelMap, Role};
use crate::params::{ChannelParam, Param, Settings};
use crate::signal::smoother::Smoother;

/// 120 dB above full scale. Larger samples are faults, and could overflow inside a transform.
const LARGEST_SAMPLE: f32 = 1e6;

pub(super) fn is_sound(peak: f32) -> bool {
    peak <= LARGEST_SAMPLE
}

#[derive(Clone)]
pub(super) struct Faders {
    channels: Vec<Fader>,
    /// Only speakers have this, and controls.
    fold: Option<FoldMatrix>,
    /// Whether the last block went through `fold`.
    is_folded: bool,
    /// Fades the whole input when one engine takes over from another.
    pub cross_fade: Smoother,
    cross_fade_curve: Vec<f32>,
}

#[derive(Clone)]
struct Fader {
    gain: Smoother,
    /// A channel outside the layout cannot be soloed.
    is_used: bool,
    output: Output,
    samples: Vec<f32>,
}

/// Where the last block of a channel is to be found.
#[derive(Clone)]
enum Output {
    Silent,
    /// The input itself.
    Through,
    /// The fader's own samples.
    Copied,
}

impl Faders {
    /// Faders that follow the channels' controls.
    pub fn of_speakers(map: &ChannelMap, timing: Timing) -> Self {
        let mut faders = Self::open(map.channels.len(), timing);
        for (fader, channel) in faders.channels.iter_mut().zip(&map.channels) {
            fader.is_used = channel.role != Role::Unused;
        }
        Self { fold: Some(FoldMatrix::design(map, timing)), ..faders }
    }

    /// Faders that stay at unit gain.
    pub fn open(count: usize, Timing { rate, max_block, .. }: Timing) -> Self {
        let fader = Fader {
            gain: Smoother::new(1.0, rate),
            is_used: true,
            output: Output::Silent,
            samples: vec![0.0; max_block],
        };
        Self {
            channels: vec![fader; count],
            fold: None,
            is_folded: false,
            cross_fade: Smoother::new(1.0, rate),
            cross_fade_curve: vec![0.0; max_block],
        }
    }

    pub fn feed_speakers(&self) -> bool {
        self.fold.is_some()
    }

    pub fn set(&mut self, settings: &Settings) {
        let Some(fold) = &mut self.fold else { return };
        fold.set(settings.chosen());
        let is_on = |channel, switch| settings.is_on(Param::channel(channel, switch));
        let any_solo =
            self.channels.iter().enumerate().any(|(index, fader)| fader.is_used && is_on(index, ChannelParam::Solo));
        for (index, fader) in self.channels.iter_mut().enumerate() {
            let is_heard =
                fader.is_used && !is_on(index, ChannelParam::Mute) && (!any_solo || is_on(index, ChannelParam::Solo));
            fader.gain.set_target(if is_heard {
                settings.amplitude(Param::channel(index, ChannelParam::Gain))
            } else {
                0.0
            });
        }
    }

    pub fn snap(&mut self) {
        self.channels.iter_mut().for_each(|fader| fader.gain.snap());
        self.fold.iter_mut().for_each(FoldMatrix::snap);
        self.cross_fade.snap();
    }

    /// A sound channel at unit gain is passed on without a copy.
    pub fn process(&mut self, inputs: &Inputs) {
        let frames = inputs.range.len();
        let cross_fade = self.cross_fade.steady();
        if cross_fade.is_none() {
            self.cross_fade_curve[..frames].fill_with(|| self.cross_fade.step());
        }
        for (channel, fader) in self.channels.iter_mut().enumerate() {
            let (gain, peak) = (fader.gain.steady(), inputs.peak(channel));
            if peak < f32::MIN_POSITIVE || gain == Some(0.0) || cross_fade == Some(0.0) {
                fader.gain.skip(frames);
                fader.output = Output::Silent;
            } else if is_sound(peak) && gain == Some(1.0) && cross_fade == Some(1.0) {
                fader.output = Output::Through;
            } else {
                let samples = &mut fader.samples[..frames];
                samples
                    .iter_mut()
                    .zip(inputs.samples(channel))
                    .for_each(|(to, &from)| *to = if is_sound(from.abs()) { from } else { 0.0 });
                fader.gain.scale([samples]);
                if cross_fade.is_none() {
                    samples.iter_mut().zip(&self.cross_fade_curve).for_each(|(sample, gain)| *sample *= gain);
                }
                fader.output = Output::Copied;
            }
        }
        let fold = self.fold.as_mut().filter(|fold| !fold.is_idle());
        self.is_folded = fold.is_some();
        if let Some(fold) = fold {
            fold.process(|channel| self.channels[channel].feed(inputs, channel), frames);
        }
    }

    /// Whether nothing came through in the last block.
    pub fn are_silent(&self) -> bool {
        self.channels.iter().all(|fader| matches!(fader.output, Output::Silent))
    }

    /// A channel of the inputs that were last processed.
    pub fn feed<'a>(&'a self, inputs: &Inputs<'a>, channel: usize) -> Option<&'a [f32]> {
        match &self.fold {
            Some(fold) if self.is_folded => fold.sums.feed(channel),
            _ => self.channels.get(channel)?.feed(inputs, channel),
        }
    }
}

impl Fader {
    fn feed<'a>(&'a self, inputs: &Inputs<'a>, channel: usize) -> Option<&'a [f32]> {
        match self.output {
            Output::Silent => None,
            Output::Through => Some(inputs.samples(channel)),
            Output::Copied => Some(&self.samples[..inputs.range.len()]),
        }
    }
}
