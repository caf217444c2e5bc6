//! The level around the loudspeakers that play a scene.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use auricle::internal::OfflineRenderer;
use auricle::{Error, Output, Source};
use auricle_dsp::internal::ObjectOutput;
use auricle_dsp::{Direction, OFFLINE_BLOCK, Role, SoundField};
use auricle_formats::plot::{Axis, Panel, Plot, Series};
use serde_json::json;

use super::Arguments;
use crate::{console, loudspeakers};

/// Circles around the centre, in radii.
const CIRCLES: [f32; 3] = [2.0, 3.0, 4.0];
/// The map's half width in radii, its cells to a side, and the levels at the ends of its colours.
const REACH: f32 = 3.0;
const CELLS: usize = 90;
const LEVELS_DB: [f32; 2] = [-15.0, 15.0];
/// The subwoofers stand this far to either side.
const SUBWOOFER_AZIMUTH: f32 = 45.0;

pub fn run(arguments: &Arguments, path: &Path) -> Result<()> {
    let radius = arguments.radius;
    ensure!((0.2..=20.0).contains(&radius), "--radius {radius}: is outside 0.2 to 20 m.");
    let mut choices = arguments.options.choose(None)?;
    choices.preset.settings.choose(ObjectOutput::Loudspeakers);
    let bus = loudspeakers::choose(&mut choices, arguments.to.as_deref())?
        .context("--to: headphones have no sound field. Name a layout.")?;
    let mut source = Source::open(path)?;
    let setup = choices.resolve(source.input(&choices.preset.settings)?, Output::Loudspeakers(bus))?;
    let renderer = OfflineRenderer::new(&setup, source.rate(), Some(OFFLINE_BLOCK))?;
    let report = renderer.report.clone();
    let mut sides = [SUBWOOFER_AZIMUTH, -SUBWOOFER_AZIMUTH].into_iter().cycle();
    let direction = |role| match role {
        Role::Speaker(direction) => direction,
        _ => Direction::new(sides.next().unwrap_or_default(), 0.0),
    };
    let loudspeakers: Vec<Direction> = report.map.channels.iter().map(|channel| channel.role).map(direction).collect();

    let mut field = SoundField::new(&loudspeakers, radius, source.rate());
    let measure = |feeds: &[&[f32]]| {
        field.add(feeds);
        Ok(())
    };
    renderer.run::<Error>(|objects| source.read(objects), measure)?;
    let level = field.finish();
    ensure!(level([0.0; 2]).is_finite(), "{}: is silent, so it has no sound field.", path.display());

    let title = format!("{} on {}, radius {radius} m", path.display(), report.map.layout);
    if let Some(picture) = &arguments.plot {
        let speakers = loudspeakers.iter().zip(&report.map.channels).filter(|(_, channel)| channel.role != Role::Lfe);
        let dots = Series::dots(
            "loudspeakers",
            speakers.map(|(at, _)| at.vector()).map(|[front, left, _]| [-left * radius, front * radius]),
        );
        let axis = |label| Axis::linear(label).range(-REACH * radius, REACH * radius);
        let map = Panel::new("dB over the centre", axis("Metres to the right"), axis("Metres to the front"));
        let map = map.with_map(CELLS, LEVELS_DB, |[right, front]| level([front, -right])).with(dots);
        Plot::new(&title, vec![map]).save(picture)?;
    }
    let circles = CIRCLES.map(|radii| (radii * radius, around(&level, radii * radius)));
    if arguments.json {
        let circles = circles.map(|(metres, [mean, least, most])| json!({"metres": metres, "mean_db": mean, "least_db": least, "most_db": most}));
        return console::answer(format_args!(
            "{:#}",
            json!({"version": 1, "layout": report.map.layout, "radius": radius, "circles": circles})
        ));
    }
    let lines = circles.map(|(metres, [mean, least, most])| {
        format!("  {metres:.1} m from the centre: {mean:+.1} dB on average, from {least:+.1} to {most:+.1}")
    });
    console::answer(format_args!("{title}. Free-field level over that at the centre:\n{}", lines.join("\n")))
}

/// The mean power, the lowest level and the highest on a circle, in decibels.
fn around(level: &impl Fn([f32; 2]) -> f32, metres: f32) -> [f32; 3] {
    let levels = (0..360u16)
        .map(|degree| f32::from(degree).to_radians().sin_cos())
        .map(|(left, front)| level([front * metres, left * metres]));
    let [sum, least, most] = levels.fold([0.0, f32::MAX, f32::MIN], |[sum, least, most], db| {
        [sum + 10f32.powf(db / 10.0), least.min(db), most.max(db)]
    });
    [10.0 * (sum / 360.0).log10(), least, most]
}
