//! Turns a room's Ambisonic responses into BRIRs, through a head's MagLS filters.

use super::magls::magls;
use super::rotation::Rotation;
use super::{Matrix, to_ambix};
use crate::binaural::surroundings::surroundings;
use crate::convolver::{Convolver, pair_filters};
use crate::error::{Error, counted};
use crate::geometry::{Direction, Orientation};
use crate::layout::AmbisonicFormat;
use crate::params::{Param, Settings};
use crate::room::{ResponseSet, Room, WantedSpeaker, speaker_responses};
use crate::signal::arrival::{ARRIVED, first_above};
use crate::signal::simd::dot;
use crate::signal::spectrum::{excerpt, samples_in};
use crate::signal::{BinauralIr, add_scaled, peak};

/// A lone response is turned to directions this many degrees apart.
const GRID_DEGREES: i16 = 5;
/// Its direct sound is located over this time from its arrival, which is before the floor reflects it.
const DIRECT_MS: f32 = 1.5;
const BLOCK: usize = 2048;

/// The room of `fields`, whose receivers are the channels of `format`, heard through the HRTF `head`. Also returns
/// what is wrong with the head. A set with one direction is turned so that its direct sound comes from any other.
///
/// Of the settings only `head_eq` counts. Each BRIR is made when it is read.
pub fn ambisonic_room(
    fields: &ResponseSet,
    format: AmbisonicFormat,
    head: ResponseSet,
    settings: &Settings,
) -> Result<(Room, Vec<String>), Error> {
    if fields.receivers() != format.channels() {
        return Err(Error::Room(format!("it has {}, so it is not {format}", counted(fields.receivers(), "channel"))));
    }
    let rate = fields.rate();
    let conversion = to_ambix(format)?;
    let (filters, warnings) = head_filters(head, format.order, settings, rate)?;
    let mut set = if fields.directions().len() > 1 {
        let fields = fields.clone();
        let filters = folded(&filters, &conversion);
        ResponseSet::lazy(rate, fields.directions().to_vec(), move |index| {
            Ok(decoded(fields.read_receivers(index).map_err(|error| error.to_string())?, &filters))
        })?
    } else {
        let field = fields.read_receivers(0)?;
        let to_front = facing(source(&field, &conversion, rate));
        let directions = grid();
        ResponseSet::lazy(rate, directions.clone(), move |index| {
            let turn = Rotation::matrix(format.order, to_front.then(facing(directions[index]).inverse()));
            Ok(decoded(field.clone(), &folded(&filters, &turn.after(&conversion))))
        })?
    };
    set.is_decoded = true;
    Ok((Room::measured(set), warnings))
}

fn head_filters(
    head: ResponseSet,
    order: usize,
    settings: &Settings,
    rate: u32,
) -> Result<(Vec<BinauralIr>, Vec<String>), Error> {
    let mut own = Settings::default();
    for param in [Param::HEAD_EQ, Param::HEAD_SIZE] {
        own.set(param, settings.get(param));
    }
    let free_field = Room::built_in("anechoic", head).ok_or_else(|| Error::Room("there is no free field".into()))?;
    let front = speaker_responses(&free_field, &[WantedSpeaker::at(Direction::default())], &own, rate)?;
    let direct = surroundings(&free_field, &own, &front)?.direct;
    Ok((magls(&direct, order, rate), front.warnings))
}

/// The filters that do what `matrix` and then `filters` do, which is cheaper than mixing the long responses.
fn folded(filters: &[BinauralIr], matrix: &Matrix) -> Vec<BinauralIr> {
    let mut sums = vec![[0, 1].map(|_| vec![0.0; filters[0][0].len()]); filters.len()];
    for (ears, gains) in filters.iter().zip(matrix.rows()) {
        for (sum, &gain) in sums.iter_mut().zip(gains) {
            add_scaled(&mut sum[0], &ears[0], gain);
            add_scaled(&mut sum[1], &ears[1], gain);
        }
    }
    sums
}

fn decoded(mut field: Vec<Vec<f32>>, filters: &[BinauralIr]) -> BinauralIr {
    let length = field.iter().map(Vec::len).max().unwrap_or(0) + filters[0][0].len();
    for channel in &mut field {
        channel.resize(length, 0.0);
    }
    let mut ears = [0, 1].map(|_| vec![0.0; length]);
    let mut convolver = Convolver::new(&pair_filters(filters, 0, 0).collect::<Vec<_>>(), BLOCK);
    convolver.process_with(|channel| Some(&field[channel]), &mut ears, length);
    ears
}

/// Where the direct sound comes from, by its intensity vector: the products of W with X, Y and Z.
fn source(field: &[Vec<f32>], conversion: &Matrix, rate: u32) -> Direction {
    // W comes first in every convention.
    let arrival = first_above(&field[0], ARRIVED * peak(&field[0])).unwrap_or(0);
    let direct = |channel: &[f32]| excerpt(channel, arrival as isize, samples_in(DIRECT_MS, rate));
    let pressure = direct(&field[0]);
    let products: Vec<f32> =
        field.iter().map(|channel| dot(&direct(channel), &pressure) / dot(&pressure, &pressure)).collect();
    let intensity = [3, 1, 2].map(|acn| dot(&conversion.rows()[acn], &products));
    if dot(&intensity, &intensity).is_normal() { Direction::from_vector(intensity) } else { Direction::default() }
}

fn facing(direction: Direction) -> Orientation {
    Orientation::from_angles([direction.azimuth, direction.elevation, 0.0])
}

fn grid() -> Vec<Direction> {
    let steps =
        |reach: i16| (1 - reach / GRID_DEGREES..=reach / GRID_DEGREES).map(|step| f32::from(step * GRID_DEGREES));
    let rings = steps(90).filter(|&elevation| elevation < 90.0);
    let between = rings.flat_map(|elevation| steps(180).map(move |azimuth| Direction::new(azimuth, elevation)));
    between.chain([90.0, -90.0].map(|pole| Direction::new(0.0, pole))).collect()
}
