//! A file chooser inside the window. It needs no desktop portal, and reads folders on another thread.
//! On Windows and macOS it also opens the system's own dialog.

mod listing;
#[cfg(any(windows, target_os = "macos"))]
mod system_dialog;
mod wanted;

use std::path::{Path, PathBuf};

use auricle_dsp::internal::{HeadChoice, RoomChoice};
use egui::{Align, Context, Frame, Id, Key, Layout, Modal, Rect, RichText, ScrollArea, TextEdit, Ui, vec2};

use self::listing::{Entry, Found, above, find, list};
pub(super) use self::wanted::Wanted;
use super::controls::{Controls, Slot};
use super::job::Job;
use super::layout::{Cut, column, place, row};
use super::recent::Recent;
use super::widgets::{caption, focus_when_able, heading, list_item};
use super::{theme, words};
use crate::sources::Part;

#[derive(Default)]
pub(super) struct Chooser {
    /// What a file is being chosen for, while the chooser is open.
    wanted: Option<Wanted>,
    folder: PathBuf,
    entries: Vec<Entry>,
    error: Option<String>,
    typed: String,
    /// The file that an export would replace, once the user has been told.
    endangered: Option<PathBuf>,
    wants_focus: bool,
    job: Job<Found>,
    #[cfg(any(windows, target_os = "macos"))]
    dialog: system_dialog::SystemDialog,
}

impl Chooser {
    pub fn open(&mut self, slot: Slot, controls: &Controls) {
        self.start(Wanted::Play(slot), controls.file(slot));
    }

    pub fn ask(&mut self, wanted: Wanted) {
        self.start(wanted, None);
    }

    pub fn start_beside(&mut self, wanted: Wanted, file: Option<&Path>) {
        self.start(wanted, file.map(|file| file.to_string_lossy().into_owned()));
    }

    /// The choice that would mend a `faulty` part, if that has a file.
    pub fn remedy(faulty: Part, controls: &Controls) -> Option<Wanted> {
        let slot = match faulty {
            Part::Room if controls.is_chosen(RoomChoice::File) => Slot::Room,
            Part::Room if controls.is_chosen(HeadChoice::File) => Slot::Hrtf,
            Part::SideFile => return controls.side_file().map(|_| Wanted::SideFile),
            Part::Room | Part::Equaliser | Part::Settings => return None,
        };
        controls.file(slot).map(|_| Wanted::Relink(slot))
    }

    /// Asks where a file that could not be loaded is now.
    pub fn relink(&mut self, wanted: Wanted, controls: &Controls) {
        self.start(wanted, wanted.slot().map_or_else(|| controls.side_file(), |slot| controls.file(slot)));
    }

    fn start(&mut self, wanted: Wanted, current: Option<String>) {
        (self.wanted, self.wants_focus) = (Some(wanted), true);
        self.typed = if wanted == Wanted::Export { "ParametricEQ.txt".into() } else { String::new() };
        self.endangered = None;
        let beside_current = current.and_then(|path| Path::new(&path).parent().map(Path::to_owned));
        let candidates = [beside_current, Some(self.folder.clone()), std::env::home_dir()];
        self.job.start(move || list(candidates.into_iter().flatten().find(|path| path.is_dir()).unwrap_or("/".into())));
    }

    pub fn is_open(&self) -> bool {
        self.wanted.is_some()
    }

    pub fn is_busy(&self) -> bool {
        self.wanted.is_some() && self.job.is_busy()
    }

    /// Plays a room or head itself, and returns any other choice.
    pub fn show(&mut self, context: &Context, controls: &mut Controls, recent: &Recent) -> Option<(Wanted, PathBuf)> {
        let wanted = self.wanted?;
        let (title, advice, endings) = wanted.words();
        let mut chosen = None;
        match self.job.poll() {
            Some(Found::File(path)) if wanted == Wanted::Export => {
                self.typed = path.to_string_lossy().into_owned();
                self.endangered = Some(path);
            }
            Some(Found::File(path)) if wanted.is_folder() => chosen = path.parent().map(Path::to_owned),
            Some(Found::File(path) | Found::Nothing(path)) => chosen = Some(path),
            Some(Found::Folder(folder, entries)) => {
                self.error = entries.as_ref().err().cloned();
                (self.folder, self.entries) = (folder, entries.unwrap_or_default());
                let is_listed =
                    |ending: &std::ffi::OsStr| endings.iter().any(|listed| ending.eq_ignore_ascii_case(listed));
                self.entries.retain(|entry| entry.is_folder || entry.path.extension().is_some_and(is_listed));
            }
            None => {}
        }
        let frame = Frame::popup(&context.global_style()).inner_margin(16.0);
        let modal = Modal::new(Id::unique("chooser")).frame(frame).show(context, |ui| {
            let (_, mut area) = ui.allocate_space(vec2(700.0, 440.0));
            column(ui, area.cut_top(44.0), |ui| (ui.heading(title), caption(ui, advice)));
            let (buttons, path) = (area.cut_bottom(theme::ROW), area.cut_bottom(theme::ROW));
            if let Some(slot) = wanted.slot() {
                self.places(ui, area.cut_left(180.0), recent.paths(slot), &mut chosen);
            }
            self.listing(ui, area);
            self.path_field(ui, path);
            place(ui, buttons, Layout::right_to_left(Align::Center), |ui| {
                if ui.button("Cancel").clicked() {
                    self.wanted = None;
                }
                self.confirmation(ui, wanted, &mut chosen);
            });
            #[cfg(any(windows, target_os = "macos"))]
            if let Some(path) = row(ui, buttons, |ui| self.dialog.show(ui, wanted, &self.folder)) {
                chosen = Some(path);
            }
        });
        if modal.should_close() || chosen.is_some() {
            self.wanted = None;
        }
        let path = chosen?;
        match (wanted, path.to_str()) {
            (Wanted::Play(slot), Some(text)) => controls.play_file(slot, text.into()),
            (Wanted::Relink(slot), Some(text)) => controls.relink(slot, text.into()),
            (Wanted::SideFile, Some(text)) => controls.set_side_file(text.into()),
            (_, Some(_)) => return Some((wanted, path)),
            (_, None) => controls.error = Some(format!("{}: the path is not valid Unicode; rename it", path.display())),
        }
        None
    }

    fn confirmation(&mut self, ui: &mut Ui, wanted: Wanted, chosen: &mut Option<PathBuf>) {
        let path = self.typed_path();
        if wanted == Wanted::Export && self.endangered.as_ref() == Some(&path) {
            *chosen = ui.button("Replace").clicked().then_some(path).or(chosen.take());
            ui.label(RichText::new("That file exists.").color(theme::WARNING));
        } else if wanted == Wanted::Export && ui.button("Save").clicked() {
            self.visit(path);
        } else if wanted.folder_button().is_some_and(|text| ui.button(text).clicked()) {
            *chosen = Some(path);
        }
    }

    fn visit(&mut self, path: PathBuf) {
        self.job.start(move || find(path));
    }

    fn places(&mut self, ui: &mut Ui, area: Rect, recent: &[String], chosen: &mut Option<PathBuf>) {
        column(ui, area, |ui| {
            heading(ui, "Recent");
            if recent.is_empty() {
                caption(ui, "Files that you load will be listed here.");
            }
            for path in recent {
                if list_item(ui, &words::file_name(path), false).on_hover_text(path).clicked() {
                    *chosen = Some(path.into());
                }
            }
        });
    }

    fn listing(&mut self, ui: &mut Ui, mut area: Rect) {
        let mut next = None;
        row(ui, area.cut_top(theme::ROW), |ui| {
            if ui.button("Up").clicked() {
                next = above(&self.folder);
            }
            if ui.button("Home").clicked() {
                next = std::env::home_dir();
            }
            ui.add(egui::Label::new(RichText::new(self.folder.to_string_lossy()).color(theme::DIM)).truncate());
        });
        ui.painter().rect_filled(area, theme::ROUNDING, theme::WELL);
        column(ui, area.shrink(6.0), |ui| {
            if self.job.is_busy() || self.entries.is_empty() {
                let empty = self.error.as_deref().unwrap_or("No folders and no files of this kind here.");
                caption(ui, if self.job.is_busy() { "Reading the folder…" } else { empty });
                return;
            }
            ui.spacing_mut().item_spacing.y = 0.0;
            let scroll = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
            scroll.show_rows(ui, theme::ROW, self.entries.len(), |ui, rows| {
                for Entry { path, is_folder } in &self.entries[rows] {
                    let name = words::file_name(path);
                    let name = if *is_folder { format!("{}/", name.trim_end_matches('\\')) } else { name };
                    if list_item(ui, &name, false).clicked() {
                        next = Some(path.clone());
                    }
                }
            });
        });
        if let Some(next) = next {
            self.visit(next);
        }
    }

    /// What has been typed, seen from the listed folder, or else that folder.
    fn typed_path(&self) -> PathBuf {
        listing::typed_path(&self.typed, &self.folder)
    }

    fn path_field(&mut self, ui: &mut Ui, area: Rect) {
        row(ui, area, |ui| {
            let label = ui.label("Path");
            let field = TextEdit::singleline(&mut self.typed).hint_text("Type or paste a path, then press Enter");
            let field = ui.add(field.desired_width(f32::INFINITY).margin(vec2(6.0, 4.0))).labelled_by(label.id);
            focus_when_able(ui, &field, &mut self.wants_focus);
            if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
                self.visit(self.typed_path());
                self.typed.clear();
                self.wants_focus = true;
            }
        });
    }
}
