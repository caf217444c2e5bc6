//! Bridges deep, narrow dips. They are cancellations, which move with the listener and swallow any boost.

use super::grid::PER_OCTAVE;

/// A dip's depth is taken from the lower of the two points that are a sixth of an octave away.
const DEPTH_REACH: usize = 8;
/// At the first depth, in dB, only a dip's core is a null. At the second, its flanks are part of the cancellation.
const DEPTHS_DB: [f32; 2] = [7.0, 17.0];
/// How many points the bridge then reaches to either side: a twelfth, and at most two thirds, of an octave.
const REACHES: [f32; 2] = [4.0, 32.0];
/// A flank ends where it rises by less than 6 dB an octave.
const FLANK_DB: f32 = 6.0 / PER_OCTAVE;

pub(super) fn without_nulls(levels: &[f32]) -> Vec<f32> {
    let mut bridged = levels.to_vec();
    for at in DEPTH_REACH..levels.len().saturating_sub(DEPTH_REACH) {
        let depth = levels[at - DEPTH_REACH].min(levels[at + DEPTH_REACH]) - levels[at];
        if depth < DEPTHS_DB[0] {
            continue;
        }
        let [from, to] = bridge_ends(levels, at, depth);
        // A bridge between two peaks would be a wide peak itself, and be cut.
        let ceiling = surroundings(levels, at);
        for (step, level) in bridged[from..to].iter_mut().enumerate() {
            let line = levels[from] + (levels[to] - levels[from]) * step as f32 / (to - from) as f32;
            *level = level.max(line.min(ceiling));
        }
    }
    bridged
}

fn bridge_ends(levels: &[f32], at: usize, depth: f32) -> [usize; 2] {
    let share = ((depth - DEPTHS_DB[0]) / (DEPTHS_DB[1] - DEPTHS_DB[0])).min(1.0);
    let reach = (REACHES[0] + share * share * (REACHES[1] - REACHES[0])) as usize;
    let mut from = at - reach.min(DEPTH_REACH);
    let mut to = at + reach.min(DEPTH_REACH);
    while from > at.saturating_sub(reach) && levels[from - 1] - levels[from] > FLANK_DB {
        from -= 1;
    }
    while to + 1 < levels.len().min(at + reach) && levels[to + 1] - levels[to] > FLANK_DB {
        to += 1;
    }
    [from, to]
}

/// The median level within an octave either way, the null's own points aside.
fn surroundings(levels: &[f32], at: usize) -> f32 {
    let octave = PER_OCTAVE as usize;
    let near = at.saturating_sub(octave)..levels.len().min(at + octave + 1);
    let mut around: Vec<f32> =
        near.filter(|other| other.abs_diff(at) >= DEPTH_REACH).map(|other| levels[other]).collect();
    around.sort_by(f32::total_cmp);
    around[around.len() / 2]
}
