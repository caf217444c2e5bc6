//! For a mix that gives each input a phase of its own: measures with those phases, and chooses the polarities.
//!
//! No gain can restore what has cancelled. So an input that the others cancel is inverted, for as long as that helps.

use super::{LARGEST_GAIN, SILENT};
use crate::signal::simd::{Bins, Complex, Isa, with_simd};

/// An input is inverted below the first likeness to the others, and put back below the second.
const INVERT_BELOW: f32 = -0.6;
const RESTORE_BELOW: f32 = 0.2;

/// So many measurements in a row must call for a change, as a single hop of unrelated sounds can cancel by chance.
const PATIENCE: usize = 4;

/// So many measurements pass while the mix glides to a new polarity.
const SETTLING: usize = 3;

#[derive(Clone)]
pub(super) struct Phases {
    pub inputs: Vec<Input>,
    /// Per bin, for the present hop: the sum that the inputs would have without their phases.
    pub plain_sum: Vec<Bins>,
    pub state: State,
}

#[derive(Clone)]
pub(super) struct Input {
    pub weight: f32,
    /// Per bin, the phase as a complex number of size 1.
    pub turns: Vec<Bins>,
    /// The present hop as it enters the sum.
    pub spectrum: Vec<Bins>,
    pub state: InputState,
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// The averaged energies of the sum, with and without the phases.
    energy: f32,
    plain_energy: f32,
    calls_for_change: usize,
    settling: usize,
}

#[derive(Clone, Default)]
pub(super) struct InputState {
    is_heard: bool,
    is_inverted: bool,
    /// The averaged product of this input and the sum of the others.
    cross: f32,
}

impl Phases {
    pub fn restart(&mut self) {
        self.state = State::default();
        for input in &mut self.inputs {
            input.state = InputState::default();
        }
    }

    pub fn is_inverted(&self, input: usize) -> bool {
        self.inputs[input].state.is_inverted
    }

    /// What the phases do to the energy of the present sound, up to the most that the gains may do.
    pub fn power_gain(&self) -> f32 {
        ((self.state.energy + SILENT) / (self.state.plain_energy + SILENT)).min(LARGEST_GAIN * LARGEST_GAIN)
    }

    /// Gives one input's spectrum its phase.
    pub fn turn(&mut self, input: usize, spectrum: &mut [Bins]) {
        let input = &mut self.inputs[input];
        input.state.is_heard = true;
        with_simd!(|isa| for (at, bins) in spectrum.iter_mut().enumerate() {
            let weight = isa.gain(input.weight);
            let turned = bins.load(isa).times(input.turns[at].factor(isa));
            self.plain_sum[at] = (self.plain_sum[at].load(isa) + bins.load(isa).scaled(weight)).bins();
            input.spectrum[at] = turned.scaled(weight).bins();
            *bins = turned.bins();
        });
    }

    /// Keeps this share of the averages.
    pub fn fade(&mut self, memory: f32) {
        self.state.energy *= memory;
        self.state.plain_energy *= memory;
        for input in &mut self.inputs {
            input.state.cross *= memory;
        }
    }

    /// Ends a hop, given the sum of its turned spectra. Returns whether earlier hops had other polarities.
    pub fn update(&mut self, sum: &[Bins]) -> bool {
        let is_settling = self.state.settling > 0;
        if is_settling {
            self.state.settling -= 1;
            self.fade(0.0);
        }
        self.state.energy += product(sum, sum);
        self.state.plain_energy += product(&self.plain_sum, &self.plain_sum);
        self.plain_sum.fill(Bins::default());
        for Input { spectrum, state, .. } in &mut self.inputs {
            if std::mem::take(&mut state.is_heard) {
                state.cross += product(spectrum, sum) - product(spectrum, spectrum);
            }
        }
        if !is_settling {
            self.choose_polarities();
        }
        is_settling
    }

    /// Changes one polarity at a time, as each change alters what the other inputs meet.
    fn choose_polarities(&mut self) {
        let energy = self.state.energy;
        let margin = |input: &InputState| {
            // The likeness is -1 where the others cancel this input, and 1 where they double it.
            let likeness = 2.0 * input.cross / (energy - 2.0 * input.cross).max(SILENT);
            likeness - if input.is_inverted { RESTORE_BELOW } else { INVERT_BELOW }
        };
        let states = self.inputs.iter_mut().map(|input| &mut input.state);
        let Some(worst) = states.filter(|input| margin(input) < 0.0).min_by(|a, b| margin(a).total_cmp(&margin(b)))
        else {
            self.state.calls_for_change = 0;
            return;
        };
        self.state.calls_for_change += 1;
        if self.state.calls_for_change == PATIENCE {
            worst.is_inverted = !worst.is_inverted;
            self.state.calls_for_change = 0;
            self.state.settling = SETTLING;
        }
    }
}

/// The real part of the inner product of two spectra.
fn product(a: &[Bins], b: &[Bins]) -> f32 {
    with_simd!(|isa| {
        let mut sum = Bins::default().load(isa);
        for (a, b) in a.iter().zip(b) {
            sum = sum.add_products_of_parts(a.load(isa), b.load(isa));
        }
        sum.sum_of_parts()
    })
}
