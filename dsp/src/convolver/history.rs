//! The recent samples of one input, and when it last carried sound.

use crate::signal::aligned::Aligned;
use crate::signal::copy_feed;

/// A block and the one before it must outlast the block during which they are transformed.
const BLOCKS: usize = 3;

#[derive(Clone)]
pub(super) struct History {
    ring: Aligned,
    /// Where the next sample goes.
    position: usize,
    /// The clock just after the last sound, if any of it is still in the ring.
    sound_until: Option<u64>,
    /// Whether the ring beyond `position` still holds sound from before a restart.
    is_stale: bool,
}

/// Two consecutive blocks, by their places in the ring.
#[derive(Clone, Copy)]
pub(super) struct Window {
    older: usize,
    newer: usize,
    size: usize,
}

impl History {
    pub fn new(largest_partition: usize) -> Self {
        Self { ring: Aligned::zeros(BLOCKS * largest_partition), position: 0, sound_until: None, is_stale: false }
    }

    /// Clearing the ring of a long filter takes milliseconds, so from its start it is cleared as the samples come.
    pub fn restart(&mut self, clock: u64) {
        self.position = (clock % self.ring.len() as u64) as usize;
        self.is_stale |= self.sound_until.take().is_some();
        if self.is_stale && self.position > 0 {
            self.ring.fill(0.0);
            self.is_stale = false;
        }
    }

    /// Clears the samples that a piece is written to. The first block of each size is transformed with the ring's
    /// last, so as much is cleared backwards from the end.
    #[cold]
    fn clear_for(&mut self, start: usize, end: usize, quantum: usize) {
        let length = self.ring.len();
        let largest = length / BLOCKS;
        self.ring[start..end.next_multiple_of(quantum)].fill(0.0);
        if start < largest {
            self.ring[length - largest.min(end + quantum)..length - start].fill(0.0);
        }
        self.is_stale = end < length;
    }

    /// Appends a piece that ends within its block of `quantum` samples.
    #[inline]
    pub fn push(&mut self, clock: u64, feed: Option<&[f32]>, frames: usize, quantum: usize) {
        let (start, end) = (self.position, self.position + frames);
        self.position = if end == self.ring.len() { 0 } else { end };
        if self.is_stale {
            self.clear_for(start, end, quantum);
        }
        if feed.is_some() {
            self.sound_until = Some(clock + frames as u64);
        }
        match self.sound_until {
            None => {}
            Some(until) if clock >= until + self.ring.len() as u64 => self.sound_until = None,
            Some(_) => {
                copy_feed(feed, &mut self.ring[start..end]);
                if start & (quantum - 1) == 0 && frames < quantum {
                    // The head transforms unfinished blocks, where stale samples would leave rounding noise.
                    self.ring[end..start + quantum].fill(0.0);
                }
            }
        }
    }

    /// The block of `size` that holds the newest sample and the one before, unless both are silent.
    /// `start` is the clock at which that block began.
    #[inline]
    pub fn window(&self, start: u64, size: usize) -> Option<Window> {
        self.sound_until.filter(|until| until + size as u64 > start)?;
        let before = |position: usize| if position == 0 { self.ring.len() } else { position };
        let newer = (before(self.position) - 1) & !(size - 1);
        Some(Window { older: before(newer) - size, newer, size })
    }

    #[inline]
    pub fn blocks(&self, window: Window) -> [&[f32]; 2] {
        [&self.ring[window.older..][..window.size], &self.ring[window.newer..][..window.size]]
    }
}
