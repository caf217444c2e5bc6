//! Picks headphones by name from a folder of measurements and presets, which is remembered.

use std::path::PathBuf;

use auricle_formats::eq::collection::{Collection, Model};
use auricle_formats::personal;
use egui::{Align, Align2, Button, Context, Frame, Id, Key, Layout, Modal, Rect, ScrollArea, TextEdit, Ui, vec2};
use serde::{Deserialize, Serialize};

use super::chooser::{Chooser, Wanted};
use super::job::Job;
use super::layout::{Cut, column, place, row};
use super::theme;
use super::widgets::{caption, focus_when_able, list_item, well};

const VERSION: u32 = 1;
const ADVICE: &str = "Choose a folder of headphone measurements or presets, such as the results folder of a copy of \
    AutoEq. All the folders in it are searched too.";

#[derive(Serialize, Deserialize)]
struct Stored {
    folder: PathBuf,
}

pub(super) struct HeadphoneFinder {
    /// Where the folder is remembered.
    file: Option<PathBuf>,
    is_open: bool,
    wants_focus: bool,
    folder: Option<PathBuf>,
    collection: Collection,
    error: Option<String>,
    typed: String,
    found: Vec<usize>,
    scanning: Job<Result<Option<(PathBuf, Collection)>, String>>,
}

impl HeadphoneFinder {
    pub fn new(file: Option<PathBuf>) -> Self {
        Self {
            file,
            is_open: false,
            wants_focus: false,
            folder: None,
            collection: Collection::default(),
            error: None,
            typed: String::new(),
            found: Vec::new(),
            scanning: Job::default(),
        }
    }

    pub fn is_busy(&self) -> bool {
        self.is_open && self.scanning.is_busy()
    }

    pub fn open(&mut self) {
        (self.is_open, self.wants_focus) = (true, true);
        if let Some(file) = self.file.clone().filter(|_| self.folder.is_none()) {
            let scan = |Stored { folder }| Collection::scan(&folder).map(|collection| (folder, collection));
            let stored = move || personal::read_json(&file, VERSION).ok();
            self.scanning.start(move || stored().map(scan).transpose().map_err(|error| error.to_string()));
        }
    }

    pub fn use_folder(&mut self, folder: PathBuf) {
        self.wants_focus = true;
        let file = self.file.clone();
        self.scanning.start(move || {
            let collection = Collection::scan(&folder).map_err(|error| error.to_string())?;
            // The folder works for now even if it cannot be remembered.
            let _ = file.map(|file| personal::write_json(&file, VERSION, &Stored { folder: folder.clone() }));
            Ok(Some((folder, collection)))
        });
    }

    /// Returns the model that was picked. It gives way to the `chooser` while that is open.
    pub fn show(&mut self, context: &Context, chooser: &mut Chooser) -> Option<Model> {
        if !self.is_open || chooser.is_open() {
            return None;
        }
        if let Some(scanned) = self.scanning.poll() {
            self.error = scanned.as_ref().err().cloned();
            if let Ok(Some((folder, collection))) = scanned {
                self.found = collection.search(&self.typed);
                (self.folder, self.collection) = (Some(folder), collection);
            }
        }
        let frame = Frame::popup(&context.global_style()).inner_margin(16.0);
        let modal = Modal::new(Id::unique("headphones")).frame(frame).show(context, |ui| {
            let (_, mut area) = ui.allocate_space(vec2(700.0, 440.0));
            column(ui, area.cut_top(22.0), |ui| ui.heading("Find your headphones"));
            let is_entered = row(ui, area.cut_top(theme::ROW), |ui| self.name_field(ui));
            place(ui, area.cut_bottom(theme::ROW), Layout::right_to_left(Align::Center), |ui| {
                self.is_open = !ui.button("Cancel").clicked();
                let fill = if self.folder.is_some() { theme::RAISED } else { theme::CHOSEN };
                if ui.add(Button::new("Choose a folder…").fill(fill)).clicked() {
                    chooser.ask(Wanted::HeadphoneFolder);
                }
                well(ui, self.folder.as_ref().map(|folder| folder.to_string_lossy()).as_deref(), "No folder yet", 0.0);
            });
            self.list(ui, area).or(self.found.first().copied().filter(|_| is_entered))
        });
        self.is_open &= !modal.should_close() && modal.inner.is_none();
        modal.inner.map(|place| self.collection.models[place].clone())
    }

    /// Returns whether Enter was pressed.
    fn name_field(&mut self, ui: &mut Ui) -> bool {
        let field = TextEdit::singleline(&mut self.typed).hint_text("Type a model's name. Enter takes the first.");
        let field = ui.add(field.desired_width(f32::INFINITY).margin(vec2(6.0, 4.0))).accessible_name("Model");
        focus_when_able(ui, &field, &mut self.wants_focus);
        if field.changed() {
            self.found = self.collection.search(&self.typed);
        }
        field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
    }

    fn list(&self, ui: &mut Ui, area: Rect) -> Option<usize> {
        ui.painter().rect_filled(area, theme::ROUNDING, theme::WELL);
        let message = match (&self.error, &self.folder) {
            _ if self.scanning.is_busy() => Some("Reading the folder…"),
            (Some(error), _) => Some(error.as_str()),
            (None, None) => Some(ADVICE),
            (None, Some(_)) => self.found.is_empty().then_some("No model has that name."),
        };
        column(ui, area.shrink(6.0), |ui| {
            if let Some(message) = message {
                caption(ui, message);
                return None;
            }
            ui.spacing_mut().item_spacing.y = 0.0;
            let scroll = ScrollArea::vertical().id_salt(&self.typed).auto_shrink(false);
            let rows = scroll.show_rows(ui, theme::ROW, self.found.len(), |ui, rows| {
                let clicked = self.found[rows].iter().filter(|&&place| line(ui, &self.collection.models[place]));
                clicked.copied().collect::<Vec<_>>()
            });
            rows.inner.first().copied()
        })
    }
}

fn line(ui: &mut Ui, model: &Model) -> bool {
    let kind = if model.is_preset { "preset" } else { "measurement" };
    let response = list_item(ui, &model.name, false);
    let detail = if model.source.is_empty() { kind.into() } else { format!("{} · {kind}", model.source) };
    ui.painter().text(
        response.rect.right_center() - vec2(8.0, 0.0),
        Align2::RIGHT_CENTER,
        detail,
        theme::CAPTION,
        theme::DIM,
    );
    response.clicked()
}
