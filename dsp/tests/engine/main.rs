//! The engine through its public interface, on generated rooms, against direct convolution.

mod ambisonics;
mod automation;
mod controls;
mod downmix;
mod equaliser;
mod exact;
mod fdn;
mod fit;
mod hand_over;
mod high_rates;
mod measure;
mod measuring;
mod monitor;
mod objects;
mod receivers;
mod shared_tail;
mod support;
mod threads;
mod turning;
