//! The engine through its public interface, on generated rooms, against direct convolution.

mod controls;
mod exact;
mod fdn;
mod hand_over;
mod measure;
mod shared_tail;
mod support;
