//! Turns filters into the spectra of a plan.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use super::first_partitions::FirstPartitions;
use super::history::History;
use super::partitions::Partitions;
use super::plan::{Segment, plan};
use super::products::{Bundle, LARGEST_BUNDLE, Product, Run, TILE, Tile, Timing};
use super::schedule::schedule;
use super::short_blocks::ShortBlocks;
use super::spectra::Spectra;
use super::stage::{Results, Stage};
use super::sums::Sums;
use super::{Convolver, Filter};
use crate::signal::add_scaled;
use crate::signal::fft::Fft;
use crate::signal::simd::Bins;

impl Convolver {
    /// `block_size` is the usual number of frames in a host block. It affects the cost, never the sound.
    pub fn new(filters: &[Filter], block_size: usize) -> Self {
        let inputs = filters.iter().map(|filter| filter.input + 1).max().unwrap_or(0);
        let outputs = filters.iter().map(|filter| filter.output + 1).max().unwrap_or(0);
        let filters: Vec<Filter> = filters.iter().filter_map(without_silent_ends).collect();
        let segments = plan(&filters, block_size);
        let quantum = segments.first().map_or(block_size.next_power_of_two(), |segment| segment.size);
        let largest = segments.last().map_or(quantum, |segment| segment.size);

        let mut head = None;
        let mut short_blocks = Vec::new();
        let mut stages = Vec::new();
        for segment in segments {
            let size = segment.size;
            let partitions = partitions(&filters, outputs, segment);
            if segment.start == 0 {
                let hop = segment.hop;
                let past = Sums::new(1, outputs, segment.tiles());
                head = Some(FirstPartitions { partitions, hop, past, block: vec![0.0; size] });
                if hop < size {
                    short_blocks = vec![ShortBlocks::new(size); inputs];
                }
                continue;
            }
            let steps = schedule(&partitions, outputs, segment, block_size.clamp(1, quantum));
            let slots = segment.start.div_ceil(size).max(2).next_power_of_two();
            stages.push(Stage {
                size,
                start: segment.start,
                windows: vec![None; partitions.spectra.inputs.len()],
                partitions,
                results: vec![Results { samples: vec![0.0; slots * size], sounding: vec![false; slots] }; outputs],
                next_step: steps.len(),
                steps: steps.into(),
                slot: 0,
            });
        }
        let length = filters.iter().map(|filter| filter.delay + filter.taps.len()).max().unwrap_or(0);
        Self {
            histories: (0..inputs).map(|_| History::new(largest)).collect(),
            short_blocks,
            head,
            stages,
            quantum,
            length,
            clock: 0,
        }
    }
}

fn without_silent_ends<'a>(filter: &Filter<'a>) -> Option<Filter<'a>> {
    let first = filter.taps.iter().position(|&tap| tap != 0.0)?;
    let last = filter.taps.iter().rposition(|&tap| tap != 0.0)?;
    Some(Filter { delay: filter.delay + first, taps: &filter.taps[first..=last], ..*filter })
}

fn partitions(filters: &[Filter], outputs: usize, segment: Segment) -> Partitions {
    // For each input, pair of outputs and partition: the outputs of that pair which it has taps for.
    let mut reached = BTreeMap::<_, Range<usize>>::new();
    for filter in filters {
        for partition in segment.partitions(filter) {
            let own = filter.output..filter.output + 1;
            let known = reached.entry((filter.input, filter.output / 2, partition)).or_insert(own.clone());
            *known = known.start.min(own.start)..known.end.max(own.end);
        }
    }
    let inputs: BTreeSet<usize> = reached.keys().map(|&(input, ..)| input).collect();
    let oldest = reached.keys().map(|&(.., partition)| segment.age(partition)).max().unwrap_or(0);
    let spectra = Spectra::new(inputs.into_iter().collect(), oldest + 1, segment.tiles());

    let mut members = BTreeMap::<_, Vec<_>>::new();
    for ((input, _, partition), outputs) in reached {
        let timing = if partition == 0 { Timing::Prompt } else { Timing::Ahead };
        members
            .entry((timing, segment.span(partition), outputs.start, outputs.end))
            .or_default()
            .push((input, partition));
    }
    let length =
        members.iter().map(|((.., start, end), members)| members.len() * (end - start) * segment.tiles()).sum();
    let mut tiles: Arc<[Tile]> = std::iter::repeat_n([Bins::default(); TILE], length).collect();
    let fft = Fft::new(segment.size);
    let mut bundles = Vec::new();
    let mut first_filter = 0;
    for (&(timing, span, start, end), members) in &members {
        for members in members.chunks(members.len().div_ceil(members.len().div_ceil(LARGEST_BUNDLE))) {
            let (outputs, count) = (start..end, members.len());
            let own = &mut Arc::make_mut(&mut tiles)[first_filter..][..count * outputs.len() * segment.tiles()];
            transform_filters(filters, members, outputs.clone(), segment, &fft, own);
            let runs = runs(members, &spectra, segment);
            let products = vec![Product::default(); span * count];
            let sounding = Default::default();
            bundles.push(Bundle { outputs, timing, span, runs, count, first_filter, products, sounding });
            first_filter += own.len();
        }
    }
    let longest_span = bundles.iter().map(|bundle| bundle.span).max().unwrap_or(1);
    let sums = Sums::new(longest_span, outputs, segment.tiles());
    let selected_for = spectra.sounding.clone();
    Partitions { fft, tiles: segment.tiles(), selected_for, spectra, bundles, filters: tiles, sums }
}

/// `members` are a bundle's inputs and partitions, in rising order.
fn runs(members: &[(usize, usize)], spectra: &Spectra, segment: Segment) -> Vec<Run> {
    let run = |members: &[(usize, usize)]| {
        let (input, partition) = members[0];
        let age = segment.age(partition);
        let source = spectra.inputs.partition_point(|&other| other < input);
        Run { source, ages: age..age + members.len() }
    };
    members.chunk_by(|a, b| *b == (a.0, a.1 + 1)).map(run).collect()
}

/// Writes a bundle's spectra in the order in which they are read.
fn transform_filters(
    filters: &[Filter],
    members: &[(usize, usize)],
    outputs: Range<usize>,
    segment: Segment,
    fft: &Fft,
    tiles: &mut [Tile],
) {
    let mut block = vec![0.0; segment.size];
    let zeros = vec![0.0; segment.size];
    let mut spectrum = vec![[Bins::default(); TILE]; segment.tiles()];
    let all =
        members.iter().flat_map(|&(input, partition)| outputs.clone().map(move |output| (input, partition, output)));
    for (place, (input, partition, output)) in all.enumerate() {
        block.fill(0.0);
        for filter in filters.iter().filter(|filter| (filter.input, filter.output) == (input, output)) {
            add_partition(filter, segment, partition, &mut block);
        }
        fft.forward(&block, &zeros, spectrum.as_flattened_mut());
        for (to, from) in tiles[place..].iter_mut().step_by(members.len() * outputs.len()).zip(&spectrum) {
            *to = *from;
        }
    }
}

fn add_partition(filter: &Filter, segment: Segment, partition: usize, block: &mut [f32]) {
    let start = segment.start + partition * segment.hop;
    let taps = filter.taps.get(start.saturating_sub(filter.delay)..).unwrap_or_default();
    let within = filter.delay.saturating_sub(start)..segment.hop.min(segment.end() - start);
    // The inverse transform leaves its scaling to the filters.
    add_scaled(block.get_mut(within).unwrap_or_default(), taps, 1.0 / segment.size as f32);
}
