//! Views are laid out by cutting pieces off a rectangle, and filling them with cards.

use egui::{Align, Layout, Rect, Ui, UiBuilder, vec2};

use super::theme;
use super::widgets::heading;

pub(super) const GAP: f32 = 10.0;

/// Takes a strip, and a gap after it, off one side.
pub(super) trait Cut {
    fn cut_left(&mut self, width: f32) -> Rect;
    fn cut_right(&mut self, width: f32) -> Rect;
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
}

impl Cut for Rect {
    fn cut_left(&mut self, width: f32) -> Rect {
        let strip = self.with_max_x(self.min.x + width);
        self.min.x += width + GAP;
        strip
    }

    fn cut_right(&mut self, width: f32) -> Rect {
        let strip = self.with_min_x(self.max.x - width);
        self.max.x -= width + GAP;
        strip
    }

    fn cut_top(&mut self, height: f32) -> Rect {
        let strip = self.with_max_y(self.min.y + height);
        self.min.y += height + GAP;
        strip
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let strip = self.with_min_y(self.max.y - height);
        self.max.y -= height + GAP;
        strip
    }
}

/// Paints a titled panel, and returns the space beneath the title.
pub(super) fn card(ui: &mut Ui, rect: Rect, title: &str) -> Rect {
    ui.painter().rect_filled(rect, 8.0, theme::PANEL);
    let mut inside = rect.shrink(12.0);
    column(ui, inside.cut_top(14.0), |ui| heading(ui, title));
    inside
}

/// The space for controls at the right of a card's title.
pub(super) fn beside_title<R>(ui: &mut Ui, card: Rect, add: impl FnOnce(&mut Ui) -> R) -> R {
    let strip = Rect::from_min_size(card.min + vec2(12.0, 7.0), vec2(card.width() - 24.0, theme::ROW));
    place(ui, strip, Layout::right_to_left(Align::Center), add)
}

pub(super) fn column<R>(ui: &mut Ui, rect: Rect, add: impl FnOnce(&mut Ui) -> R) -> R {
    place(ui, rect, Layout::top_down(Align::Min), add)
}

pub(super) fn row<R>(ui: &mut Ui, rect: Rect, add: impl FnOnce(&mut Ui) -> R) -> R {
    place(ui, rect, Layout::left_to_right(Align::Center), add)
}

pub(super) fn place<R>(ui: &mut Ui, rect: Rect, layout: Layout, add: impl FnOnce(&mut Ui) -> R) -> R {
    add(&mut ui.new_child(UiBuilder::new().max_rect(rect).layout(layout)))
}
