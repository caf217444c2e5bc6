//! Builds the stage that spreads wide objects over loudspeakers.

use super::SpeakerWidth;
use super::copies::{Ring, Width};
use crate::convolver::{Convolver, Filter};
use crate::geometry::Direction;
use crate::objects::decorrelators;
use crate::signal::buses::Buses;
use crate::signal::control::period;

impl SpeakerWidth {
    pub fn new(objects: usize, speakers: &[Direction], rate: u32, block_size: usize) -> Self {
        let period = period(rate);
        let taps = decorrelators(speakers.len(), true, rate);
        let filters: Vec<Filter> = taps
            .iter()
            .enumerate()
            .map(|(speaker, taps)| Filter { input: speaker, output: speaker, delay: 0, taps })
            .collect();
        Self {
            widths: (0..objects).map(|_| Width::new(rate)).collect(),
            ring: Ring::new(speakers),
            wide: Buses::new(speakers.len(), period),
            played: vec![vec![0.0; period]; speakers.len()],
            decorrelators: Convolver::new(&filters, block_size.min(period)),
            ringing: 0,
            period,
        }
    }
}
