//! Counts the frames since the last signal or change.

#[derive(Default)]
pub(crate) struct Rest {
    frames: usize,
    /// Whether the block in hand had signal or a change, so that none of it counts.
    is_disturbed: bool,
}

impl Rest {
    pub fn disturb(&mut self) {
        *self = Self { frames: 0, is_disturbed: true };
    }

    /// Counts a block that has been played.
    pub fn advance(&mut self, frames: usize) {
        if !std::mem::take(&mut self.is_disturbed) {
            self.frames = self.frames.saturating_add(frames);
        }
    }

    /// Whether a tail has ended, with a second more for glides, the limiter and the meters to settle.
    pub fn has_lasted(&self, tail_frames: usize, rate: u32) -> bool {
        self.frames >= tail_frames.saturating_add(rate as usize)
    }
}
