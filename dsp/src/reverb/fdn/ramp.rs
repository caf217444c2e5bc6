//! Filter coefficients for eight lanes, which move to new values in a straight line.

use crate::signal::simd::{Floats, Isa, LANES, Lanes};

/// Eight samples of eight signals, a signal to a row.
pub(super) type Tile = [Lanes; LANES];

#[derive(Clone)]
pub(super) struct Ramp<const COUNT: usize> {
    targets: [Lanes; COUNT],
    /// The change per sample.
    slopes: [Lanes; COUNT],
    samples_left: usize,
}

impl<const COUNT: usize> Ramp<COUNT> {
    pub fn new() -> Self {
        Self { targets: [[0.0; LANES]; COUNT], slopes: [[0.0; LANES]; COUNT], samples_left: 0 }
    }

    /// The last move must have ended, and this one must aim every lane in use, over as many `samples`.
    pub fn set_target(&mut self, lane: usize, values: [f32; COUNT], samples: usize) {
        for ((target, slope), value) in self.targets.iter_mut().zip(&mut self.slopes).zip(values) {
            slope[lane] = (value - std::mem::replace(&mut target[lane], value)) / samples as f32;
        }
        self.samples_left = samples;
    }

    pub fn snap(&mut self) {
        self.samples_left = 0;
    }

    pub fn is_moving(&self) -> bool {
        self.samples_left > 0
    }

    /// The values for the next sample. Without `MOVING`, they are known to be at rest.
    #[inline(always)]
    pub fn next<I: Isa, const MOVING: bool>(&mut self, isa: I) -> [I::Floats; COUNT] {
        let mut values = [isa.splat(0.0); COUNT];
        if MOVING {
            self.samples_left = self.samples_left.saturating_sub(1);
        }
        let left = isa.splat(self.samples_left as i32 as f32);
        for (index, value) in values.iter_mut().enumerate() {
            *value = isa.load(&self.targets[index]);
            if MOVING {
                *value = value.sub_product(left, isa.load(&self.slopes[index]));
            }
        }
        values
    }
}

/// A tile with one sample of every signal to a row.
#[inline(always)]
pub(super) fn load_by_sample<I: Isa>(isa: I, tile: &Tile) -> [I::Floats; LANES] {
    let mut rows = [isa.splat(0.0); LANES];
    for (row, lanes) in rows.iter_mut().zip(tile) {
        *row = isa.load(lanes);
    }
    Floats::transpose(rows)
}

#[inline(always)]
pub(super) fn store_by_signal<F: Floats>(samples: [F; LANES], tile: &mut Tile) {
    for (lanes, row) in tile.iter_mut().zip(F::transpose(samples)) {
        *lanes = row.lanes();
    }
}
