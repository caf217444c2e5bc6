//! The time and the head's motion, which all that moves follows.

use super::head_motion::HeadMotion;

/// Where a block begins.
#[derive(Clone, Copy)]
pub(crate) struct BlockContext<'a> {
    /// Frames since the last reset, which keep partitions and periods in step with the caller's blocks.
    pub clock: u64,
    /// Frames into the programme, which motions follow.
    pub position: i64,
    pub rate: u32,
    pub head: &'a HeadMotion,
}

impl BlockContext<'_> {
    /// The time in the programme, this many frames into the block.
    pub fn seconds(self, frames: usize) -> f64 {
        (self.position as f64 + frames as f64) / f64::from(self.rate)
    }
}
