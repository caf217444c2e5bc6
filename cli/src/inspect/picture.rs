use auricle::Setup;
use auricle::internal::origin;
use auricle_dsp::{Analysis, Direction, Octave};
use auricle_formats::plot::{Axis, Panel, Plot, Series};

use super::speakers;

const DECAY_FLOOR_DB: f32 = -70.0;

pub(super) fn plot(setup: &Setup, analysis: &Analysis) -> Plot {
    let octaves = &analysis.octaves;
    let per_octave = |title: &str, y: Axis, value: fn(&Octave) -> Option<f32>| {
        let x = Axis::log("Octave, Hz").ticks(octaves.iter().map(|octave| octave.hz));
        let points = octaves.iter().map(|octave| [octave.hz, value(octave).unwrap_or(f32::NAN)]);
        Panel::new(title, x, y).with(Series::line("", points).with_markers())
    };
    let longest = octaves.iter().filter_map(|octave| octave.t60).fold(0.1, f32::max);
    let panels = vec![
        directions(setup, analysis),
        decay(analysis),
        per_octave("Reverberation time (T60)", Axis::linear("s").range(0.0, 1.2 * longest), |octave| octave.t60),
        per_octave("Direct-to-late ratio (DLR)", Axis::linear("dB"), |octave| octave.dlr_db),
        per_octave("Interaural coherence of the tail", Axis::linear("").range(-1.0, 1.0), |octave| octave.coherence),
    ];
    Plot::new(format!("{}, {}", origin(setup).room_name, analysis.report.map.layout), panels)
}

fn directions(setup: &Setup, analysis: &Analysis) -> Panel {
    let point = |direction: Direction| [direction.azimuth, direction.elevation];
    let placed = |panned| speakers(&analysis.report).filter(move |s| s.panned == panned).map(|s| point(s.direction));
    let steps = |count: i8| (-count..=count).map(|step| 45.0 * f32::from(step));
    let x = Axis::linear("Azimuth, degrees to the left").range(180.0, -180.0).ticks(steps(4));
    let y = Axis::linear("Elevation").range(-90.0, 90.0).ticks(steps(2));
    Panel::new("Directions", x, y)
        .with(Series::dots("measured", setup.room.directions().iter().copied().map(point)))
        .with(Series::dots("speaker", placed(false)))
        .with(Series::dots("panned speaker", placed(true)))
}

fn decay(analysis: &Analysis) -> Panel {
    let split = analysis.report.idd_ms;
    Panel::new("Energy decay", Axis::linear("Time after the onset, ms"), Axis::linear("dB").range(DECAY_FLOOR_DB, 0.0))
        .with(Series::line("decay", analysis.decay.iter().copied()))
        .with(Series::line("iDD", [[split, DECAY_FLOOR_DB], [split, 0.0]]))
}
