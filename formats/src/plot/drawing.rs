//! Lays a plot out as lines, dots and text, which each picture format then draws.

use super::{Map, Panel, Plot, Series};

pub(super) type Colour = [u8; 3];
/// Pixels from the top left corner.
pub(super) type Point = [f32; 2];

const INK: Colour = [0x1A, 0x1A, 0x1A];
const GRID: Colour = [0xDD, 0xDD, 0xDD];
/// From Okabe and Ito's palette, which colour-blind readers can tell apart.
const PALETTE: [Colour; 6] = [
    [0x00, 0x72, 0xB2],
    [0xD5, 0x5E, 0x00],
    [0x00, 0x9E, 0x73],
    [0xCC, 0x79, 0xA7],
    [0xE6, 0x9F, 0x00],
    [0x56, 0xB4, 0xE9],
];
const PANEL_SIZE: Point = [500.0, 300.0];
/// The height that makes a panel's axes square, beside a key to its colours.
const MAP_HEIGHT: f32 = 512.0 - KEY_WIDTH;
const KEY_WIDTH: f32 = 50.0;
/// The colours of a map's low, middle and high values.
const MAP_COLOURS: [Colour; 3] = [[0x6B, 0xA3, 0xD6], [0xFA, 0xFA, 0xF5], [0xC8, 0x40, 0x20]];
const MAP_STEPS: f32 = 10.0;
const TITLE_HEIGHT: f32 = 44.0;
const TEXT_SIZE: f32 = 13.0;

pub(super) enum Shape {
    Line {
        points: Vec<Point>,
        width: f32,
        colour: Colour,
    },
    Dot {
        centre: Point,
        radius: f32,
        colour: Colour,
    },
    /// `at` is on the baseline, `anchor` of the way along the text: 0, 0.5 or 1.
    Text {
        text: String,
        at: Point,
        size: f32,
        anchor: f32,
        colour: Colour,
    },
}

pub(super) struct Drawing {
    pub size: Point,
    pub shapes: Vec<Shape>,
}

pub(super) fn draw(plot: &Plot) -> Drawing {
    let columns = plot.panels.len().clamp(1, 2);
    let height = if plot.panels.iter().any(|panel| panel.map.is_some()) { MAP_HEIGHT } else { PANEL_SIZE[1] };
    let corner = |column: usize, row: usize| [column as f32 * PANEL_SIZE[0], row as f32 * height + TITLE_HEIGHT];
    let mut drawing = Drawing { size: corner(columns, plot.panels.len().div_ceil(columns)), shapes: Vec::new() };
    drawing.text(&plot.title, [drawing.size[0] / 2.0, 30.0], 19.0, 0.5);
    for (index, panel) in plot.panels.iter().enumerate() {
        drawing.panel(panel, corner(index % columns, index / columns), height);
    }
    drawing
}

impl Drawing {
    fn panel(&mut self, panel: &Panel, corner: Point, height: f32) {
        let key = if panel.map.is_some() { KEY_WIDTH } else { 0.0 };
        let (left, right) = (corner[0] + 60.0, corner[0] + PANEL_SIZE[0] - 24.0 - key);
        let (top, bottom) = (corner[1] + 46.0, corner[1] + height - 50.0);
        let middle = (left + right) / 2.0;
        let points = || panel.series.iter().flat_map(|series| &series.points);
        let x = panel.x.fit(points().map(|point| point[0]));
        let y = panel.y.fit(points().map(|point| point[1]));
        let pixel = |[x, y]: Point| [left + x * (right - left), bottom + y * (top - bottom)];

        panel.map.iter().for_each(|map| self.map(map, pixel));
        for &tick in &x.ticks {
            let [at, _] = pixel([x.position(tick), 0.0]);
            self.line(vec![[at, top], [at, bottom]], 1.0, GRID);
            self.text(&x.tick_label(tick), [at, bottom + 17.0], TEXT_SIZE, 0.5);
        }
        for &tick in &y.ticks {
            let [_, at] = pixel([0.0, y.position(tick)]);
            self.line(vec![[left, at], [right, at]], 1.0, GRID);
            self.text(&y.tick_label(tick), [left - 7.0, at + 4.0], TEXT_SIZE, 1.0);
        }
        self.line(vec![[left, top], [left, bottom], [right, bottom]], 1.0, INK);
        self.text(&panel.title, [middle, top - 28.0], 16.0, 0.5);
        self.text(&panel.x.label, [middle, bottom + 36.0], TEXT_SIZE, 0.5);
        self.text(&panel.y.label, [left - 36.0, top - 11.0], TEXT_SIZE, 0.0);

        for (series, &colour) in panel.series.iter().zip(PALETTE.iter().cycle()) {
            let positions: Vec<Point> =
                (series.points.iter()).map(|point| [x.position(point[0]), y.position(point[1])]).collect();
            self.series(series, &positions, colour, pixel);
        }
        self.legend(panel, [right, top - 9.0]);
    }

    /// Draws a map in steps of colour, whose edges are contours. Cells of one colour in a row are one line.
    fn map(&mut self, map: &Map, pixel: impl Fn(Point) -> Point) {
        let ([low, high], cells, height) = (map.range, map.cells as f32, pixel([0.0, 0.0])[1] - pixel([0.0, 1.0])[1]);
        let step = |value: f32| (MAP_STEPS * (value - low) / (high - low)).clamp(0.0, MAP_STEPS - 1.0) as u8;
        let colour = |step: u8| {
            let along = 2.0 * f32::from(step) / (MAP_STEPS - 1.0) - 1.0;
            let (middle, end) = (MAP_COLOURS[1], MAP_COLOURS[if along < 0.0 { 0 } else { 2 }]);
            [0, 1, 2].map(|part| {
                (f32::from(middle[part]) + along.abs() * (f32::from(end[part]) - f32::from(middle[part]))) as u8
            })
        };
        for (row, values) in map.values.chunks(map.cells).enumerate() {
            let mut end = 0;
            for run in values.chunk_by(|&a, &b| step(a) == step(b)) {
                let ends = [end, end + run.len()].map(|cell| pixel([cell as f32 / cells, (row as f32 + 0.5) / cells]));
                self.line(ends.into(), height / cells + 0.5, colour(step(run[0])));
                end += run.len();
            }
        }
        for step in 0..=MAP_STEPS as u8 {
            let at = |x: f32, offset: f32| pixel([x, (f32::from(step) + offset) / MAP_STEPS]);
            if f32::from(step) < MAP_STEPS {
                self.line(vec![at(1.04, 0.5), at(1.08, 0.5)], height / MAP_STEPS, colour(step));
            }
            self.text(
                &format!("{:.0}", low + (high - low) * f32::from(step) / MAP_STEPS),
                at(1.1, -0.1),
                TEXT_SIZE,
                0.0,
            );
        }
    }

    /// `positions` run from 0 to 1 inside the axes.
    fn series(&mut self, series: &Series, positions: &[Point], colour: Colour, pixel: impl Fn(Point) -> Point) {
        if series.line {
            let mut run: Vec<Point> = Vec::new();
            for pair in positions.windows(2) {
                let Some([from, to]) = clip(pair[0], pair[1]).map(|ends| ends.map(&pixel)) else {
                    continue;
                };
                if run.last() != Some(&from) {
                    self.line(std::mem::replace(&mut run, vec![from]), 2.0, colour);
                }
                run.push(to);
            }
            self.line(run, 2.0, colour);
        }
        if series.markers {
            let radius = if positions.len() > 200 { 1.3 } else { 3.5 };
            let inside = |point: &&Point| point.iter().all(|x| (-1e-3..=1.001).contains(x));
            for centre in positions.iter().filter(inside).copied().map(&pixel) {
                self.shapes.push(Shape::Dot { centre, radius, colour });
            }
        }
    }

    /// The names in their series' colours, in a row that ends at `at`.
    fn legend(&mut self, panel: &Panel, mut at: Point) {
        for (index, series) in panel.series.iter().enumerate().rev() {
            if !series.name.is_empty() && !series.points.is_empty() {
                let (text, colour) = (series.name.clone(), PALETTE[index % PALETTE.len()]);
                let width = 0.52 * TEXT_SIZE * text.chars().count() as f32;
                self.shapes.push(Shape::Text { text, at, size: TEXT_SIZE, anchor: 1.0, colour });
                at[0] -= width + 14.0;
            }
        }
    }

    fn line(&mut self, points: Vec<Point>, width: f32, colour: Colour) {
        if points.len() > 1 {
            self.shapes.push(Shape::Line { points, width, colour });
        }
    }

    fn text(&mut self, text: &str, at: Point, size: f32, anchor: f32) {
        let (text, colour) = (text.to_owned(), INK);
        self.shapes.push(Shape::Text { text, at, size, anchor, colour });
    }
}

/// The part of a segment inside the unit square. Ends that are inside come back unchanged.
fn clip(from: Point, to: Point) -> Option<[Point; 2]> {
    if !from.iter().chain(&to).all(|x| x.is_finite()) {
        return None;
    }
    let (mut enter, mut leave) = (0f32, 1f32);
    for (from, to) in from.into_iter().zip(to) {
        if from != to {
            let [a, b] = [0.0, 1.0].map(|edge| (edge - from) / (to - from));
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        } else if !(0.0..=1.0).contains(&from) {
            return None;
        }
    }
    let along = |t: f32| [0, 1].map(|i| from[i] * (1.0 - t) + to[i] * t);
    (enter <= leave).then(|| [along(enter), along(leave)])
}
