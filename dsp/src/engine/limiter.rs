//! The safety limiter. With no latency it cannot look ahead, so it bends the very peak that it meets.

use crate::signal::smoother::Smoother;

/// -1 dBFS.
const CEILING: f32 = 0.891_250_9;

/// Longer than half a period of the lowest bass, so that a steady tone is not distorted.
const HOLD_SECONDS: f32 = 0.03;
const RELEASE_SECONDS: f32 = 0.15;

/// Closer to unit gain than this, the limiter lets go.
const RELEASED: f32 = 1e-6;

pub(super) struct Limiter {
    /// From 0 when off to 1 when on, so that switching it on over loud sound does not click.
    engaged: Smoother,
    /// How far the gain is below 1.
    reduction: f32,
    held_for: u32,
    hold: u32,
    release: f32,
}

impl Limiter {
    pub fn new(is_on: bool, rate: u32) -> Self {
        let (hold, release) = ((HOLD_SECONDS * rate as f32) as u32, (-1.0 / (RELEASE_SECONDS * rate as f32)).exp());
        Self { engaged: Smoother::new(f32::from(is_on), rate), reduction: 0.0, held_for: 0, hold, release }
    }

    pub fn switch(&mut self, is_on: bool) {
        self.engaged.set_target(f32::from(is_on));
    }

    pub fn reset(&mut self) {
        self.engaged.snap();
        (self.reduction, self.held_for) = (0.0, 0);
    }

    pub fn reduction_db(&self) -> f32 {
        20.0 * (1.0 - self.reduction).recip().log10()
    }

    pub fn process(&mut self, channels: &mut [&mut [f32]], range: std::ops::Range<usize>) {
        if self.engaged.steady() == Some(0.0) && self.reduction == 0.0 {
            return;
        }
        for frame in range {
            let engaged = self.engaged.step();
            let needed =
                engaged * (1.0 - CEILING / channels.iter().map(|samples| samples[frame].abs()).fold(CEILING, f32::max));
            // Peaks of one tone fall between the samples differently, and still count as the same.
            if needed > 0.0 && needed > self.reduction - 0.005 * (1.0 - self.reduction) {
                self.held_for = self.hold;
            }
            match self.held_for.checked_sub(1) {
                Some(left) => self.held_for = left,
                None if self.reduction < RELEASED => self.reduction = 0.0,
                None => self.reduction *= self.release,
            }
            self.reduction = self.reduction.max(needed);
            // The clamp takes up the rounding of a gain that is stored as its distance from 1.
            let limit = if engaged == 1.0 { CEILING } else { f32::MAX };
            for sample in channels.iter_mut().map(|samples| &mut samples[frame]) {
                *sample = (*sample * (1.0 - self.reduction)).clamp(-limit, limit);
            }
        }
    }
}
