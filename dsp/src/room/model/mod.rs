//! Built-in rooms: a head, in free field or among speakers in a shoebox.

mod calibration;
mod diffuse;
mod reflections;
mod table;

pub(super) use table::{DESIGNS, Design};

use self::calibration::Calibration;
use self::diffuse::Diffuse;
use self::reflections::Reflections;
use super::head::Head;
use super::spectrum::fade_out;
use super::{Ears, ResponseSet};
use crate::{Direction, Error};

/// Responses last until the slowest band has fallen by this much.
const DECAY_DB: f32 = 72.0;

/// Makes a built-in room's responses, at the rate of its head. A direction always gets the same one.
pub(super) struct Model<'a> {
    head: Head<'a>,
    room: Option<(Reflections, Diffuse, Calibration)>,
}

impl<'a> Model<'a> {
    pub fn new(design: &Design, head: &'a ResponseSet) -> Result<Self, Error> {
        let mut head = Head::new(head)?;
        let Some(shoebox) = design.shoebox else { return Ok(Self { head, room: None }) };
        let seconds = shoebox.t60().into_iter().fold(0.0, f32::max) * DECAY_DB / 60.0;
        let length = (seconds * head.rate() as f32) as usize;
        let diffuse = Diffuse::new(&shoebox, &mut head, length)?;
        let calibration = Calibration::new(&mut head, length)?;
        Ok(Self { room: Some((Reflections::new(shoebox, &head), diffuse, calibration)), head })
    }

    pub fn responses(&mut self, speakers: &[Direction]) -> Result<Vec<Ears>, Error> {
        speakers.iter().map(|&speaker| self.response(speaker)).collect()
    }

    fn response(&mut self, speaker: Direction) -> Result<Ears, Error> {
        let direct = self.head.at(speaker)?;
        let Some((reflections, diffuse, calibration)) = &self.room else { return Ok(direct) };
        let [azimuth, elevation] = [speaker.azimuth, speaker.elevation].map(|degrees| (degrees * 10.0).round() as i64);
        let mut random = fastrand::Rng::with_seed((azimuth * 3600 + elevation) as u64);
        let mut ears = diffuse.render(&mut random);
        for part in [&direct, &reflections.render(speaker, &mut self.head, &mut random)?] {
            for (ear, part) in ears.iter_mut().zip(part) {
                ear.iter_mut().zip(part).for_each(|(to, from)| *to += from);
            }
        }
        calibration.apply(&mut ears, &direct);
        for ear in &mut ears {
            let fade = ear.len() / 10;
            fade_out(ear, fade);
        }
        Ok(ears)
    }
}
