//! The room, and how files are prepared.

use auricle_dsp::Param;
use auricle_dsp::internal::{RoomChoice, counted};
use egui::{Button, Rect, Ui, vec2};

use super::speakers::USUAL_METRES;
use super::{curves, room_list};
use crate::editor::chooser::Chooser;
use crate::editor::controls::{Controls, Slot};
use crate::editor::layout::{Cut, GAP, card, column, row};
use crate::editor::live::Live;
use crate::editor::widgets::number::{KNOB, Number};
use crate::editor::widgets::switch::{named, segmented, toggle};
use crate::editor::widgets::{caption, fitted_text, readout, well};
use crate::editor::{theme, words};
use crate::rooms::RoomForm;

const PREPARATION_HEIGHT: f32 = 160.0;
const SMALLEST_PLOTS_HEIGHT: f32 = 200.0;

pub fn show(ui: &mut Ui, mut area: Rect, controls: &mut Controls, live: &Live, chooser: &mut Chooser) {
    let list = card(ui, area.cut_left(room_list::WIDTH), "Room");
    room_list::show(ui, list, controls, live, chooser);
    let is_built_in = !controls.is_chosen(RoomChoice::File);

    let shape = card(ui, area.cut_top(KNOB.y + 48.0), "Size and sound");
    row(ui, shape, |ui| {
        ui.add_enabled_ui(is_built_in, |ui| {
            Number::new(Param::ROOM_SIZE, "Size").knob(ui, controls);
            Number::new(Param::SPEAKER_DISTANCE, "Distance").auto_at(USUAL_METRES).knob(ui, controls);
        });
        figures(ui, live);
    });

    let files = card(ui, area.cut_top(128.0), "Your own room");
    column(ui, files, |ui| {
        named(ui, "Room file", |ui| file_row(ui, controls, chooser, Slot::Room));
        ui.add_enabled_ui(!is_built_in, |ui| {
            named(ui, "Ambisonics", |ui| segmented(ui, controls, Param::ROOM_AMBISONICS))
        });
        let text = match live.load.room_form {
            RoomForm::Ears => "A measured room has its own head. The others use the one in the Head view.".into(),
            RoomForm::Receivers(count) => {
                format!("Playing the room's {}, one on each output.", counted(count, "receiver"))
            }
            RoomForm::Ambisonic(format) => format!("Playing a room in {format} through the head in the Head view."),
        };
        caption(ui, &text);
    });

    if area.height() > PREPARATION_HEIGHT + SMALLEST_PLOTS_HEIGHT {
        let plots = area.cut_bottom(area.height() - PREPARATION_HEIGHT - GAP);
        curves::show_measured(ui, plots, controls, live);
    }
    let preparation = card(ui, area, "Preparation");
    column(ui, preparation, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for (param, purpose) in [
            (Param::NORMALIZE, "Makes every room as loud as plain stereo"),
            (Param::TRIM, "Removes leading silence and trailing noise"),
            (Param::SWAP_EARS, "For files with the right ear first"),
            (Param::MIRROR, "For files whose angles run clockwise"),
        ] {
            let (_, mut line) = ui.allocate_space(vec2(ui.available_width(), 22.0));
            row(ui, line.cut_left(140.0), |ui| toggle(ui, controls, param, param.name()));
            fitted_text(ui, line, purpose, theme::CAPTION, theme::DIM);
        }
    });
}

fn figures(ui: &mut Ui, live: &Live) {
    ui.spacing_mut().item_spacing.x = 0.0;
    let middle = live.analysis().and_then(|analysis| analysis.octaves.iter().find(|octave| octave.hz == 1000.0));
    let t60 = middle.and_then(|octave| octave.t60).map(|t60| format!("{t60:.2} s"));
    readout(ui, "Decay time", t60, "T60 at 1 kHz: how long the room takes to fall by 60 dB.");
    let dlr = middle.and_then(|octave| octave.dlr_db).map(|db| format!("{db:.1} dB"));
    readout(
        ui,
        "Direct to late",
        dlr,
        "DLR at 1 kHz: how much stronger the early part is than the tail. Higher is drier.",
    );
    let gain = live.load.report.as_ref().map(|report| format!("{:+.1} dB", report.normalize_db));
    readout(ui, "Normalised by", gain, "The gain that makes this room as loud as plain stereo.");
}

pub fn file_row(ui: &mut Ui, controls: &Controls, chooser: &mut Chooser, slot: Slot) {
    let path = controls.file(slot);
    let response = well(ui, path.as_ref().map(words::file_name).as_deref(), "None", 106.0);
    if let Some(path) = path {
        response.on_hover_text(path);
    }
    let text = if slot == Slot::Room { "Load room…" } else { "Load head…" };
    if ui.add_sized([100.0, theme::ROW], Button::new(text)).clicked() {
        chooser.open(slot, controls);
    }
}
