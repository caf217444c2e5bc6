//! Follows the speakers' angles and distances, from those that the engine was built with.
//!
//! An angle moves the speaker's early sound as a turning head does. A distance scales what goes into its early part
//! and into its tail.

use crate::binaural::turning::HeadTrackedRenderer;
use crate::geometry::{Direction, MAX_CHANNELS};
use crate::params::Settings;
use crate::room::SpeakerPosition;
use crate::signal::buses::Buses;
use crate::signal::smoother::Smoother;
use crate::signal::{add_scaled, sounding};

type SpeakerFeeds<'a> = [Option<&'a [f32]>; MAX_CHANNELS];

pub(super) struct SpeakerMoves {
    pub speakers: Vec<PlacedSpeaker>,
    pub usual_metres: f32,
    /// What goes into the early part, and what the tail gets beside that.
    pub feeds: [Buses; 2],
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

    /// Gives what goes into the early part and the tail alike, and what the tail gets beside that, if anything.
    pub fn scale<'a>(
        &'a mut self,
        inputs: SpeakerFeeds<'a>,
        frames: usize,
    ) -> (SpeakerFeeds<'a>, Option<SpeakerFeeds<'a>>) {
        if self.speakers.iter().flat_map(|speaker| &speaker.gains).all(|gain| gain.steady() == Some(1.0)) {
            return (inputs, None);
        }
        let [early, late] = &mut self.feeds;
        early.begin(frames);
        late.begin(frames);
        for (index, (speaker, input)) in self.speakers.iter_mut().zip(inputs).enumerate() {
            let Some(samples) = input else {
                speaker.gains.iter_mut().for_each(|gain| gain.skip(frames));
                continue;
            };
            let (early, late) = (early.open(index), late.open(index));
            for (gain, scaled) in speaker.gains.iter_mut().zip([&mut *early, &mut *late]) {
                scaled.copy_from_slice(samples);
                gain.scale([scaled]);
            }
            add_scaled(late, early, -1.0);
        }
        (early.feeds(), Some(late.feeds().map(|feed| feed.and_then(sounding))))
    }
}
