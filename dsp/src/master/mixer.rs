//! Mixes a master's parts onto buses, with a gain for each block and bus.

use std::ops::Range;

use super::timeline::Timeline;
use super::{Block, Master, PartKind};
use crate::signal::buses::Buses;

pub(crate) struct Mixer {
    first_part: usize,
    /// One for each of its parts.
    timelines: Vec<Timeline>,
    pub buses: Buses,
}

impl Mixer {
    pub fn new(parts: Range<usize>, buses: usize, rate: u32, max_block: usize) -> Self {
        let timelines = parts.clone().map(|_| Timeline::new(buses, rate)).collect();
        Self { first_part: parts.start, timelines, buses: Buses::new(buses, max_block) }
    }

    /// Mixes `frames` from the programme's frame `position`. `pan` writes a block's gains, apart from the block's own.
    pub fn process<'a>(
        &mut self,
        master: &Master,
        feed: impl Fn(usize) -> Option<&'a [f32]>,
        (position, frames): (i64, usize),
        mut pan: impl FnMut(&PartKind, &Block, &mut [f32]),
    ) {
        self.buses.begin(frames);
        for (part, timeline) in master.parts[self.first_part..].iter().zip(&mut self.timelines) {
            let Some(samples) = feed(part.track).filter(|_| !part.blocks.is_empty()) else { continue };
            let mut start = 0;
            while start < frames {
                let piece = timeline.piece(&part.blocks, position, start..frames, |block, gains| {
                    pan(&part.kind, block, gains);
                    for gain in gains {
                        *gain *= block.gain;
                    }
                });
                for bus in (0..piece.to.len()).filter(|&bus| piece.sounds(bus)) {
                    piece.add(bus, self.buses.open(bus), samples);
                }
                start = piece.range.end;
            }
        }
    }
}
