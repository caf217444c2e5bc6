//! Lists an ADM master's programmes, beds and objects, and plots their paths.

use std::path::Path;

use anyhow::Result;
use auricle_dsp::internal::counted;
use auricle_dsp::master::{Part, PartKind};
use auricle_dsp::{MAX_OBJECTS, Motion, Placement};
use auricle_formats::AudioReader;
use auricle_formats::adm::{Adm, Item, Label, Programme};
use auricle_formats::plot::{Axis, Panel, Plot, Series};
use serde_json::{Value, json};

use super::Arguments;
use super::json::rounded;
use crate::{console, masters};

/// Rises when a key changes its meaning or goes away.
const VERSION: u32 = 1;
/// A path has this many points, and so many paths get a name in the legend.
const POINTS: usize = 1000;
const MAX_NAMED: usize = 4;

pub(super) fn run(arguments: &Arguments, path: &Path, adm: &Adm) -> Result<()> {
    let audio = adm.has_audio().then(|| AudioReader::open(path)).transpose()?;
    let programme =
        adm.programme(&arguments.choice.selection(), audio.as_ref().map_or(MAX_OBJECTS, AudioReader::channels))?;
    let seconds = audio.as_ref().map(|audio| audio.frames().unwrap_or(0) as f64 / f64::from(audio.rate()));
    if let Some(plot) = &arguments.plot {
        auricle::internal::protect([path], plot)?;
        paths(&programme, seconds).save(plot)?;
    }
    if arguments.json {
        let label = |label: &Label| json!({"id": label.id, "name": label.name});
        let described = json!({
            "version": VERSION,
            "master": path.to_string_lossy(),
            "tracks": audio.as_ref().map(AudioReader::channels),
            "rate": audio.as_ref().map(AudioReader::rate),
            "seconds": seconds,
            "writer": adm.writer(),
            "programmes": adm.programmes().iter().map(label).collect::<Value>(),
            "programme": programme.label.as_ref().map(|label| &label.id),
            "items": programme.items.iter().map(|item| item_as_json(&programme, item)).collect::<Value>(),
            "notes": programme.notes,
        });
        return console::answer(format_args!("{described:#}"));
    }

    let contents = audio.zip(seconds).map_or("metadata without audio".into(), |(audio, seconds)| {
        format!("{}, {} Hz, {seconds:.1} s", counted(audio.channels(), "track"), audio.rate())
    });
    let mut lines = vec![format!("Master      {}, {contents}", path.display())];
    lines.extend(adm.writer().map(|writer| format!("Written by  {writer}")));
    for label in adm.programmes() {
        let is_listed = programme.label.as_ref() == Some(&label);
        lines.push(format!("Programme   {label}{}", if is_listed { ":" } else { ", listed with --programme" }));
        lines.extend(programme.items.iter().filter(|_| is_listed).map(|item| item_line(&programme, item)));
    }
    lines.extend(programme.items.iter().filter(|_| programme.label.is_none()).map(|item| item_line(&programme, item)));
    lines.extend(programme.notes.iter().map(|note| format!("Note        {note}")));
    console::answer(lines.join("\n"))
}

fn moves(part: &Part) -> bool {
    part.blocks.windows(2).any(|pair| pair[0].position != pair[1].position)
}

fn binaural_mode(item: &Item) -> Option<String> {
    item.binaural_mode.map(|mode| format!("{mode:?}").to_lowercase())
}

fn item_line(programme: &Programme, item: &Item) -> String {
    let parts = masters::parts(programme, item);
    let tracks: Vec<String> = parts.iter().map(|part| (part.track + 1).to_string()).collect();
    let details = match parts[0].kind {
        PartKind::Object => {
            let blocks: usize = parts.iter().map(|part| part.blocks.len()).sum();
            format!("{}, {}", if parts.iter().any(moves) { "moving" } else { "still" }, counted(blocks, "block"))
        }
        PartKind::Harmonic { order, .. } => format!("order {order}"),
        _ => item.channel_names.join(" "),
    };
    let mode = binaural_mode(item).map(|mode| format!("; binaural mode {mode}")).unwrap_or_default();
    format!("  {} {}, track {}: {details}{mode}", masters::kind(programme, item), item.label, tracks.join(" "))
}

fn item_as_json(programme: &Programme, item: &Item) -> Value {
    let channel = |(part, name): (&Part, &String)| {
        json!({
            "name": name,
            "track": part.track + 1,
            "blocks": part.blocks.len(),
            "start_s": part.blocks.first().map(|block| rounded(block.start as f32)),
            "moves": moves(part),
        })
    };
    json!({
        "id": item.label.id,
        "name": item.label.name,
        "kind": masters::kind(programme, item),
        "binaural_mode": binaural_mode(item),
        "channels": masters::parts(programme, item).iter().zip(&item.channel_names).map(channel).collect::<Value>(),
    })
}

/// A path is broken where the object is silent, and where it passes behind the listener.
fn paths(programme: &Programme, seconds: Option<f64>) -> Plot {
    let motions = programme.master.motions();
    let last_change =
        motions.iter().flatten().flat_map(Motion::keyframes).map(|keyframe| keyframe.0).fold(1.0, f64::max);
    let seconds = seconds.filter(|&seconds| seconds > 0.0).unwrap_or(last_change);
    let azimuth = |label: &str| Axis::linear(label).ticks((-2..=2).map(|step| 90.0 * step as f32));
    let elevation = || Axis::linear("Elevation").range(-90.0, 90.0).ticks((-2..=2).map(|step| 45.0 * step as f32));
    let time = || Axis::linear("Time, s").range(0.0, seconds as f32);
    let mut panels = [
        Panel::new("Directions", azimuth("Azimuth, degrees to the left").range(180.0, -180.0), elevation()),
        Panel::new("Azimuth", time(), azimuth("Leftward").range(-180.0, 180.0)),
        Panel::new("Elevation", time(), elevation()),
    ];
    let objects = programme.master.parts.iter().filter(|part| part.kind == PartKind::Object).count();
    let mut bed = Vec::new();
    for ((part, motion), name) in programme.master.parts.iter().zip(&motions).zip(programme.part_names()) {
        let angles = |placement: Placement| [placement.direction().azimuth, placement.direction().elevation];
        match (&part.kind, motion) {
            (PartKind::Speaker(_), Some(motion)) => bed.push(angles(motion.at(0.0))),
            (PartKind::Object, Some(motion)) => {
                let mut points: Vec<[f32; 3]> = Vec::new();
                for time in (0..POINTS).map(|step| seconds * step as f64 / POINTS as f64) {
                    let [azimuth, elevation] = angles(motion.at(time));
                    let jumps = points.last().is_some_and(|last| (last[1] - azimuth).abs() > 180.0);
                    let is_broken = jumps || motion.at(time).amplitude() == 0.0;
                    points.push(if is_broken { [f32::NAN; 3] } else { [time as f32, azimuth, elevation] });
                }
                let name = if objects <= MAX_NAMED { name } else { String::new() };
                let along = |[x, y]: [usize; 2]| points.iter().map(move |point| [point[x], point[y]]);
                let [map, azimuths, elevations] = panels;
                panels = [
                    map.with(Series::dots(name.clone(), along([1, 2]))),
                    azimuths.with(Series::line(name.clone(), along([0, 1]))),
                    elevations.with(Series::line(name, along([0, 2]))),
                ];
            }
            _ => {}
        }
    }
    let [map, azimuths, elevations] = panels;
    let map = if bed.is_empty() { map } else { map.with(Series::dots("bed", bed)) };
    Plot::new(masters::describe(programme), vec![map, azimuths, elevations])
}
