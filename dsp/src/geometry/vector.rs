//! Vectors of front, left and up, for design work.

use crate::geometry::Direction;

pub(crate) type Vector = [f64; 3];

/// The cosine of a tenth of a degree.
const SAME_PLACE: f64 = 0.999_998_5;

/// The direction's unit vector, in double precision.
pub(crate) fn vector(direction: Direction) -> Vector {
    let [(left, front), (up, level)] =
        [direction.azimuth, direction.elevation].map(|degrees| f64::from(degrees).to_radians().sin_cos());
    [front * level, left * level, up]
}

pub(crate) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The rows of the inverse of the matrix with these columns.
pub(crate) fn inverse([a, b, c]: [Vector; 3]) -> [Vector; 3] {
    let determinant = dot(a, cross(b, c));
    [cross(b, c), cross(c, a), cross(a, b)].map(|row| row.map(|part| part / determinant))
}

/// The index of the direction that is nearest to `target`.
pub(crate) fn nearest(units: &[Vector], target: Direction) -> usize {
    let target = vector(target);
    let closeness = units.iter().map(|&unit| dot(unit, target));
    closeness.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

pub(crate) fn vectors(directions: &[Direction]) -> Vec<Vector> {
    directions.iter().map(|&direction| vector(direction)).collect()
}

/// The indices of at most `most` directions that are spread as evenly as the set allows, the front one among them.
/// A direction is chosen together with its mirror image, so a symmetric set gives a symmetric choice.
pub(crate) fn spread_out(directions: &[Direction], most: usize) -> Vec<usize> {
    if directions.len() <= most {
        return (0..directions.len()).collect();
    }
    let units = vectors(directions);
    // This is farthest-point sampling. Each direction keeps the cosine of the angle to the nearest that has been chosen.
    let mut closeness: Vec<f64> = units.iter().map(|unit| -2.0 - unit[0]).collect();
    let mut chosen = Vec::new();
    loop {
        let farthest = (0..units.len()).min_by(|&a, &b| closeness[a].total_cmp(&closeness[b])).unwrap_or(0);
        let [front, left, up] = units[farthest];
        let mirror = units.iter().position(|&unit| dot(unit, [front, -left, up]) > SAME_PLACE);
        let pair: Vec<usize> = mirror.filter(|&mirror| mirror != farthest).into_iter().chain([farthest]).collect();
        if chosen.len() + pair.len() > most {
            break;
        }
        for index in pair {
            for (closeness, &unit) in closeness.iter_mut().zip(&units) {
                *closeness = closeness.max(dot(unit, units[index]));
            }
            chosen.push(index);
        }
    }
    chosen.sort_unstable();
    chosen.dedup();
    chosen
}
