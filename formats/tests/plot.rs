#![cfg(feature = "plot")]

use std::fs;

use auricle_formats::plot::{Axis, Panel, Plot, Series};

fn svg(x: Axis, points: &[[f32; 2]]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let panel = Panel::new("", x, Axis::linear("").range(0.0, 1.0)).with(Series::line("", points.iter().copied()));
    let plot = Plot::new("<R&D>", vec![panel]);
    plot.save(&folder.path().join("a.PNG")).unwrap();
    assert!(fs::read(folder.path().join("a.PNG")).unwrap().starts_with(b"\x89PNG"));
    assert!(plot.save(&folder.path().join("a.pdf")).is_err());
    plot.save(&folder.path().join("a.svg")).unwrap();
    fs::read_to_string(folder.path().join("a.svg")).unwrap()
}

fn curves(svg: &str) -> Vec<&str> {
    svg.lines().filter(|line| line.contains("stroke-width=\"2\"")).collect()
}

#[test]
fn curves_are_scaled_and_cut_at_the_axes() {
    let linear = svg(Axis::linear("").range(0.0, 2.0), &[[0.0, 0.0], [1.0, 1.0]]);
    let log = svg(Axis::log("").range(10.0, 1000.0), &[[10.0, 0.0], [1000.0, 2.0]]);
    assert_eq!(curves(&linear).len(), 1);
    assert_eq!(curves(&linear), curves(&log));
    assert!(log.contains(">1k<") && log.contains("&lt;R&amp;D&gt;"));
}

#[test]
fn missing_values_leave_gaps() {
    let gapped = svg(Axis::linear(""), &[[0.0, 0.5], [1.0, 0.5], [2.0, f32::NAN], [3.0, 0.5], [4.0, 0.5]]);
    assert_eq!(curves(&gapped).len(), 2);
    for text in [gapped, svg(Axis::log(""), &[]), svg(Axis::linear(""), &[[0.0, 0.0]; 2])] {
        assert!(!text.contains("NaN") && !text.contains("inf"));
    }
}
