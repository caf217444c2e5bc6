//! Turns a speaker's reflections into taps, and works out the response that the taps give.

use super::{Echoes, Tap};
use crate::binaural::moving::HrirInterpolator;
use crate::geometry::Direction;
use crate::room::echo::Echo;
use crate::signal::control::period;
use crate::signal::one_pole::OnePole;
use crate::signal::{BinauralIr, add_scaled};

/// A reflection has its bass gain below this frequency, and its treble gain above.
const CROSSOVER_HZ: f32 = 1500.0;

impl Echoes {
    /// `carriers` are the directions of the moving sounds that the reflections may feed.
    pub fn new(echoes: &[Echo], carriers: &[Direction], rate: u32) -> Self {
        let tap = |&Echo { delay, gains: [bass, treble], direction }: &Echo| {
            let nearest = (0..carriers.len())
                .min_by(|&a, &b| carriers[a].angle_to(direction).total_cmp(&carriers[b].angle_to(direction)));
            Tap { delay, gains: [treble, bass - treble], carrier: nearest.unwrap_or(0) }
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

    /// What the ears hear of the taps while the head looks ahead.
    pub fn response(&self, direct: &HrirInterpolator, carriers: &[Direction], length: usize) -> BinauralIr {
        let mut sum = [0, 1].map(|_| vec![0.0; length]);
        for &Tap { delay, gains: [whole, lows], carrier } in &self.taps {
            for (sum, mut ear) in sum.iter_mut().zip(direct.response(carriers[carrier])) {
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
