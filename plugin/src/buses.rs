//! The buses offered to hosts, and what each says about its channels.

use auricle_dsp::{Bus, MAX_CHANNELS, Speaker};
use nice_plug::prelude::{AudioIOLayout, NonZeroU32, PortNames, new_nonzero_u32};

/// The widest bus comes first because some hosts use no other. Surround buses have as many
/// outputs as inputs because the framework drops inputs that have no output.
pub(crate) const LAYOUTS: &[AudioIOLayout] = &[
    layout("24 channels", 24, 24),
    layout("Stereo", 2, 2),
    layout("Mono to stereo", 1, 2),
    layout("5.1", 6, 6),
    layout("7.1", 8, 8),
    layout("5.1.4", 10, 10),
    layout("7.1.4", 12, 12),
    layout("9.1.6", 16, 16),
];

const fn layout(name: &'static str, inputs: u32, outputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: Some(new_nonzero_u32(inputs)),
        main_output_channels: Some(new_nonzero_u32(outputs)),
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

/// The channel counts of a bus.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Width {
    pub inputs: usize,
    pub outputs: usize,
}

impl Width {
    pub fn of(layout: &AudioIOLayout) -> Self {
        let count = |channels: Option<NonZeroU32>| channels.map_or(0, |n| n.get() as usize);
        Self { inputs: count(layout.main_input_channels), outputs: count(layout.main_output_channels) }
    }

    /// This width's place in [`LAYOUTS`], if it is offered.
    pub fn position(self) -> Option<usize> {
        LAYOUTS.iter().position(|layout| Self::of(layout) == self)
    }
}

/// Describes a bus to the engine, given the positions that the host named, if any.
pub(crate) fn describe(channels: usize, speakers: Option<Vec<Speaker>>) -> Bus {
    match speakers {
        // Hosts put tracks of any width on the first bus, whatever they call it.
        _ if channels == MAX_CHANNELS => Bus::oversized(channels),
        Some(speakers) if speakers.len() == channels => Bus::declared(speakers),
        _ => Bus::counted(channels),
    }
}
