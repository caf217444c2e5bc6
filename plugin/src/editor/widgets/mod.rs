//! The parts that views are made of. Each has an accessible name and takes keyboard focus.

pub mod input;
pub mod meter;
pub mod number;
pub mod plan;
pub mod plot;
pub mod stage;
pub mod switch;

use std::sync::Arc;

use auricle_dsp::Param;
use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, Color32, FontId, Galley, Label, Painter, Rect, Response, RichText, Role, Sense, Shape, StrokeKind, Ui,
    WidgetInfo, vec2,
};

use super::{theme, words};
use crate::product::Product;

/// Asks for the focus until `field` has it, since a window that is still being sized cannot take it.
pub fn focus_when_able(ui: &Ui, field: &Response, is_wanted: &mut bool) {
    *is_wanted &= !field.has_focus();
    if *is_wanted && !ui.is_sizing_pass() {
        field.request_focus();
    }
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text.to_uppercase()).font(theme::SMALL).color(theme::DIM).extra_letter_spacing(1.2));
}

pub fn caption(ui: &mut Ui, text: &str) -> Response {
    ui.add(Label::new(RichText::new(text).font(theme::CAPTION).color(theme::DIM).line_height(Some(16.0))).wrap())
}

/// A figure that cannot be edited, beneath its name.
pub fn readout(ui: &mut Ui, name: &str, value: Option<String>, help: &str) {
    let (rect, response) = ui.allocate_exact_size(vec2(92.0, 44.0), Sense::hover());
    let value = value.unwrap_or("–".into());
    ui.painter().text(rect.center_top(), Align2::CENTER_TOP, name, theme::CAPTION, theme::DIM);
    ui.painter().text(rect.center_bottom(), Align2::CENTER_BOTTOM, &value, theme::LARGE, theme::TEXT);
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{name}: {value}")));
    response.on_hover_text(help);
}

/// One entry of a plot's key.
pub fn legend(ui: &mut Ui, colour: Color32, text: &str) {
    let words = ui.painter().layout_no_wrap(text.into(), theme::CAPTION, theme::DIM);
    let (rect, _) = ui.allocate_exact_size(words.size() + vec2(20.0, 0.0), Sense::hover());
    ui.painter().circle_filled(rect.left_center() + vec2(4.0, 0.0), 4.0, colour);
    ui.painter().galley(rect.min + vec2(13.0, 0.0), words, theme::DIM);
}

/// One line at the left of `rect`, cut short if it does not fit.
pub fn fitted_text(ui: &Ui, rect: Rect, text: &str, font: FontId, colour: Color32) {
    let line = fitted(ui.painter(), text, font, colour, rect.width());
    ui.painter().galley(rect.left_center() - vec2(0.0, line.size().y / 2.0), line, colour);
}

fn fitted(painter: &Painter, text: &str, font: FontId, colour: Color32, width: f32) -> Arc<Galley> {
    let mut job = LayoutJob::simple_singleline(text.into(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(width);
    painter.layout_job(job)
}

pub fn list_item(ui: &mut Ui, text: &str, is_chosen: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), theme::ROW), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, text));
    paint_option(ui, &response, is_chosen);
    fitted_text(ui, rect.shrink2(vec2(8.0, 0.0)), text, theme::BODY, theme::TEXT);
    response
}

/// A button that shows a value and opens a list.
pub fn menu_button(ui: &mut Ui, name: &str, value: &str, width: f32) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(width, theme::ROW), Sense::click());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(value.into()),
        ..WidgetInfo::labeled(Role::ComboBox, ui.is_enabled(), name)
    });
    ui.painter().rect_filled(rect, theme::ROUNDING, if response.hovered() { theme::HOVERED } else { theme::RAISED });
    fitted_text(
        ui,
        rect.with_min_x(rect.left() + 9.0).with_max_x(rect.right() - 22.0),
        value,
        theme::BODY,
        theme::TEXT,
    );
    let tip = rect.right_center() + vec2(-13.0, 2.0);
    ui.painter()
        .add(Shape::line(vec![tip + vec2(-4.0, -4.0), tip, tip + vec2(4.0, -4.0)], theme::line(1.4, theme::DIM)));
    paint_focus(ui, &response);
    response
}

#[derive(Clone, Copy)]
pub enum Icon {
    Previous,
    Next,
    Start,
    Play,
    Pause,
}

/// A square button whose `name` is also its tooltip.
pub fn icon_button(ui: &mut Ui, icon: Icon, name: &str) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(theme::ROW, theme::ROW), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), name));
    let painter = ui.painter();
    painter.rect_filled(rect, theme::ROUNDING, if response.hovered() { theme::HOVERED } else { theme::RAISED });
    let arrow =
        |x: f32, y: f32| [vec2(-x, -y), vec2(x, 0.0), vec2(-x, y)].map(|offset| rect.center() + offset).to_vec();
    let bar = |x: f32| painter.vline(rect.center().x + x, rect.y_range().shrink(7.0), theme::line(2.5, theme::TEXT));
    let filled = |points| painter.add(Shape::convex_polygon(points, theme::TEXT, egui::Stroke::NONE));
    match icon {
        Icon::Previous => _ = painter.add(Shape::line(arrow(-2.0, 4.0), theme::line(1.4, theme::TEXT))),
        Icon::Next => _ = painter.add(Shape::line(arrow(2.0, 4.0), theme::line(1.4, theme::TEXT))),
        Icon::Start => _ = (filled(arrow(-4.0, -5.0)), bar(-5.0)),
        Icon::Play => _ = filled(arrow(4.5, 6.0)),
        Icon::Pause => _ = (bar(-3.0), bar(3.0)),
    }
    paint_focus(ui, &response);
    response.on_hover_text(name)
}

/// A name in a well, or words for `nothing`. It fills the row but for `spared` points.
pub fn well(ui: &mut Ui, name: Option<&str>, nothing: &str, spared: f32) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width() - spared, theme::ROW), Sense::hover());
    let text = name.unwrap_or(nothing);
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
    ui.painter().rect_filled(rect, theme::ROUNDING, theme::WELL);
    let colour = if name.is_some() { theme::TEXT } else { theme::FAINT };
    fitted_text(ui, rect.shrink2(vec2(8.0, 0.0)), text, theme::CAPTION, colour);
    response
}

/// Has the footer say `text` while `response` is in use. A tooltip would cover the curve that is being shaped.
pub fn explain_below(response: &Response, text: impl FnOnce() -> String) {
    if response.hovered() || response.dragged() {
        response.ctx.data_mut(|data| data.insert_temp(egui::Id::unique("explanation"), text()));
    }
}

/// What [`explain_below`] has been given in this frame.
pub fn take_explanation(ui: &Ui) -> Option<String> {
    ui.data_mut(|data| data.remove_temp(egui::Id::unique("explanation")))
}

/// The ground of one of several things to choose from.
pub fn paint_option(ui: &Ui, response: &Response, is_chosen: bool) {
    if is_chosen || response.hovered() {
        ui.painter().rect_filled(response.rect, theme::ROUNDING, if is_chosen { theme::CHOSEN } else { theme::RAISED });
    }
    paint_focus(ui, response);
}

pub fn paint_focus(ui: &Ui, response: &Response) {
    if response.has_focus() {
        ui.painter().rect_stroke(response.rect, theme::ROUNDING, theme::line(1.0, theme::ACCENT), StrokeKind::Inside);
    }
}

/// Adds the parameter table's help as a tooltip.
pub fn explain(response: Response, param: Param) -> Response {
    explain_in(Product::Monitor, response, param)
}

/// The same, with the name and the default that the parameter has in `product`.
pub fn explain_in(product: Product, response: Response, param: Param) -> Response {
    let help = |ui: &mut Ui| {
        let name = product.place(param).map_or(param.name(), |place| product.shown()[place].name);
        ui.label(RichText::new(words::plain(name)).color(theme::ACCENT));
        ui.label(words::help(param));
        caption(ui, &format!("Default: {}", words::value(param, product.defaults().get(param))));
    };
    response.on_hover_ui(help).on_disabled_hover_ui(|ui| {
        help(ui);
        caption(ui, "It has no effect with the present settings.");
    })
}
