//! Peak meters.

use egui::{Painter, Rangef, Rect, lerp};

use crate::editor::theme;

pub const FLOOR_DB: f32 = -60.0;
const FALL_DB_PER_SECOND: f32 = 30.0;
const HOLD_SECONDS: f32 = 1.5;
/// A bar is yellow from here up.
const HOT_DB: f32 = -6.0;

/// Rises at once and falls slowly.
#[derive(Clone, Copy)]
pub struct Level {
    db: f32,
    held_db: f32,
    held_for: f32,
    /// The largest magnitude since it was cleared.
    pub highest: f32,
}

impl Default for Level {
    fn default() -> Self {
        Self { db: FLOOR_DB, held_db: FLOOR_DB, held_for: 0.0, highest: 0.0 }
    }
}

impl Level {
    pub fn follow(&mut self, peak: f32, seconds: f32) {
        let db = (20.0 * peak.log10()).clamp(FLOOR_DB, 60.0);
        self.db = db.max(self.db - FALL_DB_PER_SECOND * seconds);
        self.highest = self.highest.max(peak);
        self.held_for += seconds;
        if self.db >= self.held_db || self.held_for > HOLD_SECONDS {
            (self.held_db, self.held_for) = (self.db, 0.0);
        }
    }

    pub fn is_moving(&self) -> bool {
        self.held_db > FLOOR_DB
    }

    pub fn has_clipped(&self) -> bool {
        self.highest > 1.0
    }

    /// How full the meter is, from 0 to 1.
    pub fn fill(&self) -> f32 {
        fill_at(self.db)
    }

    /// A bar along the longer side of `rect`.
    pub fn paint(&self, painter: &Painter, rect: Rect) {
        let part = |from: f32, to: f32| match rect.height() > rect.width() {
            true => Rect::from_x_y_ranges(
                rect.x_range(),
                Rangef::new(rect.bottom() - to * rect.height(), rect.bottom() - from * rect.height()),
            ),
            false => {
                Rect::from_x_y_ranges(Rangef::new(lerp(rect.x_range(), from), lerp(rect.x_range(), to)), rect.y_range())
            }
        };
        painter.rect_filled(rect, 2.0, theme::BACKGROUND);
        let hot = fill_at(HOT_DB);
        for (from, to, colour) in [(0.0, self.fill().min(hot), theme::ACCENT), (hot, self.fill(), theme::SOLO)] {
            if to > from {
                painter.rect_filled(part(from, to), 1.0, colour);
            }
        }
        if self.is_moving() {
            let held = fill_at(self.held_db);
            painter.rect_filled(part((held - 1.5 / rect.size().max_elem()).max(0.0), held), 0.0, theme::TEXT);
        }
    }
}

pub fn fill_at(db: f32) -> f32 {
    (1.0 - db / FLOOR_DB).clamp(0.0, 1.0)
}
