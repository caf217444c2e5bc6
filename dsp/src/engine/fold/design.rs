//! Lists the sends that any fold-down of a layout needs.

use super::{FoldMatrix, Send};
use crate::engine::routes::Timing;
use crate::layout::{ChannelMap, fold_gains};
use crate::params::choice::{Choice, Fold};
use crate::signal::buses::Buses;
use crate::signal::smoother::Smoother;

impl FoldMatrix {
    pub fn design(map: &ChannelMap, Timing { rate, max_block, .. }: Timing) -> Self {
        let channels = map.channels.len();
        let matrices: Vec<_> = Fold::ALL.iter().map(|&fold| fold_gains(map, fold)).collect();
        let pairs = (0..channels).flat_map(|from| (0..channels).map(move |to| (from, to)));
        let sends = pairs.map(|(from, to)| Send {
            from,
            to,
            gains: matrices.iter().map(|matrix| matrix[from][to]).collect(),
            gain: Smoother::new(f32::from(from == to), rate),
        });
        Self {
            sends: sends.filter(|send| send.gains.iter().any(|&gain| gain != 0.0)).collect(),
            fold: Fold::Off,
            sums: Buses::new(channels, max_block),
        }
    }
}
