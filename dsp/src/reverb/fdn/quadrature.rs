//! Joins two signals 90° apart.

use crate::signal::add_scaled;
use crate::signal::state_space::{Section, StateSpace};

/// The corners in kHz of two chains of first-order all-passes, fitted by least squares. The second chain lags the first
/// by 90°, within 2.5°, from 30 Hz to a third of the rate at 48 kHz.
const CORNERS: [[[f64; 2]; 2]; 2] = [[[0.0663, 0.5146], [3.822, 44.47]], [[0.0162, 0.1884], [1.399, 10.86]]];

/// Adds two signals 90° apart. What they have in common, in phase or in antiphase, then adds in power at every frequency.
#[derive(Clone)]
pub(super) struct Quadrature([StateSpace<4>; 2]);

impl Quadrature {
    pub fn new(rate: u32) -> Self {
        let all_pass =
            |[a, b]: [f64; 2]| Section { above: [1.0, -a - b, a * b], below: [1.0, a + b, a * b], hz: 1000.0 };
        Self(CORNERS.map(|chain| StateSpace::new(&chain.map(all_pass), rate)))
    }

    /// Leaves the sum in `leading`.
    pub fn join(&mut self, leading: &mut [f32], lagging: &mut [f32]) {
        self.0[0].process(leading);
        self.0[1].process(lagging);
        add_scaled(leading, lagging, 1.0);
    }

    pub fn reset(&mut self) {
        self.0.iter_mut().for_each(StateSpace::reset);
    }
}
