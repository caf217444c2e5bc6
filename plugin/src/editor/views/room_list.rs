//! The built-in rooms and the user's own, to choose from.

use auricle_dsp::internal::{Choice, RoomChoice};
use egui::{Rect, Role, Sense, StrokeKind, Ui, Vec2, WidgetInfo, vec2};

use crate::editor::chooser::Chooser;
use crate::editor::controls::{Controls, Slot};
use crate::editor::live::Live;
use crate::editor::widgets::{fitted_text, paint_option};
use crate::editor::{theme, words};

pub const WIDTH: f32 = 270.0;

/// A built-in room's place from the smallest to the largest, a few words on it, and the size of its icon.
fn describe(room: RoomChoice) -> Option<(usize, &'static str, Vec2)> {
    match room {
        RoomChoice::Anechoic => Some((0, "No room at all, only the head", Vec2::ZERO)),
        RoomChoice::Booth => Some((1, "Small and very dry", vec2(10.0, 12.0))),
        RoomChoice::Studio => Some((2, "A treated control room", vec2(15.0, 19.0))),
        RoomChoice::LivingRoom => Some((3, "Furnished, with livelier walls", vec2(14.0, 18.0))),
        RoomChoice::Cinema => Some((4, "Large and damped, far speakers", vec2(20.0, 25.0))),
        RoomChoice::Hall => Some((5, "Very large, with a long decay", vec2(24.0, 30.0))),
        RoomChoice::File => None,
    }
}

pub fn show(ui: &Ui, area: Rect, controls: &mut Controls, live: &Live, chooser: &mut Chooser) {
    let mut rooms = RoomChoice::ALL.to_vec();
    rooms.sort_by_key(|&room| describe(room).map_or(usize::MAX, |(place, ..)| place));
    let height = (area.height() / rooms.len() as f32).min(60.0);
    let file = controls.file(Slot::Room);
    for (index, room) in rooms.into_iter().enumerate() {
        let name = room.name();
        let rect = Rect::from_min_size(area.min + vec2(0.0, index as f32 * height), vec2(area.width(), height - 3.0));
        let response = ui.interact(rect, ui.scope_id().with(("room", name)), Sense::click());
        let is_chosen = controls.is_chosen(room);
        let has_failed = is_chosen && live.load.error.is_some();
        if response.clicked() && room == RoomChoice::File && (is_chosen || file.is_none()) {
            chooser.open(Slot::Room, controls);
        } else if response.clicked() {
            controls.choose(room);
        }
        let known = describe(room);
        let (title, mut detail) = match known {
            None => ("Your own room".into(), file.as_ref().map_or("Load a measurement…".into(), words::file_name)),
            Some((_, detail, _)) => (words::choice(name), detail.to_owned()),
        };
        if has_failed {
            detail = "Not loaded: see below".into();
        }
        response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_chosen, &title));
        paint_option(ui, &response, is_chosen);
        paint_icon(ui, rect.left_center() + vec2(24.0, 0.0), known.map(|(.., size)| size), is_chosen);
        let text = rect.with_min_x(rect.left() + 48.0).with_max_x(rect.right() - 4.0);
        fitted_text(ui, text.translate(vec2(0.0, -8.0)), &title, theme::BODY, theme::TEXT);
        fitted_text(
            ui,
            text.translate(vec2(0.0, 9.0)),
            &detail,
            theme::CAPTION,
            if has_failed { theme::ERROR } else { theme::DIM },
        );
    }
}

/// Walls around a listener, or a plus sign for a room of unknown size.
fn paint_icon(ui: &Ui, centre: egui::Pos2, walls: Option<Vec2>, is_chosen: bool) {
    let stroke = theme::line(1.2, if is_chosen { theme::ACCENT } else { theme::FAINT });
    let Some(walls) = walls else {
        for arm in [vec2(7.0, 0.0), vec2(0.0, 7.0)] {
            ui.painter().line_segment([centre - arm, centre + arm], stroke);
        }
        return;
    };
    ui.painter().rect_stroke(Rect::from_center_size(centre, walls), 2.0, stroke, StrokeKind::Middle);
    ui.painter().circle_filled(centre, 2.0, stroke.color);
}
