/// A labelled axis. Unless given a range, it fits the data.
#[derive(Debug, Clone)]
pub struct Axis {
    pub(super) label: String,
    log: bool,
    range: Option<[f32; 2]>,
    ticks: Option<Vec<f32>>,
}

/// An axis fitted to its data.
pub(super) struct Scale {
    log: bool,
    ends: [f32; 2],
    pub ticks: Vec<f32>,
}

impl Axis {
    /// Equal steps are equal distances.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), log: false, range: None, ticks: None }
    }

    /// Equal ratios are equal distances.
    pub fn log(label: impl Into<String>) -> Self {
        let mut axis = Self::linear(label);
        axis.log = true;
        axis
    }

    /// Fixes the values at the left or bottom and at the right or top, in either order.
    #[must_use]
    pub fn range(mut self, from: f32, to: f32) -> Self {
        self.range = Some([from, to]);
        self
    }

    /// Fixes the labelled grid lines.
    #[must_use]
    pub fn ticks(mut self, ticks: impl IntoIterator<Item = f32>) -> Self {
        self.ticks = Some(ticks.into_iter().collect());
        self
    }

    pub(super) fn fit(&self, values: impl Iterator<Item = f32>) -> Scale {
        let usable = |x: &f32| x.is_finite() && (!self.log || *x > 0.0);
        let fixed = (self.range).filter(|ends| ends.iter().all(usable) && ends[0] != ends[1]);
        let ends = fixed.unwrap_or_else(|| {
            let extremes = values.filter(usable).map(|x| [x, x]);
            let [low, high] = extremes.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([1.0, 1.0]);
            if self.log {
                return [low / 1.2, high * 1.2];
            }
            let step = round_step((high - low).max(0.05 * high.abs()).max(1e-3));
            let low = (low / step).floor();
            [low * step, (high / step).ceil().max(low + 1.0) * step]
        });
        let (low, high) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        let ticks = match &self.ticks {
            Some(ticks) => ticks.clone(),
            None if self.log => (low.log10().floor() as i32..=high.log10().ceil() as i32)
                .flat_map(|decade| [1.0, 2.0, 5.0].map(|digit| digit * 10f32.powi(decade)))
                .collect(),
            None => {
                let step = round_step(high - low);
                let first = (low / step).floor();
                (0..12u8).map(|n| (first + f32::from(n)) * step).collect()
            }
        };
        let log = self.log;
        let mut scale = Scale { log, ends, ticks: Vec::new() };
        scale.ticks = (ticks.into_iter()).filter(|&tick| (-1e-3..=1.001).contains(&scale.position(tick))).collect();
        scale
    }
}

impl Scale {
    /// A value's position along the axis: 0 at the first end and 1 at the second.
    pub fn position(&self, value: f32) -> f32 {
        let [from, to] = self.ends;
        match self.log {
            true => (value / from).ln() / (to / from).ln(),
            false => (value - from) / (to - from),
        }
    }

    pub fn tick_label(&self, tick: f32) -> String {
        let (value, suffix) = match self.log && tick >= 1000.0 {
            true => (tick / 1000.0, "k"),
            false => (tick, ""),
        };
        format!("{}{suffix}", (f64::from(value) * 1e4).round() / 1e4 + 0.0)
    }
}

/// 1, 2 or 5 times a power of ten, cutting `span` into at most seven parts.
fn round_step(span: f32) -> f32 {
    let least = span / 7.0;
    let decade = 10f32.powf(least.log10().floor());
    let digit = [1.0, 2.0, 5.0].into_iter().find(|d| d * decade >= least);
    digit.unwrap_or(10.0) * decade
}
