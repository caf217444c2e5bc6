//! Decides when a voice takes a new filter. A sound that moves slowly and steadily keeps one cross-fade going for
//! several control periods, aimed at where it will then be.

use crate::signal::control::Ramped;

/// The periods that a cross-fade may last. It begins on a fixed grid of its length, so that a small change of the
/// motion changes the sound only for a moment.
const LENGTHS: [u64; 2] = [4, 2];

/// The quarters meet a little off the axes, along which many sounds move.
const QUARTER_EDGE: f32 = 0.1;

/// The widest move in a long cross-fade. Midway it takes 0.15 dB off at 8 kHz.
const WIDEST: f32 = 1.6f32.to_radians();
/// A long cross-fade is begun only if the present step, kept up, would lead the sound no further from its end.
const DRIFT: f32 = 0.2f32.to_radians();
/// It ends at once if the sound has gone this far astray.
const ASTRAY: f32 = 1f32.to_radians();

/// The share that each step has in the velocity. A tracker moves in jerks, which a single step would exaggerate.
const AVERAGING: f32 = 0.125;

#[derive(Clone)]
pub(super) struct Glide {
    /// The directions of the two filters.
    pub ends: [[f32; 3]; 2],
    /// The second filter's weight in the present period.
    pub weight: Ramped,
    /// What each period adds to the weight.
    increment: f32,
    /// The sound's direction at the end of the present period, and its mean change in a period.
    target: [f32; 3],
    velocity: [f32; 3],
    /// The periods that have begun since the clock was 0.
    pub periods: u64,
}

impl Glide {
    pub fn at(target: [f32; 3], periods: u64) -> Self {
        Self {
            ends: [target; 2],
            weight: Ramped { from: 0.0, to: 1.0 },
            increment: 1.0,
            target,
            velocity: [0.0; 3],
            periods,
        }
    }

    /// Ends the move, so that the sound is at its target from the start of the period.
    pub fn snap(&mut self) {
        *self = Self::at(self.target, self.periods);
    }

    /// Begins a period, at whose end the sound is at `target`.
    pub fn move_to(&mut self, target: [f32; 3]) {
        let step = moved(target, self.target, -1.0);
        let surprise = moved(step, self.velocity, -1.0);
        self.velocity = moved(self.velocity, surprise, AVERAGING);
        self.target = target;
        if self.weight.to < 1.0 {
            let next = self.weight.to + self.increment;
            let expected = moved(self.ends[0], moved(self.ends[1], self.ends[0], -1.0), next);
            self.weight.move_to(if distance(expected, target) < ASTRAY { next } else { 1.0 });
        } else {
            // A sound at rest must be free to move off in any period.
            let length = if step == [0.0; 3] { 1.0 } else { self.length(surprise) as f32 };
            self.ends = [self.ends[1], moved(target, self.velocity, length - 1.0)];
            self.increment = length.recip();
            self.weight = Ramped { from: 0.0, to: self.increment };
        }
        self.periods += 1;
    }

    /// `surprise` is the last step less the velocity before it.
    fn length(&self, surprise: [f32; 3]) -> u64 {
        // Each quarter of the circle has its own grid, which spreads many sounds' work over the periods.
        let [front, left, _] = self.target.map(|part| u64::from(part > QUARTER_EDGE));
        let place = self.periods + front + 2 * left;
        let suits = |&length: &u64| {
            let ahead = (length - 1) as f32;
            place.is_multiple_of(length)
                && distance(moved(self.target, self.velocity, ahead), self.ends[1]) < WIDEST
                && ahead * distance(surprise, [0.0; 3]) < DRIFT
        };
        LENGTHS.into_iter().find(suits).unwrap_or(1)
    }
}

fn moved(from: [f32; 3], by: [f32; 3], times: f32) -> [f32; 3] {
    std::array::from_fn(|axis| from[axis] + times * by[axis])
}

/// Between unit vectors that are near each other, this is their angle.
fn distance(a: [f32; 3], b: [f32; 3]) -> f32 {
    moved(a, b, -1.0).iter().map(|part| part * part).sum::<f32>().sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Direction;
    use crate::signal::peak;

    /// The error in degrees at the end of each period, and the number of new filters.
    fn follow(azimuths: impl Iterator<Item = f32>) -> (Vec<f32>, usize) {
        let mut glide = Glide::at([1.0, 0.0, 0.0], 0);
        let (mut errors, mut filters) = (Vec::new(), 0);
        for target in azimuths.map(|azimuth| Direction::new(azimuth, 0.0).vector()) {
            let before = glide.ends[1];
            glide.move_to(target);
            filters += usize::from(glide.ends[1] != before);
            let heard = moved(glide.ends[0], moved(glide.ends[1], glide.ends[0], -1.0), glide.weight.to);
            errors.push(distance(heard, target).to_degrees());
        }
        (errors, filters)
    }

    #[test]
    fn a_steady_turn_takes_fewer_filters_and_does_not_lag() {
        for (degrees_per_period, most) in [(0.01, 105), (0.3, 120), (0.6, 215), (2.0, 400)] {
            let (errors, filters) = follow((1..=400u16).map(|period| degrees_per_period * f32::from(period)));
            assert!(peak(&errors) < 0.2 && peak(&errors[100..]) < 0.07, "{degrees_per_period}: {errors:?}");
            assert!(filters <= most, "{degrees_per_period}: {filters} filters");
        }
    }

    #[test]
    fn a_restless_sound_is_followed_closely_and_comes_to_rest_on_its_target() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut azimuth, mut speed) = (0.0, 0.0);
        let restless = std::iter::repeat_with(|| {
            speed = if random.u8(..20) == 0 { 0.7 * (random.f32() - 0.5) } else { speed };
            azimuth += speed;
            azimuth
        });
        assert!(peak(&follow(restless.take(20_000)).0) < 2.2);

        let mut glide = Glide::at([1.0, 0.0, 0.0], 0);
        (0..20u8).for_each(|period| glide.move_to(Direction::new(0.2 * f32::from(period.min(9)), 0.0).vector()));
        assert_eq!(glide.ends, [glide.target; 2]);
    }
}
