//! Turns a speaker's reflections into taps, and works out the response that the taps give.

use std::collections::BTreeSet;

use super::{BATCH, Echoes, Tap};
use crate::room::echo::Echo;
use crate::signal::aligned::Aligned;
use crate::signal::control::period;
use crate::signal::one_pole::OnePole;
use crate::signal::{BinauralIr, add_scaled};

/// A reflection has its bass gain below this frequency, and its treble gain above.
const CROSSOVER_HZ: f32 = 1500.0;
/// Gains that differ by less than this differ by rounding.
const ALIKE: f32 = 1e-4;

impl Echoes {
    /// `sounds` has the moving sound of each carrier.
    pub fn new(echoes: &[Echo], sounds: &[usize], gain: f32, rate: u32) -> Self {
        let mut taps: Vec<Tap> = Vec::new();
        for &Echo { delay, gains: [bass, treble], carrier } in echoes {
            // The parts of one reflection differ only in level, so they are read once.
            let level = bass.abs().max(treble.abs()).max(f32::MIN_POSITIVE);
            let gains = [treble / level, (bass - treble) / level];
            let is_alike =
                |tap: &&mut Tap| tap.delay == delay && (0..2).all(|at| (tap.gains[at] - gains[at]).abs() < ALIKE);
            let part = (sounds[carrier], gain * level);
            match taps.iter_mut().find(is_alike) {
                Some(tap) => tap.carriers.push(part),
                None => taps.push(Tap { delay, gains, carriers: vec![part] }),
            }
        }
        let carriers: BTreeSet<usize> = echoes.iter().map(|echo| sounds[echo.carrier]).collect();
        let size = (echoes.iter().map(|echo| echo.delay).max().unwrap_or(0) + period(rate)).next_power_of_two();
        Self {
            taps,
            carriers: carriers.into_iter().collect(),
            rings: [0, 1].map(|_| Aligned::zeros(size + period(rate).next_multiple_of(BATCH))),
            size,
            low_pass: OnePole::new(CROSSOVER_HZ, rate),
            awake_for: 0,
        }
    }

    /// What the ears hear of the taps through the moving sounds' `hrirs`.
    pub fn response(&self, hrirs: &[BinauralIr], length: usize) -> BinauralIr {
        let mut sum = [0, 1].map(|_| vec![0.0; length]);
        let parts = self.taps.iter().flat_map(|tap| tap.carriers.iter().map(move |part| (tap, part)));
        for (&Tap { delay, gains: [whole, lows], .. }, &(carrier, gain)) in parts {
            for (sum, mut ear) in sum.iter_mut().zip(hrirs[carrier].clone()) {
                let sum = sum.get_mut(delay..).unwrap_or_default();
                add_scaled(sum, &ear, gain * whole);
                ear.resize(2 * ear.len(), 0.0);
                self.low_pass.clone().process(&mut ear);
                add_scaled(sum, &ear, gain * lows);
            }
        }
        sum
    }
}
