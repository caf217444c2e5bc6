//! Where sounds are put.

pub(crate) mod panning;
