//! Turns measurements in octave bands into values of the curves.

use super::{ByOctave, LOWEST_HZ, OCTAVES, centre};
use crate::room::measure::{Band, BandEnergy, band_energies};

/// The octaves that this rate carries.
pub(in crate::reverb::fdn) fn bands(rate: u32) -> Vec<Band> {
    Band::series(LOWEST_HZ, centre(OCTAVES - 1), 1, rate)
}

/// Takes each missing value from the nearest octave that has one.
pub(in crate::reverb::fdn) fn fill_gaps(values: &[Option<f32>]) -> Option<ByOctave> {
    let nearest = |octave: usize| {
        let known = values.iter().enumerate().filter_map(|(other, value)| Some((other.abs_diff(octave), (*value)?)));
        known.min_by_key(|(distance, _)| *distance).map(|(_, value)| value)
    };
    let filled: Vec<f32> = (0..OCTAVES).map(nearest).collect::<Option<_>>()?;
    filled.try_into().ok()
}

/// The logarithm of one speaker's energy per octave, where `energies` pools that of all.
pub(in crate::reverb::fdn) fn log_mean(energies: &[BandEnergy], speakers: usize) -> ByOctave {
    let logs: Vec<_> =
        energies.iter().map(|energy| Some((energy.total() / speakers as f64).max(1e-20).ln() as f32)).collect();
    fill_gaps(&logs).unwrap_or_default()
}

/// The logarithm of a unit click's energy per octave.
pub(crate) fn log_click_energy(rate: u32) -> ByOctave {
    let mut click = vec![0.0; rate as usize / 4];
    let silence = click.clone();
    click[rate as usize / 8] = 1.0;
    log_mean(&band_energies(&[[click, silence]], 0..usize::MAX, &bands(rate), rate), 1)
}
