//! Spreads a stage's work over the host blocks within one of its own.

use super::partitions::Partitions;
use super::plan::{Segment, product_cost, transform_cost};
use super::products::{Bundle, Timing};
use super::stage::{Step, Work};

/// Products are cut into at least so many steps for each host block, as far as the tiles allow.
const STEPS_PER_BLOCK: usize = 3;

/// Lists a block's work, and dates it so that every host block does about as much.
pub(super) fn schedule(partitions: &Partitions, outputs: usize, segment: Segment, block_size: usize) -> Vec<Step> {
    let Partitions { spectra, fft, bundles, .. } = partitions;
    let transform = transform_cost(segment.size) / fft.steps() as f32;
    let cost = |bundle: &Bundle| (bundle.count * bundle.outputs.len()) as f32 * product_cost(bundle.span);
    let steps_per_cost = (STEPS_PER_BLOCK * segment.size / block_size) as f32 / bundles.iter().map(cost).sum::<f32>();
    let steps_of = |(index, bundle): (usize, &Bundle)| {
        let tiles = partitions.tiles_per_turn(index);
        let parts = ((cost(bundle) * steps_per_cost).ceil() as usize).clamp(1, tiles);
        let work = move |part: usize| Work::Products {
            bundle: index,
            tiles: part * tiles / parts..(part + 1) * tiles / parts,
        };
        (0..parts).map(work).zip(std::iter::repeat(cost(bundle) / parts as f32))
    };
    let products = |timing: Timing| {
        bundles.iter().enumerate().filter(move |(_, bundle)| bundle.timing == timing).flat_map(steps_of)
    };

    let mut urgent = Vec::new();
    for source in 0..spectra.inputs.len() {
        urgent.extend((0..fft.steps()).map(|step| (Work::Forward { source, step }, transform)));
    }
    urgent.push((Work::Select, 0.0));
    urgent.extend(products(Timing::Prompt));
    for output in (0..outputs).filter(|output| bundles.iter().any(|bundle| bundle.outputs.contains(output))) {
        urgent.extend((0..fft.steps()).map(|step| (Work::Inverse { output, step }, transform)));
    }
    let ahead: Vec<_> = [(Work::FinishBlock, 0.0)].into_iter().chain(products(Timing::Ahead)).collect();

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
