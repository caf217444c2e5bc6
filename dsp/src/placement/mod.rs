//! Where sounds are put.

pub(crate) mod panning;
mod seat;

pub(crate) use seat::Seat;
