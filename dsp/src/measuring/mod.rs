//! From a test signal and its recording to impulse responses.

mod deconvolve;
mod sweep;

pub use deconvolve::{Deconvolved, deconvolve};
pub use sweep::sweep;
