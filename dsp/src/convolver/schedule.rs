//! Spreads a stage's work over the host blocks within one of its own.

use super::partitions::{Partitions, Terms, products};
use super::plan::{FETCH, PRODUCT, Segment, transform_cost};
use super::stage::{Step, Work};

/// Lists a block's work, and dates it so that every host block does about as much.
pub(super) fn schedule(partitions: &Partitions, outputs: usize, segment: Segment, block_size: usize) -> Vec<Step> {
    let Partitions { sources, fft, .. } = partitions;
    let (tiles, transform) = (partitions.tiles(), transform_cost(segment.size) / fft.steps() as f32);
    let tile_cost = |terms: &Terms, fetched: u32| {
        (products(partitions.list(terms)) as f32 * PRODUCT + fetched as f32 * FETCH) / tiles as f32
    };
    let mut urgent = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        urgent.extend((0..fft.steps()).map(|step| (Work::Forward { source: index, step }, transform)));
        urgent.extend((0..tiles).map(|tile| (Work::Prompt { source: index, tile }, tile_cost(&source.prompt, 0))));
    }
    for output in (0..outputs).filter(|output| {
        partitions.terms.iter().any(|term| term.pair == output / 2 && term.sides.contains(&(output % 2)))
    }) {
        urgent.extend((0..fft.steps()).map(|step| (Work::Inverse { output, step }, transform)));
    }
    let mut ahead = vec![(Work::Clear, 0.0)];
    for tile in 0..tiles {
        for (index, source) in sources.iter().enumerate().filter(|(_, source)| !source.ahead.list.is_empty()) {
            ahead.push((Work::Ahead { source: index, tile }, tile_cost(&source.ahead, source.slots)));
        }
    }

    // Times count from the start of the host block that completes the block, so that it gets its share.
    let total = |works: &[(Work, f32)]| works.iter().map(|(_, cost)| cost).sum::<f32>();
    let (size, slack) = (segment.size, segment.start - segment.size);
    let even_share = size as f32 * total(&urgent) / (total(&urgent) + total(&ahead));
    let urgent_until = even_share.min((slack + 2 * block_size) as f32);
    let mut steps = Vec::new();
    // The first piece that ends after the slack plays the result.
    for (works, times, latest) in
        [(urgent, 0.0..urgent_until, size.min(slack + 1)), (ahead, urgent_until..size as f32, size)]
    {
        let time_per_cost = (times.end - times.start) / total(&works).max(f32::MIN_POSITIVE);
        let mut time = times.start;
        for (work, cost) in works {
            let span = if cost > 0.0 { cost * time_per_cost } else { 0.0 };
            steps.push(Step { work, due: ((time + span / 2.0) as usize).saturating_sub(block_size).min(latest) });
            time += span;
        }
    }
    steps
}
