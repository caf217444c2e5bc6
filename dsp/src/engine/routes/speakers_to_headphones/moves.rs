//! Follows the speakers' angles and distances, from those that the engine was built with.
//!
//! An angle moves the speaker's early sound as a turning head does. A distance scales what goes into its early part
//! and into its tail.

use crate::binaural::turning::HeadTrackedRenderer;
use crate::geometry::Direction;
use crate::params::Settings;
use crate::room::SpeakerPosition;
use crate::signal::buses::Buses;
use crate::signal::smoother::Smoother;
use crate::signal::{Feeds, add_scaled};

pub(super) struct SpeakerMoves {
    pub speakers: Vec<PlacedSpeaker>,
    pub usual_metres: f32,
    /// What goes into the early part, into the tail, and into the tail's sends alone.
    pub feeds: [Buses; 3],
}

pub(super) struct PlacedSpeaker {
    pub channel: usize,
    /// Where its layout has it, and where the engine's filters do.
    pub home: Direction,
    pub built: SpeakerPosition,
    /// What its present distance adds to the gains that the early part and the tail were built with.
    pub gains: [Smoother; 2],
}

impl SpeakerMoves {
    pub fn set(&mut self, settings: &Settings, turning: &mut HeadTrackedRenderer) {
        for (index, speaker) in self.speakers.iter_mut().enumerate() {
            let wanted = SpeakerPosition::of_channel(speaker.channel, speaker.home, self.usual_metres, settings);
            let built = speaker.built;
            speaker.gains[0].set_target(wanted.early_gain / built.early_gain);
            speaker.gains[1].set_target(wanted.late_gain / built.late_gain);
            let azimuth = wanted.direction.azimuth - built.direction.azimuth;
            turning.move_speaker(index, azimuth, wanted.direction.elevation - built.direction.elevation);
        }
    }

    pub fn snap(&mut self) {
        self.speakers.iter_mut().flat_map(|speaker| &mut speaker.gains).for_each(Smoother::snap);
    }

    /// Fills the feeds of the early part and of the tail, or returns false if they are the inputs as they are.
    pub fn scale(&mut self, inputs: &Feeds, frames: usize) -> bool {
        if self.speakers.iter().flat_map(|speaker| &speaker.gains).all(|gain| gain.steady() == Some(1.0)) {
            return false;
        }
        self.feeds.iter_mut().for_each(|buses| buses.begin(frames));
        for (index, (speaker, input)) in self.speakers.iter_mut().zip(inputs).enumerate() {
            for (gain, buses) in speaker.gains.iter_mut().zip(&mut self.feeds) {
                let Some(samples) = input else {
                    gain.skip(frames);
                    continue;
                };
                let scaled = buses.open(index);
                scaled.copy_from_slice(samples);
                gain.scale([scaled]);
            }
        }
        true
    }
}

/// Writes what the tail's sends still lack, once the fixed responses have passed `sent` on to them.
pub(super) fn subtract(late: &Feeds, sent: &Feeds, lacking: &mut Buses) {
    for (speaker, (&late, &sent)) in late.iter().zip(sent).enumerate() {
        if let Some(samples) = late.filter(|_| late != sent) {
            let difference = lacking.open(speaker);
            difference.copy_from_slice(samples);
            add_scaled(difference, sent.unwrap_or_default(), -1.0);
        }
    }
}
