//! Designs the equaliser's exact filter and its ladder.

use super::{EXACT, EqStage, RUNGS};
use crate::convolver::{Convolver, Filter, OnDemand};
use crate::eq::{Correction, Equaliser};
use crate::signal::buses::Buses;
use crate::signal::smoother::Smoother;

impl EqStage {
    /// Without `glides` there is no ladder, and the amount must stay as it is.
    pub fn new(
        equaliser: &Equaliser,
        amount: f32,
        glides: bool,
        rate: u32,
        block_size: usize,
        max_block: usize,
    ) -> Self {
        let convolver = |design: &dyn Fn(&Correction) -> Vec<Vec<f32>>| {
            let left = design(&equaliser.left);
            let right = if equaliser.right == equaliser.left { left.clone() } else { design(&equaliser.right) };
            let responses = left.iter().zip(&right).flat_map(|(left, right)| [left, right]).enumerate();
            let filters: Vec<Filter> =
                responses.map(|(input, taps)| Filter { input, output: input % 2, delay: 0, taps }).collect();
            Convolver::new(&filters, block_size)
        };
        let rungs: Vec<f32> = (1..=RUNGS).filter(|_| glides).map(|rung| rung as f32 / RUNGS as f32).collect();
        let mut stage = Self {
            exact: convolver(&|correction| {
                Vec::from_iter((amount > 0.0).then(|| correction.impulse_response(amount, rate)))
            }),
            exact_amount: amount,
            ladder: OnDemand::new(convolver(&|correction| correction.minimum_phase(&rungs, rate))),
            shares: [Smoother::new(0.0, rate); EXACT + 1],
            inputs: Buses::new(2 * (EXACT + 1), max_block),
            ears: [0, 1].map(|_| vec![0.0; max_block]),
            amount,
            clock: 0,
        };
        stage.set(amount);
        stage.restart(0);
        stage
    }
}
