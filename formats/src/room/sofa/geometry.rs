//! From SOFA's positions and views to the direction of each response, seen from the head.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use auricle_dsp::Direction;
use hdf5_pure::File;

use super::responses::Shape;
use super::variable::Variable;
use crate::error::Fault;
use crate::room::direction_key;

/// Forward, left and up.
type Vector = [f64; 3];
const ORIGIN: Vector = [0.0; 3];
const FORWARD: Vector = [1.0, 0.0, 0.0];
const UP: Vector = [0.0, 0.0, 1.0];
const TINY: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct Source {
    pub measurement: usize,
    pub emitter: usize,
    pub direction: Direction,
    distance: f64,
}

impl Source {
    pub fn in_measurement(self, measurement: usize) -> Self {
        Self { measurement, ..self }
    }
}

pub(super) struct Sources {
    /// The sources with the head facing forward: one for each distinct direction, in the file's order.
    pub frontal: Vec<Source>,
    /// The other measurements of an array, by where the head looked.
    pub turned: Vec<(Direction, usize)>,
}

pub(super) fn sources(file: &File, shape: Shape, warnings: &mut Vec<String>) -> Result<Sources, Fault> {
    let scene = Scene::read(file, shape)?;
    let mut measurements: Vec<usize> = (0..shape.measurements).collect();
    let mut turned = Vec::new();
    if shape.emitters > 1 {
        // With the head turned, a speaker array would be heard in the wrong part of its room.
        let ahead = |m: usize| scene.listener.axes(m)[0][0];
        let best = (0..shape.measurements).map(ahead).fold(-1.0, f64::max);
        measurements.retain(|&m| ahead(m) > best - TINY);
        if let [frontal] = measurements[..] {
            turned = scene.turned_heads(frontal, shape.measurements);
        } else if measurements.len() < shape.measurements {
            warnings.push("of its head orientations, only the most frontal is used".into());
        }
    }
    let mut all = Vec::new();
    for measurement in measurements {
        for emitter in 0..shape.emitters {
            all.push(scene.source(measurement, emitter)?);
        }
    }
    Ok(Sources { frontal: distinct(all, warnings)?, turned })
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
        warnings.push(format!("{repeats} response(s) repeat a direction; the farthest of each is used"));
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

    /// The measurements that differ from the `frontal` one only in the head's orientation.
    fn turned_heads(&self, frontal: usize, count: usize) -> Vec<(Direction, usize)> {
        let places = |m: usize| [&self.listener.position, &self.source.position].map(|points| points.point(m, 0));
        let nose = |m: usize| {
            Direction::from_vector(self.listener.axes(frontal).map(|axis| dot(axis, self.listener.axes(m)[0]) as f32))
        };
        (0..count).filter(|&m| m != frontal && places(m) == places(frontal)).map(|m| (nose(m), m)).collect()
    }

    fn source(&self, measurement: usize, emitter: usize) -> Result<Source, Fault> {
        let m = measurement;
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

fn add(a: Vector, factor: f64, b: Vector) -> Vector {
    [0, 1, 2].map(|i| a[i] + factor * b[i])
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i])
}

fn length(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

fn unit(a: Vector) -> Option<Vector> {
    (length(a) > TINY).then(|| add(ORIGIN, 1.0 / length(a), a))
}
