//! Folds the speakers' feeds down to fewer speakers, and glides between one fold-down and another.

mod design;

use crate::params::choice::{Choice, Fold};
use crate::signal::add_scaled;
use crate::signal::buses::Buses;
use crate::signal::smoother::Smoother;

#[derive(Clone)]
pub(super) struct FoldMatrix {
    sends: Vec<Send>,
    fold: Fold,
    pub sums: Buses,
}

#[derive(Clone)]
struct Send {
    from: usize,
    to: usize,
    /// In the order of [`Fold::ALL`].
    gains: Vec<f32>,
    gain: Smoother,
}

impl FoldMatrix {
    pub fn set(&mut self, fold: Fold) {
        if std::mem::replace(&mut self.fold, fold) != fold {
            for send in &mut self.sends {
                send.gain.set_target(send.gains[fold.position()]);
            }
        }
    }

    pub fn snap(&mut self) {
        self.sends.iter_mut().for_each(|send| send.gain.snap());
    }

    /// Whether every channel would come out as it went in.
    pub fn is_idle(&self) -> bool {
        self.fold == Fold::Off && self.sends.iter().all(|send| send.gain.steady().is_some())
    }

    pub fn process<'a>(&mut self, feed: impl Fn(usize) -> Option<&'a [f32]>, frames: usize) {
        self.sums.begin(frames);
        for send in &mut self.sends {
            let Some(samples) = feed(send.from).filter(|_| send.gain.steady() != Some(0.0)) else {
                send.gain.skip(frames);
                continue;
            };
            let sum = self.sums.open(send.to);
            match send.gain.steady() {
                Some(gain) => add_scaled(sum, samples, gain),
                None => sum.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += send.gain.step() * sample),
            }
        }
    }
}

/// Draws two ears towards their mean, all the way where `amount` is 1.
pub(super) fn narrow(ears: &mut [Vec<f32>], amount: &mut Smoother, frames: usize) {
    let ([left, right], false) = (ears, amount.steady() == Some(0.0)) else { return };
    for (left, right) in left[..frames].iter_mut().zip(right) {
        let shift = 0.5 * amount.step() * (*left - *right);
        *left -= shift;
        *right += shift;
    }
}
