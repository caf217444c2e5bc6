//! The built-in rooms and the user's own, to choose from.

use auricle_dsp::{Kind, Param};
use egui::{Rect, Role, Sense, StrokeKind, Ui, Vec2, WidgetInfo, vec2};

use crate::editor::chooser::Chooser;
use crate::editor::controls::{Controls, Slot};
use crate::editor::live::Live;
use crate::editor::widgets::{fitted_text, paint_option};
use crate::editor::{theme, words};

pub const WIDTH: f32 = 270.0;

/// From the smallest to the largest, each with a few words and the size of its icon.
const KNOWN: [(&str, &str, Vec2); 6] = [
    ("anechoic", "No room at all, only the head", Vec2::ZERO),
    ("booth", "Small and very dry", vec2(10.0, 12.0)),
    ("studio", "A treated control room", vec2(15.0, 19.0)),
    ("living_room", "Furnished, with livelier walls", vec2(14.0, 18.0)),
    ("cinema", "Large and damped, far speakers", vec2(20.0, 25.0)),
    ("hall", "Very large, with a long decay", vec2(24.0, 30.0)),
];

pub fn show(ui: &Ui, area: Rect, controls: &mut Controls, live: &Live, chooser: &mut Chooser) {
    let Kind::Choice(names) = Param::ROOM.kind() else { return };
    let place_of = |name: &str| KNOWN.iter().position(|(known, ..)| *known == name);
    let mut names = names.to_vec();
    names.sort_by_key(|name| (*name == "file", place_of(name).unwrap_or(KNOWN.len())));
    let height = (area.height() / names.len() as f32).min(60.0);
    let file = controls.file(Slot::Room);
    for (index, name) in names.into_iter().enumerate() {
        let rect = Rect::from_min_size(area.min + vec2(0.0, index as f32 * height), vec2(area.width(), height - 3.0));
        let response = ui.interact(rect, ui.scope_id().with(("room", name)), Sense::click());
        let is_chosen = controls.choice(Param::ROOM) == name;
        let has_failed = is_chosen && live.load.error.is_some();
        if response.clicked() && name == "file" && (is_chosen || file.is_none()) {
            chooser.open(Slot::Room, controls);
        } else if response.clicked() {
            controls.set_text(Param::ROOM, name);
        }
        let known = place_of(name).map(|place| KNOWN[place]);
        let (title, mut detail) = match name {
            "file" => ("Your own room".into(), file.as_ref().map_or("Load a measurement…".into(), words::file_name)),
            _ => (words::choice(name), known.map_or("", |(_, detail, _)| detail).to_owned()),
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
