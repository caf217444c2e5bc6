use tiny_skia::{Color, FillRule, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, Transform};
use ttf_parser::{Face, OutlineBuilder};

use super::drawing::{Drawing, Point, Shape};

const PIXELS_PER_POINT: f32 = 1.5;

pub(super) fn encode(drawing: &Drawing) -> Option<Vec<u8>> {
    let font = Face::parse(epaint_default_fonts::UBUNTU_LIGHT, 0).ok()?;
    let [width, height] = drawing.size.map(|size| (size * PIXELS_PER_POINT) as u32);
    let mut picture = Pixmap::new(width, height)?;
    picture.fill(Color::WHITE);
    let zoom = Transform::from_scale(PIXELS_PER_POINT, PIXELS_PER_POINT);
    for shape in &drawing.shapes {
        let (path, filled, width, [red, green, blue]) = match shape {
            Shape::Line { points, width, colour } => (polyline(points), false, *width, *colour),
            Shape::Dot { centre: [x, y], radius, colour } => {
                (PathBuilder::from_circle(*x, *y, *radius), true, 0.0, *colour)
            }
            // The font is thin, so its outline is drawn as well.
            Shape::Text { text, at, size, anchor, colour } => {
                (lettering(&font, text, *at, *size, *anchor), true, 0.25, *colour)
            }
        };
        let Some(path) = path else { continue };
        let mut paint = Paint::default();
        paint.set_color_rgba8(red, green, blue, 255);
        if filled {
            picture.fill_path(&path, &paint, FillRule::Winding, zoom, None);
        }
        if width > 0.0 {
            let stroke = Stroke { width, line_join: LineJoin::Round, ..Stroke::default() };
            picture.stroke_path(&path, &paint, &stroke, zoom, None);
        }
    }
    picture.encode_png().ok()
}

fn polyline(points: &[Point]) -> Option<Path> {
    let (first, rest) = points.split_first()?;
    let mut path = PathBuilder::new();
    path.move_to(first[0], first[1]);
    for &[x, y] in rest {
        path.line_to(x, y);
    }
    path.finish()
}

fn lettering(font: &Face, text: &str, [x, y]: Point, size: f32, anchor: f32) -> Option<Path> {
    let mut pen = Pen::default();
    for character in text.chars() {
        let glyph = font.glyph_index(character).unwrap_or_default();
        font.outline_glyph(glyph, &mut pen);
        pen.advance += f32::from(font.glyph_hor_advance(glyph).unwrap_or(0));
    }
    let scale = size / f32::from(font.units_per_em());
    let start = x - anchor * pen.advance * scale;
    let place = Transform::from_row(scale, 0.0, 0.0, -scale, start, y);
    pen.path.finish()?.transform(place)
}

/// Collects glyph outlines side by side, in the font's units.
#[derive(Default)]
struct Pen {
    path: PathBuilder,
    advance: f32,
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.advance + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.advance + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        (self.path).quad_to(self.advance + x1, y1, self.advance + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let [x1, x2, x] = [x1, x2, x].map(|x| self.advance + x);
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
