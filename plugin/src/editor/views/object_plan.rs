//! The objects on the plan: their levels, widths and positions.

use auricle_dsp::{Direction, ObjectParam, Param, Role};
use egui::{Color32, Rect, Ui, WidgetInfo};

use super::speaker_plan::{describe, mode_switch};
use crate::editor::controls::Controls;
use crate::editor::layout::{Cut, card, column};
use crate::editor::live::Live;
use crate::editor::theme;
use crate::editor::widgets::caption;
use crate::editor::widgets::plan::{Marker, Plan};

/// Degrees to either side that a full width is drawn with.
const FULL_WIDTH: f32 = 70.0;

pub fn show(ui: &mut Ui, whole: Rect, controls: &mut Controls, live: &Live, selected: &mut usize) {
    let mut area = card(ui, whole, "Objects");
    mode_switch(ui, whole, controls);
    column(ui, area.cut_bottom(14.0), |ui| caption(ui, "Drag an object to move it, right-click to mute it."));
    // A wide bus has many channels that carry nothing.
    let is_shown = |&index: &usize| {
        let is_set = live.placement(controls.settings(), index) != Default::default();
        live.objects() <= 2
            || is_set
            || index == *selected
            || live.object_level(index).is_none_or(|level| level.highest > 0.0)
    };
    let shown: Vec<usize> = (0..live.objects()).filter(is_shown).collect();
    let directions: Vec<Direction> =
        shown.iter().map(|&index| live.placement(controls.settings(), index).direction()).collect();
    let plan = Plan::new(ui, area, live.head[0], &directions);
    for channel in live.channels().iter().filter(|_| live.feeds_loudspeakers) {
        if let Role::Speaker(direction) = channel.role {
            ui.painter().rect_filled(
                Rect::from_center_size(plan.position(direction), egui::Vec2::splat(9.0)),
                2.0,
                theme::FAINT,
            );
        }
    }
    // Every arc lies beneath every marker.
    for (&index, &from) in shown.iter().zip(&directions) {
        let width = live.placement(controls.settings(), index).width;
        plan.arc(ui, from, FULL_WIDTH * width, colour(controls, index, from));
    }
    for (index, from) in shown.into_iter().zip(directions) {
        let leader = leader(controls, index);
        let (param, label) = (|control| Param::object(leader, control), (index + 1).to_string());
        let is_muted = controls.is_on(param(ObjectParam::Mute));
        let marker = Marker {
            label: &label,
            colour: colour(controls, index, from),
            level: live.object_level(index).map_or(0.0, |level| level.fill()),
            is_filled: is_muted,
            is_dimmed: is_muted || controls.is_on(Param::BYPASS),
            is_dashed: false,
            is_selected: *selected == index,
        };
        let response = plan.marker(ui, ("object", index), plan.position(from), &marker);
        response.widget_info(|| {
            WidgetInfo::selected(egui::Role::Button, true, *selected == index, format!("Object {label}"))
        });
        if response.clicked() || response.secondary_clicked() || response.drag_started() {
            *selected = index;
        }
        if response.secondary_clicked() {
            controls.toggle(param(ObjectParam::Mute));
        }
        if let Some(to) = plan.moved(&response, from) {
            let [azimuth, elevation] = [ObjectParam::Azimuth, ObjectParam::Elevation].map(param);
            controls.set(azimuth, Direction::new(controls.get(azimuth) + to.azimuth - from.azimuth, 0.0).azimuth);
            controls.set(elevation, controls.get(elevation) + to.elevation - from.elevation);
        }
        response.on_hover_text(format!("{}: {}", live.object_name(index), describe(from)));
    }
}

/// The object whose controls count: itself, or the first of its stereo pair.
fn leader(controls: &Controls, index: usize) -> usize {
    controls.settings().leader_of(index).unwrap_or(index)
}

fn colour(controls: &Controls, index: usize, from: Direction) -> Color32 {
    if controls.is_on(Param::object(leader(controls, index), ObjectParam::Mute)) {
        theme::ERROR
    } else if from.elevation.abs() >= 5.0 {
        theme::HEIGHT
    } else {
        theme::ACCENT
    }
}
