//! Finds signal on input channels that the layout leaves out.

use auricle_dsp::{ChannelMap, MAX_CHANNELS, Role};

use crate::Input;

/// Signal counts from -80 dBFS, just above the dither of 16-bit audio.
const SIGNAL_THRESHOLD: f32 = 1e-4;

/// Some of the input channels, as a bit for each. Only [`ChannelSet::stray_warning`] allocates.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ChannelSet(pub u32);

impl ChannelSet {
    /// The channels of `input` that the engine with this map does not play.
    pub fn unused(input: &Input, map: &ChannelMap) -> Self {
        match input {
            Input::Speakers(_) => Self::from_flags(map.channels.iter().map(|channel| channel.role == Role::Unused)),
            // The map describes the output here, and says nothing of the input.
            Input::Objects(_) | Input::Downmix(_) | Input::Ambisonics(_) | Input::Master(_) => Self::default(),
        }
    }

    /// The channels in this set whose peaks show signal.
    pub fn with_signal(self, peaks: &[f32; MAX_CHANNELS]) -> Self {
        Self(self.0 & Self::from_flags(peaks.iter().map(|&peak| peak > SIGNAL_THRESHOLD)).0)
    }

    /// Tells the user that the signal on these channels is lost, unless the set is empty.
    pub fn stray_warning(self, layout: &str) -> Option<String> {
        let channels = (0..MAX_CHANNELS).filter(|index| self.0 >> index & 1 == 1);
        let numbers = channels.map(|index| (index + 1).to_string()).collect::<Vec<_>>().join(", ");
        (self.0 != 0).then(|| {
            let [channels, carry, are] =
                if self.0.count_ones() == 1 { ["channel", "carries", "is"] } else { ["channels", "carry", "are"] };
            format!(
                "{channels} {numbers} {carry} signal but {are} outside the layout {layout}, and {are} not heard. \
                 Choose a wider layout."
            )
        })
    }

    fn from_flags(flags: impl Iterator<Item = bool>) -> Self {
        Self(flags.enumerate().fold(0, |bits, (index, flag)| bits | u32::from(flag) << index))
    }
}
