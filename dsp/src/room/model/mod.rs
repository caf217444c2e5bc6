//! Built-in rooms: a head, in free field or among speakers in a shoebox.

mod calibration;
mod diffuse;
mod phantoms;
mod reflections;
mod table;

pub(crate) use table::{DESIGNS, Design};

use self::calibration::Calibration;
use self::diffuse::Diffuse;
use self::phantoms::with_phantoms;
use self::reflections::Reflections;
use self::table::Shoebox;
use super::echo::{CARRIERS, Echo};
use super::hrtf::Hrtf;
use super::split::latest_early_reflection_ms;
use super::{ResponseSet, WantedSpeaker};
use crate::error::Error;
use crate::panning::vbap::Vbap;
use crate::params::{Param, Settings};
use crate::signal::BinauralIr;
use crate::signal::spectrum::fade_out;

/// Responses last until the slowest band has fallen by this much, but no longer than this after its T60.
const DECAY_DB: f32 = 72.0;
const LONGEST_OVERRUN: f32 = 0.07;
/// In this many last seconds of the handover, reflections are lost in the tail.
const FAINT_REFLECTIONS: f32 = 0.02;
/// The automatic split never comes sooner, so reflections before it can always turn with the head.
const SHORTEST_EARLY_MS: f32 = 20.0;

/// Makes a built-in room's BRIRs, at the rate of its HRTF. A speaker always gets the same one.
pub(super) struct Model<'a> {
    head: Hrtf<'a>,
    /// Free field has none.
    room: Option<Enclosure>,
    /// The distance that the user asked for.
    wanted_metres: Option<f32>,
    /// For each speaker so far: the amplitudes of its calibration, and its strongest reflections.
    made: Vec<(Vec<f32>, Vec<Echo>)>,
}

/// A shoebox, and what makes each part of its BRIRs.
struct Enclosure {
    shoebox: Shoebox,
    reflections: Reflections,
    diffuse: Diffuse,
    calibration: Calibration,
    carriers: Vbap,
}

impl Design {
    pub(crate) fn has_walls(&self) -> bool {
        self.shoebox.is_some()
    }
}

impl<'a> Model<'a> {
    pub fn new(design: &Design, head: &'a ResponseSet, settings: &Settings) -> Result<Self, Error> {
        let mut head = Hrtf::new(head)?;
        let wanted_metres = settings.manual(Param::SPEAKER_DISTANCE);
        let Some(shoebox) = design.shoebox else {
            return Ok(Self { head, room: None, wanted_metres, made: Vec::new() });
        };
        let shoebox = shoebox.scaled(settings.get(Param::ROOM_SIZE));
        let shoebox = shoebox.with_speakers_at(wanted_metres.unwrap_or(shoebox.speaker_distance));
        let t60 = shoebox.t60().into_iter().fold(0.0, f32::max);
        let seconds = (t60 * DECAY_DB / 60.0).min(t60 + LONGEST_OVERRUN);
        let length = (seconds * head.rate() as f32) as usize;
        let diffuse = Diffuse::new(&shoebox, &mut head, length)?;
        let calibration = Calibration::new(&mut head, diffuse.start_length())?;
        let reflections = Reflections::new(shoebox, &mut head)?;
        Ok(Self {
            room: Some(Enclosure { shoebox, reflections, diffuse, calibration, carriers: Vbap::new(&CARRIERS) }),
            head,
            wanted_metres,
            made: Vec::new(),
        })
    }

    /// The distance of the speakers. Free field has none of its own.
    pub fn metres(&self) -> Option<f32> {
        self.room.as_ref().map(|room| room.shoebox.speaker_distance).or(self.wanted_metres)
    }

    /// Milliseconds after the direct sound before which single reflections stand out, however dense the sound between them.
    pub fn earliest_split_ms(&self) -> f32 {
        let seconds = self.room.as_ref().map_or(0.0, |room| room.shoebox.handover()[1] - FAINT_REFLECTIONS);
        1000.0 * seconds.max(0.0)
    }

    /// Names the speakers that stand nearer than the user asked.
    pub fn distance_warning(&self, speakers: &[WantedSpeaker]) -> Option<String> {
        let wanted = self.wanted_metres?;
        let shoebox = &self.room.as_ref()?.shoebox;
        let nearer = speakers.iter().map(|speaker| (&speaker.label, shoebox.distance_of(speaker.direction)));
        let nearer: Vec<_> = nearer
            .filter(|(_, metres)| *metres < wanted - 0.005)
            .map(|(label, metres)| format!("{label} at {metres:.2} m"))
            .collect();
        (!nearer.is_empty()).then(|| {
            format!(
                "the room is too small for speakers {wanted:.2} m away, and has {}: lower `speaker_distance` or raise \
                 `room_size`",
                nearer.join(", ")
            )
        })
    }

    /// The start of the mean calibration of the speakers so far.
    pub fn colour(&self) -> Vec<f32> {
        let Some(Enclosure { calibration, .. }) = &self.room else { return vec![1.0] };
        let mut taps = calibration.mean_filter(&self.made.iter().map(|made| &made.0[..]).collect::<Vec<_>>());
        taps.truncate(self.head.length());
        taps
    }

    /// The strongest reflections of each speaker so far.
    pub fn echoes(&self) -> Vec<Vec<Echo>> {
        self.made.iter().map(|(_, echoes)| echoes.clone()).collect()
    }

    pub fn response(&mut self, wanted: &WantedSpeaker) -> Result<BinauralIr, Error> {
        let WantedSpeaker { direction: speaker, home, .. } = *wanted;
        let direct = self.head.at(speaker)?;
        let Some(Enclosure { shoebox, reflections, diffuse, calibration, carriers }) = &self.room else {
            return Ok(direct);
        };
        let [azimuth, elevation] = [home.azimuth, home.elevation].map(|degrees| (degrees * 10.0).round() as i64);
        let seed = (azimuth * 3600 + elevation) as u64;
        let mut random = fastrand::Rng::with_seed(seed);
        // Levels are relative to the direct sound, so a speaker that had to move closer has less tail.
        let nearness = shoebox.distance_of(speaker) / shoebox.speaker_distance;
        let mut ears = diffuse.start(nearness, &mut random);
        let turning_ms = latest_early_reflection_ms(self.earliest_split_ms().max(SHORTEST_EARLY_MS));
        let images = with_phantoms(reflections.images(speaker, seed), turning_ms / 1000.0, carriers);
        for part in [&direct, &reflections.render(&images, &mut self.head)?] {
            for (ear, part) in ears.iter_mut().zip(part) {
                for (to, from) in ear.iter_mut().zip(part) {
                    *to += from;
                }
            }
        }
        let filter = calibration.apply(&mut ears, &direct);
        diffuse.finish(&mut ears, nearness, &filter, &mut random);
        self.made.push((filter, images.iter().filter_map(|image| image.echo(self.head.rate())).collect()));
        for ear in &mut ears {
            let fade = ear.len() / 10;
            fade_out(ear, fade);
        }
        Ok(ears)
    }
}
