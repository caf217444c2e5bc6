//! Draws the manual's plots from what the engine plays.

mod octaves;

use crate::workspace;
use anyhow::{Context, Result};
use auricle_dsp::{BinauralIr, Bus, CurvePoint, OFFLINE_BLOCK, Player, Room, Settings, prepare};
use auricle_formats::built_in_room;
use auricle_formats::plot::{Axis, Panel, Plot, Series};
use octaves::{CENTRES, Figures};
use std::fs;
use std::path::PathBuf;

const RATE: u32 = 48_000;
const FORMS: [&str; 3] = ["bank", "time", "captured"];

/// A column of the plot each.
const EXAMPLES: [(&str, &str); 2] = [
    (
        "Long",
        "t60_low=1.6 t60_low_hz=100 t60_high=0.9 t60_high_hz=4000 dlr=9 dlr_slope=6 dlr_min=6 \
         hpf_hz=200 hpf_slope=6 coh_max=0.95 coh_min=0.05 coh_hz=700",
    ),
    (
        "Short",
        "t60_low=0.3 t60_low_hz=200 t60_high=0.5 t60_high_hz=6000 dlr=15 dlr_slope=-4 dlr_min=0 \
         hpf_hz=400 hpf_slope=10 coh_max=0.6 coh_min=-0.3 coh_hz=2000",
    ),
];

/// A row of the plot.
struct Quantity {
    title: &'static str,
    axis: fn() -> Axis,
    target: fn(CurvePoint) -> f32,
    measured: fn(&Figures) -> f32,
}

const QUANTITIES: [Quantity; 3] = [
    Quantity { title: "T60", axis: || Axis::linear("s"), target: |point| point.t60, measured: |found| found.t60 },
    Quantity {
        title: "DLR",
        axis: || Axis::linear("dB"),
        target: |point| point.dlr_db,
        measured: |found| found.dlr_db,
    },
    Quantity {
        title: "coherence",
        axis: || Axis::linear("").range(-0.5, 1.0),
        target: |point| point.coherence,
        measured: |found| found.coherence,
    },
];

struct Example {
    name: &'static str,
    settings: Settings,
    /// The octaves of each of `FORMS`.
    forms: Vec<Vec<Figures>>,
}

pub(crate) fn run(output: Option<PathBuf>) -> Result<()> {
    let room = built_in_room("studio").context("there is no built-in studio")?;
    let examples: Vec<_> = EXAMPLES.iter().map(|(name, curves)| measure(&room, name, curves)).collect::<Result<_>>()?;
    let panels = QUANTITIES.iter().flat_map(|quantity| examples.iter().map(|example| panel(quantity, example)));
    let folder = workspace::root().join("docs/images");
    fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
    let path = output.unwrap_or_else(|| folder.join("fdn-curves.svg"));
    Plot::new("The FDN tail: target curves and measured octaves", panels.collect()).save(&path)?;
    println!("Wrote {}", path.display());
    Ok(())
}

fn measure(room: &Room, name: &'static str, curves: &str) -> Result<Example> {
    let mut settings = Settings::default();
    for (id, text) in curves.split_whitespace().filter_map(|word| word.split_once('=')) {
        settings.set_text(id, text)?;
    }
    settings.set_text("fdn_source", "manual")?;
    let mut forms = Vec::new();
    for form in FORMS {
        settings.set_text("fdn_kind", form)?;
        let (early, whole) = (responses(room, &settings, "off")?, responses(room, &settings, "fdn")?);
        forms.push(octaves::measure(&early, &whole, RATE)?);
    }
    Ok(Example { name, settings, forms })
}

/// What a click on each speaker of a stereo pair gives.
fn responses(room: &Room, settings: &Settings, tail: &str) -> Result<[BinauralIr; 2]> {
    let mut settings = settings.clone();
    settings.set_text("tail", tail)?;
    let mut player = Player::new(prepare(room, &Bus::counted(2), &settings, RATE, OFFLINE_BLOCK)?.0);
    let silence = vec![0.0; player.tail_frames() + 1];
    let mut click = silence.clone();
    click[0] = 1.0;
    Ok([[&click[..], &silence], [&silence, &click]].map(|inputs| {
        let [mut left, mut right] = [silence.clone(), silence.clone()];
        player.reset();
        player.process(&inputs, &mut left, &mut right);
        [left, right]
    }))
}

fn panel(quantity: &Quantity, example: &Example) -> Panel {
    let frequencies = (-6..=78).map(|semitone| CENTRES[0] * (semitone as f32 / 12.0).exp2());
    let target = frequencies.map(|hz| [hz, (quantity.target)(CurvePoint::manual(&example.settings, hz))]);
    let title = format!("{} tail: {}", example.name, quantity.title);
    let panel = Panel::new(title, Axis::log("Hz").ticks(CENTRES), (quantity.axis)());
    FORMS.iter().zip(&example.forms).fold(panel.with(Series::line("target", target)), |panel, (form, octaves)| {
        let points = CENTRES.iter().zip(octaves).map(|(&hz, found)| [hz, (quantity.measured)(found)]);
        // The captured form is the bank's own response, and a line for it would hide the bank's.
        panel.with(if *form == "captured" { Series::dots(*form, points) } else { Series::line(*form, points) })
    })
}
