//! The way in: each channel is made safe, metered and given its gain.

use crate::signal::glide::Glide;
use crate::{ChannelParam, MAX_CHANNELS, Param, Settings};

/// 120 dB above full scale. Larger samples are faults, and could overflow inside a transform.
const LARGEST_SAMPLE: f32 = 1e6;

pub(super) fn is_sound(peak: f32) -> bool {
    peak <= LARGEST_SAMPLE
}

pub(super) struct Faders {
    channels: Vec<Fader>,
    /// Fades the whole input when one engine takes over from another.
    pub presence: Glide,
    presence_curve: Vec<f32>,
}

struct Fader {
    gain: Glide,
    /// A channel outside the layout cannot be soloed.
    is_used: bool,
    samples: Vec<f32>,
}

impl Faders {
    pub fn new(used: impl Iterator<Item = bool>, rate: u32, chunk: usize) -> Self {
        let channels =
            used.map(|is_used| Fader { gain: Glide::new(1.0, rate), is_used, samples: vec![0.0; chunk] }).collect();
        Self { channels, presence: Glide::new(1.0, rate), presence_curve: vec![0.0; chunk] }
    }

    pub fn set(&mut self, settings: &Settings) {
        let is_on = |channel, switch| settings.is_on(Param::channel(channel, switch));
        let any_solo =
            self.channels.iter().enumerate().any(|(index, fader)| fader.is_used && is_on(index, ChannelParam::Solo));
        for (index, fader) in self.channels.iter_mut().enumerate() {
            let is_heard =
                fader.is_used && !is_on(index, ChannelParam::Mute) && (!any_solo || is_on(index, ChannelParam::Solo));
            fader.gain.aim(if is_heard { settings.amplitude(Param::channel(index, ChannelParam::Gain)) } else { 0.0 });
        }
    }

    pub fn settle(&mut self) {
        self.channels.iter_mut().for_each(|fader| fader.gain.settle());
        self.presence.settle();
    }

    /// A sound channel at unit gain is passed on without a copy.
    pub fn process<'a>(
        &'a mut self,
        inputs: &[&'a [f32]],
        peaks: &[f32],
        frames: usize,
    ) -> [Option<&'a [f32]>; MAX_CHANNELS] {
        let presence = self.presence.steady();
        if presence.is_none() {
            self.presence_curve[..frames].fill_with(|| self.presence.step());
        }
        let mut feeds = [None; MAX_CHANNELS];
        for (((feed, fader), input), &peak) in feeds.iter_mut().zip(&mut self.channels).zip(inputs).zip(peaks) {
            let gain = fader.gain.steady();
            if peak < f32::MIN_POSITIVE || gain == Some(0.0) || presence == Some(0.0) {
                fader.gain.skip(frames);
            } else if is_sound(peak) && gain == Some(1.0) && presence == Some(1.0) {
                *feed = Some(*input);
            } else {
                let samples = &mut fader.samples[..frames];
                samples
                    .iter_mut()
                    .zip(*input)
                    .for_each(|(to, &from)| *to = if is_sound(from.abs()) { from } else { 0.0 });
                fader.gain.scale([samples]);
                if presence.is_none() {
                    samples.iter_mut().zip(&self.presence_curve).for_each(|(sample, gain)| *sample *= gain);
                }
                *feed = Some(samples);
            }
        }
        feeds
    }
}
