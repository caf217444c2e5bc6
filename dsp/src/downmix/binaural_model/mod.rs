//! How an object in some place is to be heard, as gains at the ears for each bin.

mod design;

use std::ops::Range;

use super::matrix::{Complex64, Covariance};
use super::side_info::{BANDS, hop};
use crate::binaural::moving::{Fir, HrirInterpolator};
use crate::objects::{decorrelated_share, depth_filters, depth_gain};
use crate::panning::vbap::{TriangleHint, Vbap};
use crate::signal::spectrum::Complex32;
use crate::signal::stft::RealtimeStft;

/// The head's HRTFs and the room's early reflections, at the resolution of the decoder's STFT.
pub(crate) struct BinauralModel {
    direct: HrirInterpolator,
    /// For each direction of the bed and each band, what the early reflections add to the direct sound's covariance.
    reflections: Option<(Vbap, Vec<[Covariance; BANDS]>)>,
    /// Samples that are taken off every delay, so that what is left is short next to a frame.
    advance: usize,
    filters: [Fir; 2],
    taps: Vec<f32>,
    spectrum: Vec<Complex32>,
    /// One sample's delay, at each bin.
    turns: Vec<Complex64>,
    bands: [Range<usize>; BANDS],
    rate: u32,
}

/// What the ears get of one object at unit gain.
#[derive(Clone)]
pub(super) struct ObjectHrtf {
    /// The direction, width and depth that the rest holds for.
    place: Option<([f32; 3], f32, f32)>,
    /// Where the searches among the HRIRs and among the reflections last ended.
    hints: [TriangleHint; 2],
    /// The HRTF of both ears, by bin.
    pub ears: Vec<[Complex32; 2]>,
    /// By band: the sound that comes from no one direction, and the mean power of all of it.
    pub diffuse: [Covariance; BANDS],
    pub powers: [f64; BANDS],
}

impl BinauralModel {
    pub(super) fn advance(&self) -> usize {
        self.advance
    }

    /// Moves `hrtf` to this place. `direction` is seen from the head.
    pub(super) fn place(
        &mut self,
        hrtf: &mut ObjectHrtf,
        direction: [f32; 3],
        width: f32,
        depth: f32,
        stft: &mut RealtimeStft,
    ) {
        if hrtf.place.replace((direction, width, depth)) == Some((direction, width, depth)) {
            return;
        }
        self.direct.interpolate(direction, &mut hrtf.hints[0], &mut self.filters);
        for (ear, filter) in self.filters.iter_mut().enumerate() {
            self.direct.taps(filter, &mut self.taps);
            stft.frequency_response(&self.taps, filter.delay.wrapping_sub(self.advance), &mut self.spectrum);
            for (ears, bin) in hrtf.ears.iter_mut().zip(&self.spectrum) {
                ears[ear] = *bin;
            }
        }
        let reflections = self.reflections.as_ref().map(|(vbap, all)| (vbap.gains(direction, &mut hrtf.hints[1]), all));
        let filters = depth_filters(depth, self.rate);
        let gain = f64::from(depth_gain(depth));
        for (band, bins) in self.bands.iter().enumerate().filter(|(_, bins)| !bins.is_empty()) {
            let centre_hz = (bins.start + bins.end - 1) as f32 * self.rate as f32 / (4 * hop(self.rate)) as f32;
            let wide = f64::from(decorrelated_share(width, centre_hz));
            // These are means over the band: of the depth's power gain, and of the power at each ear.
            let mut mean_depth_power = 0.0;
            let mut power = [0.0; 2];
            for (ears, &turn) in hrtf.ears[bins.clone()].iter_mut().zip(&self.turns[bins.clone()]) {
                let depth_power = filters.iter().map(|filter| filter.power_at(turn)).product::<f64>() * gain * gain;
                mean_depth_power += depth_power / bins.len() as f64;
                power =
                    [0, 1].map(|ear| power[ear] + depth_power * f64::from(ears[ear].norm_sqr()) / bins.len() as f64);
                *ears = ears.map(|ear| ear * (depth_power * (1.0 - wide)).sqrt() as f32);
            }
            // A wide object reaches both ears more alike, and unrelated.
            let evened = power.map(|own| wide * (own + f64::from(width) * 0.25 * (power[0] + power[1] - 2.0 * own)));
            let mut diffuse = Covariance { powers: evened, cross: Complex64::ZERO };
            if let Some((gains, all)) = &reflections {
                for (speaker, gain) in gains.iter() {
                    diffuse = diffuse + all[speaker][band] * (mean_depth_power * f64::from(gain * gain));
                }
            }
            hrtf.diffuse[band] = diffuse;
            hrtf.powers[band] = (1.0 - wide) * (power[0] + power[1]) + diffuse.trace();
        }
    }
}
