//! The shared tail against the tails that it replaces.

use auricle_dsp::{BinauralIr, Player};

use crate::measure::*;
use crate::support::*;

struct Comparison {
    generated: Generated,
    early: Player,
    exact: Player,
    shared: Player,
}

impl Comparison {
    fn new(generated: Generated, words: &str) -> Self {
        let player = |tail: &str| generated.player(&as_measured(&format!("tail={tail} {words}")));
        Self { early: player("off"), exact: player("exact"), shared: player("shared"), generated }
    }

    /// The shared and the exact late sound for a click on these channels.
    fn tails(&mut self, channels: &[usize]) -> (BinauralIr, BinauralIr) {
        let early = self.generated.response(&mut self.early, channels);
        let late = |player| mixed(&self.generated.response(player, channels), &early, -1.0);
        (late(&mut self.shared), late(&mut self.exact))
    }

    /// The level of the shared tail over the exact one, per octave, for one noise on these channels.
    fn build_up(&mut self, channels: &[usize]) -> [f64; 7] {
        let rate = self.generated.rate;
        let fed = |channel| if channels.contains(&channel) { noise(rate as usize, 7) } else { Vec::new() };
        let inputs: Vec<_> = (0..self.generated.bus.channels()).map(fed).collect();
        let [early, exact, shared] = [&mut self.early, &mut self.exact, &mut self.shared].map(|player| {
            player.reset();
            play(player, &inputs, 2 * rate as usize, &[128])
        });
        let [exact, shared] = [exact, shared].map(|ears| levels(&[mixed(&ears, &early, -1.0)], rate));
        std::array::from_fn(|octave| shared[octave] - exact[octave])
    }

    fn speakers(&self) -> Vec<usize> {
        self.generated.speakers.iter().map(|speaker| speaker.0).collect()
    }
}

#[test]
fn every_speaker_keeps_its_level_colour_decay_and_coherence() {
    for (rate, t60, words) in
        [(48_000, 0.3, ""), (44_100, 1.0, ""), (96_000, 0.5, ""), (48_000, 0.6, "gain_mode=constant gain_g=0")]
    {
        let mut comparison = Comparison::new(Generated::new(12, t60, rate), words);
        let (shared, exact): (Vec<BinauralIr>, Vec<BinauralIr>) =
            comparison.speakers().into_iter().map(|channel| comparison.tails(&[channel])).unzip();
        let case = format!("{rate} Hz, {t60} s {words}");
        for (shared, exact) in shared.chunks(1).zip(exact.chunks(1)) {
            assert_within(&format!("level, {case}"), levels(shared, rate), levels(exact, rate), (2.0, 500.0, 1.0));
        }
        assert_within(
            &format!("coherence, {case}"),
            coherences(&shared, rate),
            coherences(&exact, rate),
            (0.1, 0.0, 0.1),
        );
        let [shared, exact] = [&shared, &exact].map(|tails| decay_times(tails, 20.0, rate).map(f64::ln));
        // A T20 from one tail scatters by itself, the more the shorter the decay and the narrower the band.
        let scatter = |hz: f64| (1.5 * 0.88 * (1.19 / (2f64.sqrt() * hz * f64::from(t60))).sqrt()).max(0.05);
        assert_within(&format!("T20, {case}"), shared, exact, (scatter(500.0), 1000.0, 0.05));
    }
}

#[test]
fn one_signal_on_several_speakers_does_not_build_up() {
    for mode in ["decorrelate", "adaptive"] {
        let mut comparison = Comparison::new(Generated::new(24, 0.4, RATE), &format!("gain_mode={mode}"));
        let (mut random, mut all) = (fastrand::Rng::with_seed(3), comparison.speakers());
        for count in [2, 2, 2, 3, 3, 5, 8] {
            random.shuffle(&mut all);
            let channels = all[..count].to_vec();
            assert_within(
                &format!("{mode}, {channels:?}"),
                comparison.build_up(&channels),
                [0.0; 7],
                (3.0, 500.0, 2.0),
            );
        }
        if mode == "decorrelate" {
            assert_within("all", comparison.build_up(&all), [0.0; 7], (3.0, 500.0, 2.0));
        }
    }
}

#[test]
fn speakers_with_the_very_same_tail_add_in_amplitude() {
    let mut generated = Generated::new(6, 0.4, RATE);
    generated.speakers[2].2 = generated.speakers[0].2.clone();
    assert_within("level", Comparison::new(generated, "").build_up(&[0, 2]), [0.0; 7], (1.0, 0.0, 1.0));
}

#[test]
fn a_constant_g_scales_the_tail_and_lets_equal_signals_build_up() {
    let mut comparison = Comparison::new(Generated::new(2, 0.4, RATE), "gain_mode=constant gain_g=-6");
    assert_within("one speaker", comparison.build_up(&[0]), [-6.0; 7], (2.0, 500.0, 1.0));
    assert!((comparison.build_up(&[0, 1])[6] + 3.0).abs() < 0.7);
}

#[test]
fn the_early_part_is_untouched_and_the_tail_joins_it_evenly() {
    let mut comparison = Comparison::new(Generated::new(12, 0.5, RATE), "");
    let (mut shared_energies, mut exact_energies) = ([0.0; 12], [0.0; 12]);
    for channel in comparison.speakers() {
        let shared = comparison.generated.response(&mut comparison.shared, &[channel]);
        let exact = comparison.generated.response(&mut comparison.exact, &[channel]);
        let first_25_ms = |ears: &BinauralIr| ears.each_ref().map(|ear| ear[..1200].to_vec());
        assert!(residual_db(&first_25_ms(&shared), &first_25_ms(&exact)) < -100.0);
        for (energies, ears) in [(&mut shared_energies, shared), (&mut exact_energies, exact)] {
            ears.iter()
                .for_each(|ear| energies.iter_mut().zip(ear.chunks(480)).for_each(|(sum, part)| *sum += energy(part)));
        }
    }
    let steps: Vec<f64> =
        shared_energies.iter().zip(exact_energies).map(|(shared, exact)| db(shared / exact)).collect();
    assert!(steps.iter().all(|step| step.abs() < 1.5), "per 10 ms: {steps:.1?}");
}

#[test]
fn decay_scale_multiplies_the_decay_time() {
    let times = |words: &str| {
        let mut comparison = Comparison::new(Generated::new(6, 0.6, RATE), words);
        let (shared, exact): (Vec<BinauralIr>, Vec<BinauralIr>) =
            comparison.speakers().into_iter().map(|channel| comparison.tails(&[channel])).unzip();
        [shared, exact].map(|tails| decay_times(&tails, 20.0, RATE).map(f64::ln))
    };
    let [_, own] = times("");
    for factor in [0.5f64, 2.0] {
        for scaled in times(&format!("decay_scale={factor}")) {
            assert_within(&format!("x{factor}"), scaled, own.map(|time| time + factor.ln()), (0.15, 500.0, 0.06));
        }
    }
}
