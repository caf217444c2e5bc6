//! Turns filters into the spectra and the schedule of a plan.

use super::head::Head;
use super::history::History;
use super::partitions::{Route, Source, Sum, TILE};
use super::plan::{FETCH, PRODUCT, Segment, plan, transform_cost};
use super::stage::{Results, Stage, Step, Work};
use super::{Convolver, Filter};
use crate::signal::fft::{Bins, Fft};
use crate::signal::simd::LANES;

impl Convolver {
    /// `call` is the usual number of frames per call. It affects the cost, never the sound.
    pub fn new(filters: &[Filter], call: usize) -> Self {
        let inputs = filters.iter().map(|filter| filter.input + 1).max().unwrap_or(0);
        let outputs = filters.iter().map(|filter| filter.output + 1).max().unwrap_or(0);
        let filters: Vec<Filter> = filters.iter().filter_map(without_silent_ends).collect();
        let segments = plan(&filters, call);
        let quantum = segments.first().map_or(call.next_power_of_two(), |segment| segment.size);
        let largest = segments.last().map_or(quantum, |segment| segment.size);

        let (mut head, mut stages) = (None, Vec::new());
        for segment in segments {
            let (size, fft) = (segment.size, Fft::new(segment.size));
            let sources: Vec<Source> = (0..inputs).filter_map(|input| source(input, &filters, segment, &fft)).collect();
            let sums = vec![Sum { bins: vec![Bins::default(); size / LANES], sounding: false }; outputs];
            if segment.start == 0 {
                head = Some(Head { size, fft, sources, past: sums.clone(), sums, block: vec![0.0; size] });
                continue;
            }
            let steps = schedule(&sources, outputs, segment, &fft, call.clamp(1, quantum));
            let slots = segment.start.div_ceil(size).max(2).next_power_of_two();
            stages.push(Stage {
                size,
                start: segment.start,
                fft,
                windows: vec![None; sources.len()],
                sources,
                sums,
                results: vec![Results { samples: vec![0.0; slots * size], sounding: vec![false; slots] }; outputs],
                next_step: steps.len(),
                steps,
                slot: 0,
            });
        }
        let length = filters.iter().map(|filter| filter.delay + filter.taps.len()).max().unwrap_or(0);
        Self {
            histories: (0..inputs).map(|_| History::new(largest)).collect(),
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

fn source(input: usize, filters: &[Filter], segment: Segment, fft: &Fft) -> Option<Source> {
    let within = filters.iter().filter(|filter| filter.input == input && !segment.ages(filter).is_empty());
    let routes: Vec<Route> = within.map(|filter| route(filter, segment, fft)).collect();
    let slots = routes.iter().map(|route| route.ages.end).max()?;
    let spectra = vec![Bins::default(); slots * segment.size / LANES];
    Some(Source { input, spectra, sounding: vec![false; slots], sounding_count: 0, newest: 0, routes })
}

fn route(filter: &Filter, segment: Segment, fft: &Fft) -> Route {
    let (ages, size) = (segment.ages(filter), segment.size);
    let width = (size / LANES).min(TILE);
    let mut spectra = vec![Bins::default(); ages.len() * size / LANES];
    let (mut block, silence, mut spectrum) = (vec![0.0; size], vec![0.0; size], vec![Bins::default(); size / LANES]);
    for (index, age) in ages.clone().enumerate() {
        let start = segment.start + age * size;
        let taps = &filter.taps[start.saturating_sub(filter.delay)..];
        block.fill(0.0);
        for (slot, tap) in block[filter.delay.saturating_sub(start)..].iter_mut().zip(taps) {
            // The inverse transform leaves its scaling to the filters.
            *slot = tap / size as f32;
        }
        fft.forward(&block, &silence, &mut spectrum);
        for (tile, bins) in spectrum.chunks(width).enumerate() {
            spectra[(tile * ages.len() + index) * width..][..width].copy_from_slice(bins);
        }
    }
    Route { output: filter.output, ages, spectra }
}

/// Lists a block's work, and dates it so that every call does about as much.
fn schedule(sources: &[Source], outputs: usize, segment: Segment, fft: &Fft, call: usize) -> Vec<Step> {
    let tiles = (segment.size / LANES).div_ceil(TILE);
    let transform = transform_cost(segment.size) / fft.steps() as f32;
    let mut urgent = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        urgent.extend((0..fft.steps()).map(|step| (Work::Forward { source: index, step }, transform)));
        let products = source.routes.iter().filter(|route| route.ages.start == 0).count() as f32;
        urgent.extend((0..tiles).map(|tile| (Work::Newest { source: index, tile }, products * PRODUCT / tiles as f32)));
    }
    let is_fed = |output: &usize| sources.iter().flat_map(|source| &source.routes).any(|route| route.output == *output);
    for output in (0..outputs).filter(is_fed) {
        urgent.extend((0..fft.steps()).map(|step| (Work::Inverse { output, step }, transform)));
    }
    let mut ahead = vec![(Work::Advance, 0.0)];
    for tile in 0..tiles {
        for (index, source) in sources.iter().enumerate().filter(|(_, source)| source.sounding.len() > 1) {
            let products: usize = source.routes.iter().map(|route| route.ages.end - route.ages.start.max(1)).sum();
            let cost = products as f32 * PRODUCT + (source.sounding.len() - 1) as f32 * FETCH;
            ahead.push((Work::Older { source: index, tile }, cost / tiles as f32));
        }
    }

    // Times count from the start of the call that completes the block, so that call gets its share.
    let total = |works: &[(Work, f32)]| works.iter().map(|(_, cost)| cost).sum::<f32>();
    let (size, slack) = (segment.size, segment.start - segment.size);
    let even_share = size as f32 * total(&urgent) / (total(&urgent) + total(&ahead));
    let urgent_until = even_share.min((slack + 2 * call) as f32);
    let mut steps = Vec::new();
    // The first piece that ends after the slack plays the result.
    for (works, times, latest) in
        [(urgent, 0.0..urgent_until, size.min(slack + 1)), (ahead, urgent_until..size as f32, size)]
    {
        let time_per_cost = (times.end - times.start) / total(&works).max(f32::MIN_POSITIVE);
        let mut time = times.start;
        for (work, cost) in works {
            let span = if cost > 0.0 { cost * time_per_cost } else { 0.0 };
            steps.push(Step { work, due: ((time + span / 2.0) as usize).saturating_sub(call).min(latest) });
            time += span;
        }
    }
    steps
}
