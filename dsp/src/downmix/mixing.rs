//! The four ways from the downmix to the ears at one frequency: ears = G · downmix + P · decorrelated sum.

use super::matrix::{Complex64, Covariance, Matrix, TINY};
use crate::params::choice::Parametric;

/// The weakest component that is told apart in the downmix, and that is raised in a prediction, by their shares of
/// the strongest's power. Weaker ones are mostly the error of quantised levels, or a codec's noise.
pub(super) const DOWNMIX_FLOOR: f64 = 1e-3;
const PREDICTION_FLOOR: f64 = 0.02;
/// The most power gain of G, over what the most amplified object needs.
const HEADROOM: f64 = 16.0;
/// `rotate` uses phase only in so many bands, and from this coherence up.
pub(super) const PHASE_BANDS: usize = 12;
const PHASE_COHERENCE: f64 = 0.6;

/// With the objects' covariance E, the downmix matrix D and the target matrix A.
#[derive(Clone, Copy, Default)]
pub(super) struct Task {
    /// D·E·D*, and the inverse of that when floored.
    pub downmix: Covariance,
    pub inverse: Covariance,
    /// A·E·D*
    pub cross: Matrix,
    /// F = A·E·A*
    pub target: Covariance,
    /// For `rotate`, the target of each downmix channel's share of the objects.
    pub own_targets: [Covariance; 2],
    /// The largest power gain that an object needs.
    pub strongest: f64,
    pub has_phase: bool,
}

/// G and P.
pub(super) type Mix = (Matrix, [Complex64; 2]);

pub(super) fn method(variant: Parametric) -> fn(&Task) -> Mix {
    match variant {
        Parametric::Rotate => rotate,
        Parametric::Predict => predict,
        Parametric::Dry => dry,
        Parametric::Covariance => covariance,
    }
}

impl Task {
    fn prediction(&self) -> Matrix {
        self.cross * self.inverse.matrix()
    }

    fn limited(&self, dry: Matrix) -> Matrix {
        let scale = (HEADROOM * self.strongest / dry.power().max(TINY)).min(1.0).sqrt();
        Matrix::from_fn(|row, column| dry.0[row][column] * scale)
    }

    /// The power of the downmix's sum.
    fn sum_power(&self) -> f64 {
        (self.downmix.trace() + 2.0 * self.downmix.cross.re).max(TINY)
    }

    /// The decorrelated signal gives what `dry` leaves of the target.
    fn filled(&self, dry: Matrix) -> Mix {
        let dry = self.limited(dry);
        let scale = self.sum_power().sqrt().recip();
        (dry, (self.target - dry.transform(self.downmix)).principal().map(|gain| gain * scale))
    }
}

fn predict(task: &Task) -> Mix {
    task.filled(task.prediction())
}

fn covariance(task: &Task) -> Mix {
    let prediction = task.prediction();
    let root = prediction.transform(task.downmix).floored(PREDICTION_FLOOR).root();
    let correction = root.inverse().matrix().transform(root.matrix().transform(task.target).root());
    task.filled(correction.matrix() * prediction)
}

fn dry(task: &Task) -> Mix {
    let prediction = task.prediction();
    let powers = prediction.transform(task.downmix).powers;
    let matched = Matrix::from_fn(|ear, channel| {
        prediction.0[ear][channel] * (task.target.powers[ear] / powers[ear].max(TINY)).sqrt()
    });
    (task.limited(matched), [Complex64::ZERO; 2])
}

fn rotate(task: &Task) -> Mix {
    let half_turn = |ear: usize, phase: f64| Complex64::cis([0.5, -0.5][ear] * phase);
    let unrotated = task.limited(Matrix::from_fn(|ear, channel| {
        let own = task.own_targets[channel].possible();
        let phase = if task.has_phase && own.coherence() >= PHASE_COHERENCE { own.cross.arg() } else { 0.0 };
        half_turn(ear, phase) * (own.powers[ear] / task.downmix.powers[channel].max(TINY)).sqrt()
    }));
    let heard = unrotated.transform(task.downmix).possible();
    let [left, right] = heard.powers.map(|power| (power / task.sum_power()).sqrt());
    let alpha = 0.5 * (task.target.coherence().acos() - heard.coherence().acos());
    let beta = (alpha.tan() * (right - left) / (left + right).max(TINY)).atan();
    let angles = [beta + alpha, beta - alpha];
    let wet = [0, 1].map(|ear| half_turn(ear, heard.cross.arg()) * [left, right][ear] * angles[ear].sin());
    (Matrix::from_fn(|ear, channel| unrotated.0[ear][channel] * angles[ear].cos()), wet)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::params::choice::Choice;

    /// Unrelated objects, of which some are silent or alike, in a downmix that may be singular.
    fn random_task(random: &mut fastrand::Rng, count: usize) -> Task {
        let (mut task, kind) = (Task { has_phase: random.bool(), ..Task::default() }, random.u8(..4));
        for _ in 0..count {
            let power = if random.u8(..4) == 0 { 0.0 } else { 0.02f64.powf(random.f64()) };
            let down = [[1.0, 0.0], [1.0, 1.0], [random.f64(), 1.0], [1.0, random.f64()]][usize::from(kind)];
            let ears = [0, 1].map(|_| Complex64::from_polar(random.f64(), 7.0 * random.f64()));
            task.downmix = task.downmix + Covariance::of(down.map(Complex64::from)) * power;
            task.cross = Matrix::from_fn(|ear, channel| task.cross.0[ear][channel] + ears[ear] * power * down[channel]);
            task.target = task.target + Covariance::of(ears) * power;
            task.own_targets = [0, 1].map(|at| {
                task.own_targets[at] + Covariance::of(ears) * power * (down[at] / (down[0] + down[1])).powi(2)
            });
            task.strongest = task.strongest.max(Covariance::of(ears).trace());
        }
        Task { inverse: task.downmix.floored(DOWNMIX_FLOOR).inverse(), ..task }
    }

    #[test]
    fn every_variant_is_bounded_and_the_default_meets_its_target() {
        let mut random = fastrand::Rng::with_seed(9);
        for round in 0..20_000 {
            let task = random_task(&mut random, round % 6);
            for &variant in Parametric::ALL {
                let (dry, wet) = method(variant)(&task);
                let heard = dry.transform(task.downmix) + Covariance::of(wet) * task.sum_power();
                assert!(
                    dry.power() <= 1.001 * HEADROOM * task.strongest
                        && heard.trace() <= 3.0 * task.target.trace() + 1e-20,
                    "{variant:?}"
                );
                if variant == Parametric::Covariance && dry.power() < 0.99 * HEADROOM * task.strongest {
                    assert!(
                        (heard - task.target).matrix().power() <= 1e-9 * task.target.matrix().power(),
                        "{heard:?} {:?}",
                        task.target
                    );
                }
            }
        }
    }
}
