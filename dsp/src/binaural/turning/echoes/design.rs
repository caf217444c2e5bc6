//! Turns a speaker's reflections into taps, and works out the response that the taps give.

use super::{Echoes, Tap};
use crate::room::echo::Echo;
use crate::signal::control::period;
use crate::signal::one_pole::OnePole;
use crate::signal::{BinauralIr, add_scaled};

/// A reflection has its bass gain below this frequency, and its treble gain above.
const CROSSOVER_HZ: f32 = 1500.0;

impl Echoes {
    /// `sounds` has the moving sound of each carrier.
    pub fn new(echoes: &[Echo], sounds: &[usize], rate: u32) -> Self {
        let tap = |&Echo { delay, gains: [bass, treble], carrier }: &Echo| Tap {
            delay,
            gains: [treble, bass - treble],
            carrier: sounds[carrier],
        };
        let size = (echoes.iter().map(|echo| echo.delay).max().unwrap_or(0) + period(rate)).next_power_of_two();
        let mut taps: Vec<Tap> = echoes.iter().map(tap).collect();
        taps.sort_by_key(|tap| tap.carrier);
        Self {
            taps,
            rings: [0, 1].map(|_| vec![0.0; size + period(rate)]),
            size,
            low_pass: OnePole::new(CROSSOVER_HZ, rate),
            awake_for: 0,
        }
    }

    /// What the ears hear of the taps through the moving sounds' `hrirs`.
    pub fn response(&self, hrirs: &[BinauralIr], length: usize) -> BinauralIr {
        let mut sum = [0, 1].map(|_| vec![0.0; length]);
        for &Tap { delay, gains: [whole, lows], carrier } in &self.taps {
            for (sum, mut ear) in sum.iter_mut().zip(hrirs[carrier].clone()) {
                let sum = sum.get_mut(delay..).unwrap_or_default();
                add_scaled(sum, &ear, whole);
                ear.resize(2 * ear.len(), 0.0);
                self.low_pass.clone().process(&mut ear);
                add_scaled(sum, &ear, lows);
            }
        }
        sum
    }
}
