//! A switch without a click.

use crate::signal::smoother::Smoother;

/// Fades any number of channels in and out.
pub struct Fade(Smoother);

impl Fade {
    /// One that has faded out.
    pub fn new(rate: u32) -> Self {
        Self(Smoother::new(0.0, rate))
    }

    /// Begins to fade in, or out.
    pub fn set(&mut self, is_open: bool) {
        self.0.set_target(f32::from(is_open));
    }

    /// Ends the fade at once.
    pub fn snap(&mut self) {
        self.0.snap();
    }

    /// Whether it has faded out.
    pub fn is_closed(&self) -> bool {
        self.0.steady() == Some(0.0)
    }

    /// Scales the same stretch of time in every channel.
    pub fn apply(&mut self, channels: &mut [&mut [f32]]) {
        let frames = channels.iter().map(|samples| samples.len()).min().unwrap_or(0);
        self.0.scale_each(channels, frames);
    }
}
