//! The acoustics of a room, as a layout's speakers hear it.

use crate::eq::Curve;
use crate::error::Error;
use crate::layout::Bus;
use crate::params::{Param, Settings};
use crate::room::measure::{Band, band_energies, decay_curve, t60};
use crate::room::{Octave, speaker_responses, speakers_of, survey};
use crate::room::{Report, Room};
use crate::signal::spectrum::samples_in;

const DECAY_POINTS: usize = 400;
/// A late part with less than this share of the early part's energy counts as none.
const NO_LATE_PART: f64 = 1e-9;

/// What [`analyse`] measured. Every figure pools both ears of all speakers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Analysis {
    /// What preparing the room found and chose.
    pub report: Report,
    /// The sample rate at which the responses were measured.
    pub rate: u32,
    /// The length of the responses as played.
    pub length_ms: f32,
    /// The octave bands from 125 Hz to 8 kHz, as far as the rates of the room and the audio carry them.
    pub octaves: Vec<Octave>,
    /// The energy decay curve: milliseconds after the onset, and the energy still to come in dB.
    pub decay: Vec<[f32; 2]>,
    /// The mean frequency response, unless no speaker is heard.
    pub response: Option<Curve>,
    /// The values of the FDN's curves that come nearest to `octaves`; empty for a room with no reverberation.
    pub nearest_manual: Vec<(Param, f32)>,
}

/// Measures the responses that an engine is built from, before the tail's own settings apply.
pub fn analyse(room: &Room, bus: &Bus, settings: &Settings, rate: u32) -> Result<Analysis, Error> {
    let (map, speakers) = speakers_of(bus, settings)?;
    let responses = speaker_responses(room, &speakers, settings, rate)?;
    let report = survey(map, &responses, settings);
    let ears = &responses.ears;
    let rate = responses.rate;
    let split = responses.onset + samples_in(report.idd_ms, rate);
    let bands = Band::series(125.0, 8000.0, 1, rate.min(room.rate()));
    let [early, late] = [0..split, split..usize::MAX].map(|range| band_energies(ears, range, &bands, rate));
    let octave = |(index, t60): (usize, Option<f32>)| {
        let early = early[index].total();
        let late = Some(late[index]).filter(|late| early > 0.0 && late.total() > NO_LATE_PART * early);
        Octave {
            hz: bands[index].centre().round(),
            t60,
            dlr_db: late.map(|late| 10.0 * (early / late.total()).log10() as f32),
            coherence: late.and_then(|late| late.coherence()),
        }
    };
    let octaves: Vec<Octave> = t60(ears, &bands, rate).into_iter().enumerate().map(octave).collect();
    Ok(Analysis {
        report,
        rate,
        length_ms: ears.first().map_or(0, |ears| ears[0].len()) as f32 * 1000.0 / rate as f32,
        nearest_manual: crate::reverb::nearest_manual(&octaves),
        octaves,
        response: Curve::of_responses(ears.as_flattened(), rate).ok(),
        decay: decay_curve(ears, responses.onset, DECAY_POINTS, rate),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Direction;
    use crate::room::ResponseSet;
    use crate::signal::BinauralIr;
    use crate::testing::{RATE, click, decaying_noise};

    fn analysed(ears: impl Fn(u64) -> BinauralIr) -> Analysis {
        let responses = (0..24).map(|step| (Direction::new(15.0 * step as f32, 0.0), ears(step)));
        let room = Room::measured(ResponseSet::new(RATE, responses.collect()).unwrap());
        let mut settings = Settings::default();
        settings.set(Param::IDD, 60.0);
        analyse(&room, &Bus::counted(8), &settings, RATE).unwrap()
    }

    #[test]
    fn an_exponential_decay_has_the_figures_of_its_formula() {
        // The ears share noise with half their power.
        let analysis = analysed(|speaker| {
            let shared = decaying_noise(0.8, 1.2, speaker);
            [100, 200]
                .map(|ear| decaying_noise(0.8, 1.2, ear + speaker).iter().zip(&shared).map(|(a, b)| a + b).collect())
        });
        let late_share = 1e-6f32.powf(analysis.report.idd_ms / 800.0);
        let dlr_db = 10.0 * (1.0 / late_share - 1.0).log10();
        assert_eq!(analysis.octaves.len(), 7);
        // Lower octaves hold too little noise to average out.
        for octave in analysis.octaves.iter().filter(|octave| octave.hz >= 1000.0) {
            assert!((octave.t60.unwrap() - 0.8).abs() < 0.04, "{octave:?}");
            assert!((octave.dlr_db.unwrap() - dlr_db).abs() < 0.6, "{octave:?}");
            assert!((octave.coherence.unwrap() - 0.5).abs() < 0.06, "{octave:?}");
        }
    }

    #[test]
    fn a_free_field_has_no_figures() {
        let analysis = analysed(|_| [click(10, 1.0, 9600), click(10, 1.0, 9600)]);
        assert!(analysis.octaves.iter().all(|octave| [octave.t60, octave.dlr_db, octave.coherence] == [None; 3]));
    }
}
