//! Chooses the partition sizes that cost least for given filters and a usual host block size.
//!
//! Costs are estimates in processor cycles. They are constants and not measured at run time, so
//! that a bounce is repeatable.

use std::collections::HashMap;
use std::ops::Range;

use super::Filter;
use super::products::{LONGEST_SPAN, TILE};
use crate::signal::fft::SMALLEST;
use crate::signal::simd::LANES;

const LARGEST: usize = 1 << 19;

/// The most partitions of one size, as an input's silent blocks are kept as the bits of one word.
const MAX_PARTITIONS: usize = 64;

/// The cycles that it costs to multiply one bin of a filter partition, and to fetch it with its input.
const PRODUCT: f32 = 0.25;
const FETCH: f32 = 0.4;

/// The cycles that each transform and each filter costs per block.
const BOOKKEEPING: f32 = 45.0;

/// What a cycle in the costliest host block weighs against a cycle in every host block.
const UNEVENNESS: f32 = 0.3;

/// Where a size may take over, in quarters of itself. A later start leaves time to spread its work.
const STARTS_IN_QUARTERS: [usize; 4] = [4, 5, 6, 8];

/// Partitions of one size, side by side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Segment {
    pub size: usize,
    pub start: usize,
    pub count: usize,
    /// The length of a block, and of a partition. Only the first segment's may be less than `size`, so that its
    /// blocks end where the host's do. It then has more partitions than `count`, for the same taps.
    pub hop: usize,
}

impl Segment {
    /// The tap after its last.
    pub fn end(self) -> usize {
        self.start + self.count * self.size
    }

    pub fn tiles(self) -> usize {
        self.size / LANES / TILE
    }

    /// How many blocks older than the newest is the input that a partition meets when its products are taken. A
    /// stage takes all but the first partition's a block ahead.
    pub fn age(self, partition: usize) -> usize {
        partition.saturating_sub(usize::from(self.start > 0))
    }

    /// The blocks of output that one pass over a partition serves. Only input that has already come can serve.
    pub fn span(self, partition: usize) -> usize {
        1 << (self.age(partition) + 1).min(self.tiles()).min(LONGEST_SPAN).ilog2()
    }

    /// The partitions that a filter has taps in.
    pub fn partitions(self, filter: &Filter) -> Range<usize> {
        let taps = filter.delay.max(self.start)..(filter.delay + filter.taps.len()).min(self.end());
        if taps.is_empty() {
            0..0
        } else {
            (taps.start - self.start) / self.hop..(taps.end - self.start).div_ceil(self.hop)
        }
    }
}

/// The cycles that one bin of a transform costs.
pub(super) fn transform_cost(size: usize) -> f32 {
    1.7 + 0.1 * (size / SMALLEST).ilog2() as f32
}

/// The cycles that one bin of a filter partition costs in each block.
pub(super) fn product_cost(span: usize) -> f32 {
    PRODUCT + FETCH / span as f32
}

/// Segments in rising size that cover every tap. The first starts at 0, or else no earlier than its size.
pub(super) fn plan(filters: &[Filter], block_size: usize) -> Vec<Segment> {
    let first_tap = filters.iter().map(|filter| filter.delay).min();
    let end = filters.iter().map(|filter| filter.delay + filter.taps.len()).max();
    let (Some(first_tap), Some(end)) = (first_tap, end) else { return Vec::new() };
    let mut planner = Planner { filters, block_size: block_size.max(1), end, best: HashMap::new() };
    let fitted = |size: usize| {
        let hop = (size / 2 + 1..size).rev().find(|&hop| block_size.is_multiple_of(hop))?;
        (first_tap < size).then_some((size, 0, hop))
    };
    let openings = sizes_from(SMALLEST).map(|size| (size, first_tap / size * size, size));
    let openings = openings.chain(sizes_from(SMALLEST).take_while(|&size| size < 2 * block_size).filter_map(fitted));
    let plans = openings.map(|(size, start, hop)| planner.best_from(size, start, hop));
    plans.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, segments)| segments).unwrap_or_default()
}

fn sizes_from(smallest: usize) -> impl Iterator<Item = usize> {
    (smallest.ilog2()..=LARGEST.ilog2()).map(|bits| 1 << bits)
}

struct Planner<'a> {
    filters: &'a [Filter<'a>],
    block_size: usize,
    end: usize,
    best: HashMap<(usize, usize, usize), (f32, Vec<Segment>)>,
}

impl Planner<'_> {
    fn best_from(&mut self, size: usize, start: usize, hop: usize) -> (f32, Vec<Segment>) {
        if let Some(known) = self.best.get(&(size, start, hop)) {
            return known.clone();
        }
        let to_the_end = Segment { size, start, count: (self.end - start).div_ceil(size), hop };
        let mut best = (self.cost(to_the_end), vec![to_the_end]);
        // Sizes grow at most 32-fold, which keeps the search quick.
        for next_size in sizes_from(2 * size).take(5) {
            for quarters in STARTS_IN_QUARTERS {
                let count = (next_size * quarters / 4).saturating_sub(start).div_ceil(size).max(1);
                let segment = Segment { size, start, count, hop };
                let cost = self.cost(segment);
                if count < to_the_end.count && cost < best.0 {
                    let (later_cost, later) = self.best_from(next_size, segment.end(), next_size);
                    if cost + later_cost < best.0 {
                        best = (cost + later_cost, [vec![segment], later].concat());
                    }
                }
            }
        }
        self.best.insert((size, start, hop), best.clone());
        best
    }

    /// Cycles per sample, with a surcharge for work that piles up in one host block.
    fn cost(&self, segment: Segment) -> f32 {
        if segment.count * segment.size > segment.hop * MAX_PARTITIONS {
            return f32::INFINITY;
        }
        // The inputs and outputs in use are sets of bits.
        let mut inputs = 0u64;
        let mut outputs = 0u64;
        let mut routes = 0;
        let mut newest = 0;
        let mut ahead = 0.0;
        // From this partition on, the span stays the same.
        let far = LONGEST_SPAN;
        let costs: [f32; LONGEST_SPAN + 1] = std::array::from_fn(|partition| product_cost(segment.span(partition)));
        for filter in self.filters {
            let partitions = segment.partitions(filter);
            if !partitions.is_empty() {
                inputs |= 1 << (filter.input % 64);
                outputs |= 1 << (filter.output % 64);
                routes += 1;
                newest += usize::from(partitions.start == 0);
                ahead += (partitions.start.max(1)..partitions.end.min(far)).map(|near| costs[near]).sum::<f32>();
                ahead += (partitions.start.max(far)..partitions.end).len() as f32 * costs[far];
            }
        }
        let size = segment.size as f32;
        let block_size = self.block_size as f32;
        let transforms = (inputs.count_ones() + outputs.count_ones()) as f32;
        let urgent = transforms * transform_cost(segment.size)
            + newest as f32 * product_cost(1)
            + (transforms + routes as f32) * BOOKKEEPING / size;
        let (mean, peak) = if segment.start == 0 {
            let hop = segment.hop as f32;
            let runs_per_block = match () {
                _ if self.block_size.is_multiple_of(segment.hop) => 1.0,
                _ if segment.hop.is_multiple_of(self.block_size) => hop / block_size,
                _ => 1.0 + hop / block_size,
            };
            ((urgent * runs_per_block + ahead) * (size / hop), (urgent + ahead) * size / block_size)
        } else {
            (urgent + ahead, urgent * size / ((segment.start - segment.size) as f32 + 2.0 * block_size))
        };
        mean + UNEVENNESS * (peak - mean).max(0.0)
    }
}
