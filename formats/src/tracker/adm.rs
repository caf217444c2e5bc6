//! ADM-OSC's objects: the messages that set them, and the replies to queries.

use std::collections::BTreeSet;

use auricle_dsp::{Direction, MAX_CHANNELS, ObjectParam, Param, Placement, Settings};
use rosc::{OscBundle, OscMessage, OscPacket, OscType};

use super::osc;

/// The controls that a sender can set, in the order of [`Object::controls`].
pub const CONTROLS: [ObjectParam; 6] = [
    ObjectParam::Azimuth,
    ObjectParam::Elevation,
    ObjectParam::Depth,
    ObjectParam::Width,
    ObjectParam::Gain,
    ObjectParam::Mute,
];

/// The places of an object's values.
const AZIMUTH: usize = 0;
const ELEVATION: usize = 1;
const DISTANCE: usize = 2;
const X: usize = 3;
const Y: usize = 4;
const Z: usize = 5;
const WIDTH: usize = 6;
const GAIN: usize = 7;
const MUTE: usize = 8;

/// Each value's least, default and most. The gain ends at the control's +12 dB.
const RANGES: [[f32; 3]; 9] = [
    [-180.0, 0.0, 180.0],
    [-90.0, 0.0, 90.0],
    [0.0, 1.0, 1.0],
    [-1.0, 0.0, 1.0],
    [-1.0, 0.0, 1.0],
    [-1.0, 0.0, 1.0],
    [0.0, 0.0, 1.0],
    [0.0, 1.0, 3.981_072],
    [0.0, 0.0, 1.0],
];
/// The gain control ends at -60 dB.
const FAINTEST_GAIN: f32 = 1e-3;

/// The last part of each address, with the values that it carries.
const METHODS: [(&str, &[usize]); 12] = [
    ("azim", &[AZIMUTH]),
    ("elev", &[ELEVATION]),
    ("dist", &[DISTANCE]),
    ("aed", &[AZIMUTH, ELEVATION, DISTANCE]),
    ("x", &[X]),
    ("y", &[Y]),
    ("z", &[Z]),
    ("xy", &[X, Y]),
    ("xyz", &[X, Y, Z]),
    ("w", &[WIDTH]),
    ("gain", &[GAIN]),
    ("mute", &[MUTE]),
];

/// What a sender has said of one object, in ADM's units. Its polar and Cartesian values describe one place.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Object([Option<f32>; 9]);

impl Object {
    /// The values of [`CONTROLS`], where the sender has set them. A distance of 1 is at the loudspeakers, which is the
    /// neutral depth, and a gain of 0 mutes.
    pub fn controls(&self) -> [Option<f32>; 6] {
        let said = &self.0;
        [
            said[AZIMUTH],
            said[ELEVATION],
            said[DISTANCE].map(|distance| distance * Placement::default().depth),
            said[WIDTH],
            said[GAIN].map(|gain| 20.0 * gain.max(FAINTEST_GAIN).log10()),
            if said[GAIN] == Some(0.0) { Some(1.0) } else { said[MUTE] },
        ]
    }

    fn get(&self, place: usize) -> f32 {
        self.0[place].unwrap_or(RANGES[place][1])
    }

    fn set(&mut self, places: &[usize], values: &[f32]) {
        for (&place, &value) in places.iter().zip(values) {
            let [least, _, most] = RANGES[place];
            self.0[place] = Some(if place == MUTE { f32::from(value > 0.0) } else { value.clamp(least, most) });
        }
        match places[0] {
            AZIMUTH..=DISTANCE => self.follow_polar(),
            X..=Z => self.follow_cartesian(),
            _ => {}
        }
    }

    fn follow_polar(&mut self) {
        let [front, left, up] = Direction::new(self.get(AZIMUTH), self.get(ELEVATION)).vector();
        let place = [-left, front, up].map(|part| Some(part * self.get(DISTANCE)));
        self.0[X..=Z].copy_from_slice(&place);
    }

    fn follow_cartesian(&mut self) {
        let [right, front, up] = [X, Y, Z].map(|place| self.get(place));
        let distance = right.hypot(front).hypot(up);
        self.0[DISTANCE] = Some(distance.min(1.0));
        // The origin has no direction, so the object keeps the one that it had.
        if distance > 0.0 {
            let Direction { azimuth, elevation } = Direction::from_vector([front, -right, up]);
            self.0[AZIMUTH..=ELEVATION].copy_from_slice(&[Some(azimuth), Some(elevation)]);
        }
    }

    /// The object as it plays: what was said, but for the controls that stand elsewhere.
    fn as_played(mut self, index: usize, playing: &Settings) -> Self {
        for (control, said) in CONTROLS.into_iter().zip(self.controls()) {
            let value = playing.get(Param::object(index, control));
            let (place, in_adm_units) = match control {
                _ if said.is_some_and(|said| (said - value).abs() < 1e-4) => continue,
                ObjectParam::Azimuth => (AZIMUTH, value),
                ObjectParam::Elevation => (ELEVATION, value),
                ObjectParam::Depth => (DISTANCE, value / Placement::default().depth),
                ObjectParam::Width => (WIDTH, value),
                ObjectParam::Gain => (GAIN, 10f32.powf(value / 20.0)),
                _ => (MUTE, value),
            };
            self.set(&[place], &[in_adm_units]);
        }
        self
    }
}

/// The objects and rows of [`METHODS`] that an address pattern names.
fn addressed(pattern: &str) -> Vec<(usize, usize)> {
    let parts: Vec<&str> = pattern.split('/').collect();
    let ["", root, kind, number, name] = parts[..] else { return Vec::new() };
    if !osc::matches(root, "adm") || !osc::matches(kind, "obj") {
        return Vec::new();
    }
    let is_named = |index: &usize| match number.parse::<usize>() {
        Ok(number) => number == index + 1,
        Err(_) => osc::matches(number, &(index + 1).to_string()),
    };
    let methods: Vec<usize> = (0..METHODS.len()).filter(|&method| osc::matches(name, METHODS[method].0)).collect();
    (0..MAX_CHANNELS).filter(is_named).flat_map(|index| methods.iter().map(move |&method| (index, method))).collect()
}

pub(super) fn names_orientation(pattern: &str) -> bool {
    let parts: Vec<&str> = pattern.split('/').collect();
    parts.len() == 4 && parts.iter().zip(["", "adm", "lis", "ypr"]).all(|(part, name)| osc::matches(part, name))
}

/// Returns whether the message set anything.
pub(super) fn set(objects: &mut [Object; MAX_CHANNELS], pattern: &str, values: &[f32]) -> bool {
    let mut is_understood = false;
    for (index, method) in addressed(pattern) {
        let (_, places) = METHODS[method];
        if places.len() == values.len() {
            objects[index].set(places, values);
            is_understood = true;
        }
    }
    is_understood
}

/// One packet that answers each address in `queries` once, however often it was asked for.
pub(super) fn reply(
    queries: &[String],
    objects: &[Object; MAX_CHANNELS],
    angles: [f32; 3],
    playing: &Settings,
) -> Option<Vec<u8>> {
    let mut content = Vec::new();
    let mut add = |addr, args| content.push(OscPacket::Message(OscMessage { addr, args }));
    for (index, method) in queries.iter().flat_map(|query| addressed(query)).collect::<BTreeSet<_>>() {
        let object = objects[index].as_played(index, playing);
        let (name, places) = METHODS[method];
        let argument = |&place: &usize| match place {
            MUTE => OscType::Int(object.get(place) as i32),
            _ => OscType::Float(object.get(place)),
        };
        add(format!("/adm/obj/{}/{name}", index + 1), places.iter().map(argument).collect());
    }
    if queries.iter().any(|query| names_orientation(query)) {
        add("/adm/lis/ypr".into(), angles.map(OscType::Float).into());
    }
    let at_once = (0, 1).into();
    let packet =
        if content.len() > 1 { OscPacket::Bundle(OscBundle { timetag: at_once, content }) } else { content.pop()? };
    rosc::encoder::encode(&packet).ok()
}
