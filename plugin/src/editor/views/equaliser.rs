//! The correction after the room: load one, or fit one from measurements to a target.

use auricle_dsp::Param;
use auricle_formats::state::{NamedCurve, Tuning};
use egui::{Button, DragValue, Rect, Sense, Ui, vec2};

use crate::editor::chooser::{Chooser, Wanted};
use crate::editor::controls::Controls;
use crate::editor::eq_fitter::{self, EqFitter};
use crate::editor::layout::{Cut, GAP, beside_title, card, column, row};
use crate::editor::live::Live;
use crate::editor::theme;
use crate::editor::widgets::number::Number;
use crate::editor::widgets::plot::{Axis, Plot};
use crate::editor::widgets::switch::toggle;
use crate::editor::widgets::{caption, fitted_text, legend};

const SPAN_DB: f32 = 21.0;
const MAX_POINTS: usize = 24;

pub fn show(
    ui: &mut Ui,
    mut area: Rect,
    controls: &mut Controls,
    live: &Live,
    chooser: &mut Chooser,
    eq_fitter: &mut EqFitter,
) {
    let saved = controls.tuning().as_deref().cloned().unwrap_or_default();
    let mut tuning = saved.clone();
    let mut below = area.cut_bottom(196.0);
    curves(ui, area, controls, eq_fitter, &mut tuning);
    let third = (below.width() - 2.0 * GAP) / 3.0;
    let sources = card(ui, below.cut_left(third), "1 · Measurement and target");
    column(ui, sources, |ui| files(ui, live, chooser, &mut tuning));
    let limits = card(ui, below.cut_left(third), "2 · Fit");
    column(ui, limits, |ui| fitting(ui, eq_fitter, &mut tuning));
    let playing = card(ui, below, "3 · Playing");
    column(ui, playing, |ui| correction(ui, controls, chooser));
    if tuning != saved {
        eq_fitter.change(controls, tuning);
    }
}

fn curves(ui: &mut Ui, area: Rect, controls: &Controls, eq_fitter: &mut EqFitter, tuning: &mut Tuning) {
    let mut inside = card(ui, area, "Equaliser");
    beside_title(ui, area, |ui| {
        for (colour, name) in
            [(theme::LATE, "Playing"), (theme::ACCENT, "Result"), (theme::SOLO, "Target"), (theme::FAINT, "Measured")]
        {
            legend(ui, colour, name);
        }
    });
    inside.min.y += 4.0;
    let levels = Axis::linear(-SPAN_DB, SPAN_DB, (-3..=3).map(|step| 6.0 * step as f32)).unit("dB");
    let plot = Plot::new(ui, inside, Axis::frequency(), levels);
    let (file, target) = eq_fitter::target(tuning);
    let (amount, is_on) = (controls.get(Param::EQ_AMOUNT) / 100.0, controls.is_on(Param::EQ));
    if let Some(ears) = eq_fitter.gains(controls) {
        for gains in ears {
            let gains: Vec<_> = gains.iter().map(|&[hz, db]| [hz, amount * db]).collect();
            plot.line(&gains, theme::line(1.5, theme::LATE.gamma_multiply(if is_on { 0.8 } else { 0.25 })));
        }
    } else if tuning.measurements.is_empty() {
        plot.message("Add a measurement of your headphones, or load a ready-made correction.");
    }
    if let Some(fit) = &eq_fitter.fit {
        // The target stays still under the pointer, and the other curves take its level.
        let shift = target.at(1000.0) - fit.target.at(1000.0);
        for curve in fit.measurements.iter().filter(|_| fit.measurements.len() > 1) {
            plot.line(curve.shifted(shift).points(), theme::line(1.0, theme::HOVERED));
        }
        plot.line(fit.mean.shifted(shift).points(), theme::line(1.5, theme::FAINT));
        plot.line(fit.result.shifted(shift).points(), theme::line(2.0, theme::ACCENT));
    }
    plot.function(|hz| target.at(hz), theme::line(1.5, theme::SOLO));

    let ground = ui.interact(plot.frame, ui.scope_id().with("target"), Sense::CLICK);
    let added = ground.interact_pointer_pos().filter(|_| ground.double_clicked() && tuning.points.len() < MAX_POINTS);
    let (mut removed, over_file) =
        (None, |[hz, db]: [f32; 2]| [hz.round(), (10.0 * (db - file.at(hz))).round() / 10.0]);
    for (index, point) in tuning.points.iter_mut().enumerate() {
        let name = format!("Target point {}", index + 1);
        let (response, moved) = plot.point(ui, &name, [point[0], point[1] + file.at(point[0])], theme::SOLO);
        *point = moved.map_or(*point, over_file);
        removed = removed.or(response.double_clicked().then_some(index));
        response.on_hover_text(format!("{:.0} Hz, {:+.1} dB. Double-click to remove it.", point[0], point[1]));
    }
    removed.into_iter().for_each(|index| _ = tuning.points.remove(index));
    tuning.points.extend(added.map(|at| over_file(plot.value(at))));
}

fn files(ui: &mut Ui, live: &Live, chooser: &mut Chooser, tuning: &mut Tuning) {
    let measured = match &tuning.measurements[..] {
        [] => None,
        [only] => Some(only.name.clone()),
        all => Some(format!("The mean of {} responses", all.len())),
    };
    if held(ui, measured, "No measurement", "Clear") {
        tuning.measurements.clear();
    }
    ui.horizontal(|ui| {
        if ui.button("Add a file…").clicked() {
            chooser.ask(Wanted::Measurement);
        }
        let room = live.analysis().and_then(|analysis| analysis.response.as_ref());
        let button = ui.add_enabled(room.is_some(), Button::new("Use the room"));
        if let (true, Some(room)) = (button.on_hover_text("The mean response of this room's speakers.").clicked(), room)
        {
            tuning.measurements = vec![eq_fitter::thinned("The room's mean response", room)];
        }
    });
    ui.add_space(14.0);
    if held(ui, tuning.target.as_ref().map(|NamedCurve { name, .. }| name.clone()), "Flat target", "Drop") {
        tuning.target = None;
    }
    ui.horizontal(|ui| {
        if ui.button("Load target…").clicked() {
            chooser.ask(Wanted::Target);
        }
        let usual = Tuning::default().points;
        if ui.add_enabled(tuning.points != usual, Button::new("Reset points")).clicked() {
            tuning.points = usual;
        }
    });
}

/// A name in a well, with a button to let go of it. Returns whether that was clicked.
fn held(ui: &mut Ui, name: Option<String>, nothing: &str, verb: &str) -> bool {
    let (_, mut line) = ui.allocate_space(vec2(ui.available_width(), theme::ROW));
    let is_clicked = name.is_some()
        && row(ui, line.cut_right(70.0), |ui| ui.add_sized([70.0, theme::ROW], Button::new(verb)).clicked());
    ui.painter().rect_filled(line, theme::ROUNDING, theme::WELL);
    let colour = if name.is_some() { theme::TEXT } else { theme::FAINT };
    fitted_text(ui, line.shrink2(vec2(8.0, 0.0)), name.as_deref().unwrap_or(nothing), theme::CAPTION, colour);
    is_clicked
}

fn fitting(ui: &mut Ui, eq_fitter: &mut EqFitter, tuning: &mut Tuning) {
    let line = |ui: &mut Ui, name: &str, values: Vec<DragValue>| {
        let (_, mut line) = ui.allocate_space(vec2(ui.available_width(), 22.0));
        let label = row(ui, line.cut_left(66.0), |ui| caption(ui, name));
        row(ui, line, |ui| {
            ui.spacing_mut().button_padding.x = 5.0;
            values.into_iter().for_each(|value| _ = ui.add(value.clamp_existing_to_range(false)).labelled_by(label.id));
        });
    };
    let [low, high] = &mut tuning.range;
    let (lows, highs) = (10.0..=*high / 2.0, 2.0 * *low..=20_000.0);
    let hertz =
        |value, range, speed: f32| DragValue::new(value).range(range).speed(speed).fixed_decimals(0).suffix(" Hz");
    line(ui, "Filters", vec![DragValue::new(&mut tuning.filters).range(1..=20).speed(0.1)]);
    line(ui, "Range", vec![hertz(low, lows, 1.0), hertz(high, highs, 50.0)]);
    line(
        ui,
        "Smoothing",
        vec![DragValue::new(&mut tuning.smoothing).range(0.0..=1.0).speed(0.005).max_decimals(2).suffix(" oct")],
    );
    line(
        ui,
        "Max. boost",
        vec![DragValue::new(&mut tuning.max_gain_db).range(0.0..=24.0).speed(0.1).max_decimals(1).suffix(" dB")],
    );
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        if ui.add_enabled(!tuning.measurements.is_empty(), Button::new("Fit and play").fill(theme::CHOSEN)).clicked() {
            eq_fitter.apply();
        }
        if let Some(fit) = &eq_fitter.fit {
            caption(ui, &format!("{:.1} to {:.2} dB RMS", fit.error_before_db, fit.error_after_db))
                .on_hover_text("The distance from the target, before and after.");
        }
    });
}

fn correction(ui: &mut Ui, controls: &mut Controls, chooser: &mut Chooser) {
    let playing = controls.equaliser();
    let name = playing.as_ref().map(|playing| {
        playing.name.clone().unwrap_or_else(|| format!("{} fitted filters", playing.equaliser.left.filters.len()))
    });
    if held(ui, name, "No correction", "Remove") {
        controls.set_equaliser(None);
    }
    if ui.button("Load correction…").clicked() {
        chooser.ask(Wanted::Correction);
    }
    ui.add_space(14.0);
    toggle(ui, controls, Param::EQ, "Equaliser");
    Number::new(Param::EQ_AMOUNT, "Amount").field(ui, controls);
    if let Some(playing) = playing.filter(|playing| playing.equaliser.left.preamp_db != 0.0) {
        caption(ui, &format!("Preamp {:.1} dB", playing.equaliser.left.preamp_db));
    }
}
