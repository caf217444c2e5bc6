use std::collections::BTreeMap;

use auricle::Setup;
use auricle::internal::origin;
use auricle_dsp::{Analysis, Direction, Octave, Param};

use super::speakers;

/// A longer list of directions is left to the JSON.
const MAX_LISTED: usize = 64;

pub(super) fn describe(setup: &Setup, analysis: &Analysis, onset_ms: f32) -> String {
    let report = &analysis.report;
    let directions = setup.room.directions();
    let panned: Vec<&str> = speakers(report).filter(|speaker| speaker.panned).map(|speaker| speaker.label).collect();
    let coverage =
        if panned.is_empty() { "no speaker is panned".into() } else { format!("panned: {}", panned.join(" ")) };
    let mut lines = vec![
        format!("Room        {}, {} Hz, {:.0} ms long", origin(setup).room_name, analysis.rate, analysis.length_ms),
        format!("Directions  {}", directions.len()),
    ];
    lines.extend(list(directions));
    lines.extend([
        format!("Layout      {}, {coverage}", report.map.layout),
        format!("Onset       {onset_ms:.1} ms ({:.1} ms as played)", report.onset_ms),
        format!("iDD         {:.1} ms after the onset (auto finds {:.1} ms)", report.idd_ms, report.auto_idd_ms),
        format!("Normalising {:+.1} dB", report.normalize_db),
        String::new(),
    ]);
    let mut row = |name: &str, decimals: usize, value: fn(&Octave) -> Option<f32>| {
        let cell = |value: Option<f32>| value.map_or(format!("{:>7}", "-"), |value| format!("{value:7.decimals$}"));
        lines.push(format!("{name:<11}{}", analysis.octaves.iter().map(value).map(cell).collect::<String>()));
    };
    row("Octave, Hz", 0, |octave| Some(octave.hz));
    row("T60, s", 2, |octave| octave.t60);
    row("DLR, dB", 1, |octave| octave.dlr_db);
    row("Coherence", 2, |octave| octave.coherence);
    if !analysis.nearest_manual.is_empty() {
        lines.extend([String::new(), "The nearest manual FDN tail:".into(), manual_options(analysis)]);
    }
    lines.join("\n")
}

fn manual_options(analysis: &Analysis) -> String {
    let option = |&(param, value): &(Param, f32)| format!(" --set {}={}", param.id(), param.format(value));
    let curves: String = analysis.nearest_manual.iter().map(option).collect();
    format!("--set tail=fdn --set fdn_source=manual{curves}")
}

fn list(directions: &[Direction]) -> Vec<String> {
    let mut rings: BTreeMap<i32, Vec<i32>> = BTreeMap::new();
    for direction in directions {
        rings.entry(direction.elevation.round() as i32).or_default().push(direction.azimuth.round() as i32);
    }
    if directions.len() > MAX_LISTED {
        let [lowest, highest] = [rings.keys().next(), rings.keys().last()].map(|ring| ring.copied().unwrap_or(0));
        return vec![format!("  elevation {lowest} to {highest}; --json lists them all")];
    }
    let line = |(elevation, mut azimuths): (i32, Vec<i32>)| {
        azimuths.sort_unstable();
        let azimuths: Vec<String> = azimuths.iter().map(i32::to_string).collect();
        format!("  elevation {elevation:>3}: azimuth {}", azimuths.join(" "))
    };
    rings.into_iter().rev().map(line).collect()
}
