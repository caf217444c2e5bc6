//! Builds the shared tail and its sends from the speakers' own tails.

use super::average::average;
use super::bands::Bands;
use super::bass_design::BassPlan;
use super::correlation::{Correlations, Matrix};
use super::sends::SendDesigner;
use super::{BuildUp, SharedTail};
use crate::convolver::{Convolver, Filter};
use crate::params::Settings;
use crate::params::choice::GainMode;
use crate::reverb::Sends;
use crate::reverb::content_gain::ContentGain;
use crate::room::split::Parts;
use crate::signal::spectrum::{Complex32, Transform, energy, excerpt, fast_size};
use crate::signal::tick;

const LONGEST_SEND_TICKS: usize = 32;

impl SharedTail {
    /// Tails not much longer than the sends are cheaper as they are. So are the short ones of a
    /// pair of speakers, which then add as `decorrelate` would have them.
    pub(in crate::reverb) fn is_worthwhile(parts: &Parts, settings: &Settings) -> bool {
        let is_short_pair = parts.late.len() <= 2 && parts.late_length() < parts.rate as usize / 2;
        parts.has_tail() && !(is_short_pair && settings.chosen::<GainMode>() == GainMode::Decorrelate)
    }

    pub(in crate::reverb) fn design(
        parts: &Parts,
        settings: &Settings,
        block_size: usize,
        max_block: usize,
    ) -> (Sends, Self) {
        let (rate, mode) = (parts.rate, settings.chosen());
        // A send spreads the tail's start to either side of the split, which must spare the direct sound.
        let room_for_send = (parts.late_start.saturating_sub(parts.onset) * 5 / 4).max(16);
        let send_length = (1 << room_for_send.ilog2()).min(LONGEST_SEND_TICKS * tick(rate));
        let bass = BassPlan::new(parts, block_size).filter(|_| mode != GainMode::Constant);
        let passband = |hz: f32| if bass.is_some() { BassPlan::above(hz) } else { 1.0 };

        let lead = bass.as_ref().map_or(0, BassPlan::lead);
        let least_size = (lead + parts.late_length() + send_length).max(SendDesigner::finest_size(send_length));
        let transform = Transform::new(2 * tick(rate) * fast_size(least_size.div_ceil(2 * tick(rate))));
        let spectrum = |tail: &Vec<f32>| transform.forward(&excerpt(tail, -(lead as isize), lead + tail.len()));
        let spectra: Vec<[Vec<Complex32>; 2]> = parts.late.iter().map(|ears| ears.each_ref().map(spectrum)).collect();

        let mean = average(&parts.late, rate);
        let designer = SendDesigner::new(send_length, &mean.each_ref().map(spectrum), passband, rate);
        let phases = match mode {
            GainMode::Decorrelate => {
                designer.decorrelated(spectra.len(), &correlations(&spectra, transform.size(), rate))
            }
            GainMode::Adaptive | GainMode::Constant => vec![designer.in_phase(); spectra.len()],
        };
        let thirds = Bands::thirds(rate).bins(transform.size());
        let crossover: Vec<f32> = transform.frequencies(rate).map(passband).take_while(|&gain| gain < 1.0).collect();
        let wanted = |spectrum: &Vec<Complex32>| SendDesigner::wanted_energies(spectrum, &crossover, &thirds);
        let filters =
            phases.iter().zip(&spectra).map(|(phases, ears)| designer.weighted(phases, &ears.each_ref().map(wanted)));

        // Delayed sends fall in longer partitions of the early convolver, which are cheaper.
        let delay = parts.late_start.saturating_sub(send_length / 2);
        let send_delay = if delay >= send_length { send_length / 2 } else { 0 };
        let tails = [0, 1].map(|ear| Filter { input: ear, output: ear, delay: delay - send_delay, taps: &mean[ear] });
        let weights = |ear: usize| parts.late.iter().map(|ears| energy(&ears[ear]).sqrt() as f32).collect();
        let tail = Self {
            build_up: match mode {
                GainMode::Adaptive => BuildUp::Adaptive(Box::new(ContentGain::new(vec![weights(0), weights(1)], rate))),
                GainMode::Constant => BuildUp::Constant,
                GainMode::Decorrelate => BuildUp::Decorrelated,
            },
            convolver: Convolver::new(&tails, block_size),
            bass: bass.as_ref().map(|plan| plan.build(&spectra, parts.late_length())),
            ears: [0, 1].map(|_| vec![0.0; max_block]),
            length: parts.late_start + parts.late_length() + send_length,
        };
        (Sends::to_ears(filters.collect(), send_delay), tail)
    }
}

fn correlations(spectra: &[[Vec<Complex32>; 2]], size: usize, rate: u32) -> Vec<Correlations> {
    let in_band = |band: std::ops::Range<usize>| {
        let tails: Vec<_> = spectra.iter().map(|ears| ears.each_ref().map(|ear| &ear[band.clone()])).collect();
        Correlations::new(Matrix::inner_products(&tails))
    };
    Bands::octaves(rate).bins(size).into_iter().map(in_band).collect()
}
