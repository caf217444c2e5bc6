//! Where sounds are put.
