//! Line plots in several panels, written as SVG or PNG with no system font or library.

mod axis;
mod drawing;
mod png;
mod svg;

use std::path::Path;

use crate::error::{Error, Fault};
use crate::pending_file::write_whole;
pub use axis::Axis;

/// Panels in rows of two, under one title.
#[derive(Debug, Clone)]
pub struct Plot {
    title: String,
    panels: Vec<Panel>,
}

/// One pair of axes and its curves.
#[derive(Debug, Clone)]
pub struct Panel {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    map: Option<Map>,
}

/// Values on a square grid, row by row from the bottom.
#[derive(Debug, Clone)]
struct Map {
    cells: usize,
    values: Vec<f32>,
    range: [f32; 2],
}

/// A curve or a cloud of points. A point that is not finite leaves a gap.
#[derive(Debug, Clone)]
pub struct Series {
    name: String,
    points: Vec<[f32; 2]>,
    line: bool,
    markers: bool,
}

impl Plot {
    /// Panels are placed left to right, then downwards.
    pub fn new(title: impl Into<String>, panels: Vec<Panel>) -> Self {
        let title = title.into();
        Self { title, panels }
    }

    /// Writes SVG or PNG, as the path's ending says. A failure leaves the path as it was.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        let write = || {
            let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
            let bytes = match ending.to_str() {
                Some("svg") => svg::encode(&drawing::draw(self)).into_bytes(),
                Some("png") => png::encode(&drawing::draw(self))
                    .ok_or_else(|| Fault::new("the plot cannot be drawn as PNG", "Use .svg"))?,
                _ => {
                    let remedy = "End its name in .svg or .png";
                    return Err(Fault::new("is not a known kind of picture", remedy));
                }
            };
            write_whole(path, &bytes)
        };
        write().map_err(|fault| fault.at(path))
    }
}

impl Panel {
    /// Empty axes.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        let (title, series) = (title.into(), Vec::new());
        Self { title, x, y, series, map: None }
    }

    /// Makes the panel square, and colours its ground by `value` at `cells` points to a side. Both axes must be linear
    /// and have their ranges. `range` holds the values at the ends of the colours.
    #[must_use]
    pub fn with_map(mut self, cells: usize, range: [f32; 2], value: impl Fn([f32; 2]) -> f32) -> Self {
        let centre = |axis: &Axis, cell: usize| {
            let axis = axis.fit(std::iter::empty());
            ((cell as f32 + 0.5) / cells as f32 - axis.position(0.0)) / (axis.position(1.0) - axis.position(0.0))
        };
        let values = (0..cells * cells)
            .map(|cell| value([centre(&self.x, cell % cells), centre(&self.y, cell / cells)]))
            .collect();
        self.map = Some(Map { cells, values, range });
        self
    }

    /// Adds a series in the next colour.
    #[must_use]
    pub fn with(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }
}

impl Series {
    /// Points joined by a line. An empty name keeps it out of the legend.
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = [f32; 2]>) -> Self {
        Self { name: name.into(), points: points.into_iter().collect(), line: true, markers: false }
    }

    /// Points on their own.
    pub fn dots(name: impl Into<String>, points: impl IntoIterator<Item = [f32; 2]>) -> Self {
        let mut series = Self::line(name, points).with_markers();
        series.line = false;
        series
    }

    /// Marks each point.
    #[must_use]
    pub fn with_markers(mut self) -> Self {
        self.markers = true;
        self
    }
}
