//! From SOFA's positions and views to the direction of each response, seen from the head.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use auricle_dsp::Direction;
use auricle_dsp::internal::counted;
use hdf5_pure::File;

use super::front::{front, is_in_one_upright_plane};
use super::responses::Shape;
use super::variable::Variable;
use super::vector::{FORWARD, ORIGIN, TINY, UP, Vector, add, cross, dot, length, unit};
use crate::error::Fault;
use crate::room::direction_key;

/// A vector in thousandths, which is equal for places and views that are the same.
type Key = [i64; 3];

fn key(vector: Vector) -> Key {
    vector.map(|part| (part * 1000.0).round() as i64)
}

#[derive(Clone, Copy)]
pub(super) struct Source {
    pub measurement: usize,
    pub emitter: usize,
    pub direction: Direction,
    distance: f64,
}

pub(super) struct Sources {
    /// The sources with the head facing forward: one for each distinct direction, in the file's order.
    pub frontal: Vec<Source>,
    /// The same loudspeakers in the other measurements of an array, by where the head looked.
    pub turned: Vec<(Direction, Vec<Source>)>,
}

pub(super) fn sources(file: &File, shape: Shape, warnings: &mut Vec<String>) -> Result<Sources, Fault> {
    let scene = Scene::read(file, shape)?;
    let mut measurements: Vec<usize> = (0..shape.measurements).collect();
    // With the head turned, a speaker array would be heard in the wrong part of its room.
    if let Some(frontal) = scene.frontal_measurements(shape) {
        let [x, y, _] = scene.view(frontal[0]);
        if frontal.len() < measurements.len() && x < 0.99 {
            let azimuth = y.atan2(x).to_degrees();
            warnings.push(format!("its front is taken to be the head orientation at azimuth {azimuth:.0}°"));
        }
        measurements = frontal;
    }
    let mut all = Vec::new();
    for &measurement in &measurements {
        for emitter in 0..shape.emitters {
            all.push(scene.source(measurement, emitter)?);
        }
    }
    let frontal = distinct(all, warnings)?;
    let mut turned = Vec::new();
    if measurements.len() < shape.measurements {
        turned = scene.turned_heads(&frontal, shape.measurements);
        if turned.is_empty() {
            warnings.push("of its head orientations, only the most frontal is used".into());
        }
    }
    Ok(Sources { frontal, turned })
}

/// Of several responses for one direction the farthest is kept, as most like a loudspeaker.
fn distinct(all: Vec<Source>, warnings: &mut Vec<String>) -> Result<Vec<Source>, Fault> {
    let (count, mut repeats) = (all.len(), 0);
    let mut kept: Vec<Source> = Vec::new();
    let mut seen = HashMap::new();
    for source in all {
        match seen.entry(direction_key(source.direction)) {
            Entry::Vacant(entry) => {
                entry.insert(kept.len());
                kept.push(source);
            }
            Entry::Occupied(entry) => {
                // Measuring grids repeat their poles at every azimuth, which deserves no warning.
                repeats += usize::from(source.direction.elevation.abs() < 89.9);
                if source.distance > kept[*entry.get()].distance + 1e-3 {
                    kept[*entry.get()] = source;
                }
            }
        }
    }
    if kept.len() == 1 && count > 1 {
        return Err(Fault::new(
            format!(
                "all {count} responses have the same direction, so they are filters of another \
                 kind, such as an Ambisonic decoder, and not a room or a head"
            ),
            "Use a file measured from several directions",
        ));
    }
    if repeats > 0 {
        warnings.push(format!(
            "left out {} in a direction that is repeated; the farthest of each is used",
            counted(repeats, "response")
        ));
    }
    Ok(kept)
}

struct Scene {
    listener: Body,
    source: Body,
    emitters: Points,
    is_array: bool,
}

impl Scene {
    fn read(file: &File, shape: Shape) -> Result<Self, Fault> {
        let count = shape.measurements;
        let listener = ["ListenerPosition", "ListenerView", "ListenerUp"];
        let source = ["SourcePosition", "SourceView", "SourceUp"];
        let mut scene = Self {
            listener: Body::read(file, listener, count)?,
            source: Body::read(file, source, count)?,
            emitters: Points::read(file, "EmitterPosition", [shape.emitters, 3, count])?,
            is_array: shape.emitters > 1,
        };
        // Writers that place an array by its emitters leave the source at SOFA's default.
        let position = &scene.source.position;
        let is_default = |m| position.raw(m, 0) == Some([0.0, 0.0, 1.0]);
        if scene.is_array && position.spherical && (0..count).all(is_default) {
            scene.source.position.table = None;
        }
        Ok(scene)
    }

    fn view(&self, measurement: usize) -> Vector {
        self.listener.axes(measurement)[0]
    }

    /// Where the listener, the source and a lone emitter stand.
    fn places(&self, m: usize) -> [Option<Key>; 3] {
        let emitter = self.emitters.point(0, m).filter(|_| !self.is_array);
        [self.listener.position.point(m, 0), self.source.position.point(m, 0), emitter].map(|place| place.map(key))
    }

    /// The first measurement with each view.
    fn orientations(&self, count: usize) -> Vec<usize> {
        let mut seen = HashSet::new();
        (0..count).filter(|&m| seen.insert(key(self.view(m)))).collect()
    }

    /// The measurements in which the head faces the front of a loudspeaker array. There are none where turning
    /// the head is how the directions were measured.
    fn frontal_measurements(&self, shape: Shape) -> Option<Vec<usize>> {
        let all = 0..shape.measurements;
        let views: Vec<Vector> = self.orientations(shape.measurements).into_iter().map(|m| self.view(m)).collect();
        if views.len() == 1 {
            return None;
        }
        let mut places = HashSet::new();
        let speakers: Vec<Vector> = if self.is_array {
            (0..shape.emitters).filter_map(|emitter| unit(self.path(0, emitter))).collect()
        } else {
            all.clone().filter(|&m| places.insert(self.places(m))).filter_map(|m| unit(self.path(m, 0))).collect()
        };
        let front = key(front(&views, &speakers));
        let frontal: Vec<usize> = all.filter(|&m| key(self.view(m)) == front).collect();
        // A file with one emitter may list each loudspeaker at each orientation. An upright arc is for a turntable.
        let is_listed_array = || {
            let heard: HashSet<_> = frontal.iter().map(|&m| self.places(m)).collect();
            let listener = self.places(0)[0];
            heard == places && places.iter().all(|place| place[0] == listener) && !is_in_one_upright_plane(&speakers)
        };
        (self.is_array || is_listed_array()).then_some(frontal)
    }

    /// The `frontal` sources at each other orientation of the head at which all of them were measured.
    fn turned_heads(&self, frontal: &[Source], count: usize) -> Vec<(Direction, Vec<Source>)> {
        let measurements: HashMap<_, _> = (0..count).rev().map(|m| ((key(self.view(m)), self.places(m)), m)).collect();
        let axes = self.listener.axes(frontal[0].measurement);
        let turned = |view: Vector| {
            let same_speaker = |source: &Source| {
                let measurement = *measurements.get(&(key(view), self.places(source.measurement)))?;
                Some(Source { measurement, ..*source })
            };
            let nose = Direction::from_vector(axes.map(|axis| dot(axis, view) as f32));
            Some((nose, frontal.iter().map(same_speaker).collect::<Option<_>>()?))
        };
        let views = self.orientations(count).into_iter().map(|m| self.view(m));
        views.filter(|&view| key(view) != key(axes[0])).filter_map(turned).collect()
    }

    /// From the listener to an emitter, along the room's axes.
    fn path(&self, m: usize, emitter: usize) -> Vector {
        let listener = self.listener.position.point(m, 0).unwrap_or(ORIGIN);
        let source = self.source.position.point(m, 0);
        let offset = self.emitters.point(emitter, m).unwrap_or(ORIGIN);
        let source_axes = self.source.axes(m);
        let in_room = |local: Vector| [0, 1, 2].map(|i| (0..3).map(|a| local[a] * source_axes[a][i]).sum::<f64>());
        let centre = add(source.unwrap_or(ORIGIN), -1.0, listener);
        let mut path = add(centre, 1.0, in_room(offset));
        // Angles with a distance of 0 still say where the sound came from.
        if self.is_array && length(offset) < TINY {
            path = self.emitters.bearing(emitter, m).map_or(path, in_room);
        } else if length(path) < TINY {
            path = self.source.position.bearing(m, 0).unwrap_or(path);
        }
        path
    }

    fn source(&self, measurement: usize, emitter: usize) -> Result<Source, Fault> {
        let m = measurement;
        let path = self.path(m, emitter);
        if length(path) < TINY {
            return Err(Fault::new(
                format!(
                    "the source of measurement {}, emitter {} is at distance 0 from the \
                     listener, so it has no direction",
                    m + 1,
                    emitter + 1
                ),
                "Fill in SourcePosition or EmitterPosition",
            ));
        }
        let [x, y, z] = self.listener.axes(m).map(|axis| dot(axis, path));
        // Rounding takes away the noise of the round trip through Cartesian coordinates.
        let degrees = |angle: f64| ((angle.to_degrees() * 1e4).round() / 1e4) as f32 + 0.0;
        let level = x.hypot(y);
        let azimuth = if level < TINY { 0.0 } else { y.atan2(x) };
        Ok(Source {
            measurement,
            emitter,
            direction: Direction::new(degrees(azimuth), degrees(z.atan2(level))),
            distance: length(path),
        })
    }
}

/// The listener or the source: a place and an orientation for each measurement.
struct Body {
    position: Points,
    view: Points,
    up: Points,
}

impl Body {
    fn read(file: &File, names: [&'static str; 3], measurements: usize) -> Result<Self, Fault> {
        let [position, view, up] = names.map(|name| Points::read(file, name, [measurements, 3, 1]));
        let (position, view, mut up) = (position?, view?, up?);
        // The up vector shares the view's coordinate type, but is often left at its Cartesian
        // default, which as angles would point along the view.
        if view.spherical && up.raw(0, 0) != Some(UP) && !up.has_type {
            (up.spherical, up.radians) = (true, view.radians);
        }
        Ok(Self { position, view, up })
    }

    /// Unit vectors forward, left and up.
    fn axes(&self, measurement: usize) -> [Vector; 3] {
        let forward = self.view.bearing(measurement, 0).unwrap_or(FORWARD);
        let up = self.up.bearing(measurement, 0).unwrap_or(UP);
        let left = (unit(cross(up, forward)).or_else(|| unit(cross(UP, forward)))).unwrap_or([0.0, 1.0, 0.0]);
        [forward, left, cross(forward, left)]
    }
}

/// A variable whose second axis holds coordinates; the file may lack it.
struct Points {
    table: Option<Variable>,
    has_type: bool,
    spherical: bool,
    radians: bool,
}

impl Points {
    fn read(file: &File, name: &'static str, sizes: [usize; 3]) -> Result<Self, Fault> {
        let table = Variable::read(file, name)?;
        let attribute = |key| table.as_ref().map(|t| t.attribute(key)).unwrap_or_default();
        let (kind, units) = (attribute("Type"), attribute("Units"));
        if kind.contains("harmonics") {
            return Err(Fault::new(
                format!("its {name} is in spherical harmonics, not directions"),
                "Convert it to SimpleFreeFieldHRIR",
            ));
        }
        if table.as_ref().is_some_and(|table| table.size(1) != 3) {
            return Err(Fault::damaged(format!("{name} lacks three coordinates")));
        }
        let radians = units.starts_with("rad");
        let in_angles = radians || units.starts_with("deg");
        Ok(Self {
            table: table.map(|table| table.expect(sizes)).transpose()?,
            has_type: !kind.is_empty(),
            spherical: kind == "spherical" || (kind.is_empty() && in_angles),
            radians,
        })
    }

    fn raw(&self, first: usize, last: usize) -> Option<Vector> {
        let table = self.table.as_ref()?;
        Some([0, 1, 2].map(|coordinate| table.get([first, coordinate, last])))
    }

    fn point(&self, first: usize, last: usize) -> Option<Vector> {
        let raw = self.raw(first, last)?;
        match self.spherical {
            true => Some(add(ORIGIN, raw[2], self.bearing(first, last)?)),
            false => Some(raw),
        }
    }

    /// The unit vector towards the point.
    fn bearing(&self, first: usize, last: usize) -> Option<Vector> {
        let raw = self.raw(first, last)?;
        if !self.spherical {
            return unit(raw);
        }
        let angle = |x: f64| if self.radians { x } else { x.to_radians() };
        let ((y, x), (z, level)) = (angle(raw[0]).sin_cos(), angle(raw[1]).sin_cos());
        Some([x * level, y * level, z])
    }
}
