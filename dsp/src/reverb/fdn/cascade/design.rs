//! Tabulates how far each section of a cascade reaches at the frequencies that a fit judges.

use std::f32::consts::PI;

use super::{Cascade, Section, Shape};
use crate::reverb::fdn::curves::centre;

impl<const TERMS: usize, const POINTS: usize> Cascade<TERMS, POINTS> {
    /// `section` gives the shape and the frequency of each but the first.
    pub fn new(section: impl Fn(usize) -> (Shape, f32), rate: u32) -> Self {
        let tangent = |hz: f32, limit: f32| (PI * (hz / rate as f32).min(limit)).tan();
        let sections: [Section; TERMS] = std::array::from_fn(|term| {
            let (shape, hz) = term.checked_sub(1).map_or((Shape::Flat, 1.0), &section);
            Section { shape, tangent: tangent(hz, 0.42) }
        });
        let reach = |tangent: f32| sections.map(|section| section.reach(tangent));
        let within = |point: usize| ((point as f32 + 0.5) / POINTS as f32 - 0.5).exp2();
        let octaves = std::array::from_fn(|octave| {
            std::array::from_fn(|point| reach(tangent(centre(octave) * within(point), 0.47)))
        });
        let thirds =
            (0..).map(|third| tangent(10.0, 0.5) * (third as f32 / 3.0).exp2()).take_while(|&tangent| tangent < 30.0);
        Self { sections, octaves, everywhere: [1e-9].into_iter().chain(thirds).chain([1e6]).map(reach).collect() }
    }
}

impl Section {
    fn reach(self, tangent: f32) -> f32 {
        let ratio = tangent / self.tangent;
        let reach = match self.shape {
            Shape::Flat => f32::MAX,
            Shape::HighShelf { order } => ratio.powi(2 * order),
            Shape::Bell { q } => (q * (ratio - 1.0 / ratio)).powi(-2),
        };
        reach.min(1e15)
    }
}
