//! Automation through the built VST3 and CLAP, which have the allocation trap.

#![cfg(target_os = "linux")]

mod controls;
mod cpu;
mod dense;
mod flutter;
mod hosts;
mod levels;
mod ramps;
mod stage;
