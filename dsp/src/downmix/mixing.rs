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

/// What the mix at one bin is computed from. E is the objects' covariance, D takes them to the downmix, A takes them to
/// the wanted ears, and * is the conjugate transpose.
#[derive(Clone, Copy, Default)]
pub(super) struct BinCovariances {
    /// The downmix's covariance D·E·D*, and the inverse of that when floored.
    pub downmix: Covariance,
    pub inverse: Covariance,
    /// The covariance between the wanted ears and the downmix, A·E·D*.
    pub cross: Matrix,
    /// The wanted ears' covariance, F = A·E·A*.
    pub target: Covariance,
    /// For `rotate`, the target of each downmix channel's share of the objects.
    pub own_targets: [Covariance; 2],
    /// The largest power gain that an object needs.
    pub strongest: f64,
    pub has_phase: bool,
}

/// The dry gains G and the wet gains P.
pub(super) type Mix = (Matrix, [Complex64; 2]);

pub(super) fn method(variant: Parametric) -> fn(&BinCovariances) -> Mix {
    match variant {
        Parametric::Rotate => rotate,
        Parametric::Predict => predict,
        Parametric::Dry => dry,
        Parametric::Covariance => covariance,
    }
}

impl BinCovariances {
    /// The least-squares estimate of the ears from the downmix: G₀ = A·E·D*·(D·E·D*)⁻¹.
    fn prediction(&self) -> Matrix {
        self.cross * self.inverse.matrix()
    }

    /// Scales the dry gains down to [`HEADROOM`].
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

/// Plays the prediction, and fills what it lacks with decorrelated sound.
fn predict(bin: &BinCovariances) -> Mix {
    bin.filled(bin.prediction())
}

/// Corrects the prediction to the target F by C = R⁻¹·√(R·F·R)·R⁻¹, where R is the root of its covariance.
fn covariance(bin: &BinCovariances) -> Mix {
    let prediction = bin.prediction();
    let root = prediction.transform(bin.downmix).floored(PREDICTION_FLOOR).root();
    let correction = root.inverse().matrix().transform(root.matrix().transform(bin.target).root());
    bin.filled(correction.matrix() * prediction)
}

/// Scales the prediction to each ear's power, and adds no decorrelated sound.
fn dry(bin: &BinCovariances) -> Mix {
    let prediction = bin.prediction();
    let powers = prediction.transform(bin.downmix).powers;
    let matched = Matrix::from_fn(|ear, channel| {
        prediction.0[ear][channel] * (bin.target.powers[ear] / powers[ear].max(TINY)).sqrt()
    });
    (bin.limited(matched), [Complex64::ZERO; 2])
}

/// Gives each downmix channel its objects' level and phase at the ears. A rotation towards the decorrelated sum then
/// lowers the coherence to the target's: α parts the ears, and β keeps the decorrelated sound out of their sum.
fn rotate(bin: &BinCovariances) -> Mix {
    let half_turn = |ear: usize, phase: f64| Complex64::cis([0.5, -0.5][ear] * phase);
    let unrotated = bin.limited(Matrix::from_fn(|ear, channel| {
        let own = bin.own_targets[channel].possible();
        let phase = if bin.has_phase && own.coherence() >= PHASE_COHERENCE { own.cross.arg() } else { 0.0 };
        half_turn(ear, phase) * (own.powers[ear] / bin.downmix.powers[channel].max(TINY)).sqrt()
    }));
    let heard = unrotated.transform(bin.downmix).possible();
    let [left, right] = heard.powers.map(|power| (power / bin.sum_power()).sqrt());
    let alpha = 0.5 * (bin.target.coherence().acos() - heard.coherence().acos());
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
    fn random_bin(random: &mut fastrand::Rng, count: usize) -> BinCovariances {
        let (mut bin, kind) =
            (BinCovariances { has_phase: random.bool(), ..BinCovariances::default() }, random.u8(..4));
        for _ in 0..count {
            let power = if random.u8(..4) == 0 { 0.0 } else { 0.02f64.powf(random.f64()) };
            let down = [[1.0, 0.0], [1.0, 1.0], [random.f64(), 1.0], [1.0, random.f64()]][usize::from(kind)];
            let ears = [0, 1].map(|_| Complex64::from_polar(random.f64(), 7.0 * random.f64()));
            bin.downmix = bin.downmix + Covariance::of(down.map(Complex64::from)) * power;
            bin.cross = Matrix::from_fn(|ear, channel| bin.cross.0[ear][channel] + ears[ear] * power * down[channel]);
            bin.target = bin.target + Covariance::of(ears) * power;
            bin.own_targets = [0, 1].map(|at| {
                bin.own_targets[at] + Covariance::of(ears) * power * (down[at] / (down[0] + down[1])).powi(2)
            });
            bin.strongest = bin.strongest.max(Covariance::of(ears).trace());
        }
        BinCovariances { inverse: bin.downmix.floored(DOWNMIX_FLOOR).inverse(), ..bin }
    }

    #[test]
    fn every_variant_is_bounded_and_the_default_meets_its_target() {
        let mut random = fastrand::Rng::with_seed(9);
        for round in 0..20_000 {
            let bin = random_bin(&mut random, round % 6);
            for &variant in Parametric::ALL {
                let (dry, wet) = method(variant)(&bin);
                let heard = dry.transform(bin.downmix) + Covariance::of(wet) * bin.sum_power();
                assert!(
                    dry.power() <= 1.001 * HEADROOM * bin.strongest
                        && heard.trace() <= 3.0 * bin.target.trace() + 1e-20,
                    "{variant:?}"
                );
                if variant == Parametric::Covariance && dry.power() < 0.99 * HEADROOM * bin.strongest {
                    assert!(
                        (heard - bin.target).matrix().power() <= 1e-9 * bin.target.matrix().power(),
                        "{heard:?} {:?}",
                        bin.target
                    );
                }
            }
        }
    }
}
