//! Puts the editor in the framework's window.

use std::sync::Arc;
use std::time::Duration;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::ResizeHint;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp, create_egui_editor,
};

use super::{Editor, SMALLEST};
use crate::shared::Shared;

const FIRST_SIZE: LogicalSize<f32> = LogicalSize::new(1040.0, 680.0);
/// The pace of the meters.
const FRAME: Duration = Duration::from_millis(33);

pub(crate) fn create(shared: Arc<Shared>) -> Option<EguiEditor<Editor>> {
    let settings = EguiNiceSettings::new()
        .with_tile("Auricle")
        .with_resize_hint(ResizeHint::resizable().with_min_logical_size(LogicalSize::new(SMALLEST.x, SMALLEST.y)))
        .with_repaint_poll_interval(FRAME);
    let repaint = shared.status.repaint.clone();
    let editor = Editor::new(shared, auricle_formats::preset::user_folder());
    create_egui_editor(EguiEditorState::from_size(FIRST_SIZE, 1.0), repaint, settings, editor)
}

impl NiceEguiApp for Editor {
    fn build(&mut self, context: egui::Context, host: GuiContext, _frame: &mut Frame) -> Result<(), HandlerError> {
        self.open(&context, host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.show(ui);
        // The host keeps its shortcuts, and above all its space bar, unless they are needed here.
        frame.set_key_capture(if ui.ctx().text_edit_focused() {
            KeyCapture::CaptureAll
        } else if ui.ctx().egui_wants_keyboard_input() {
            KeyCapture::IgnoreKeys(vec![Key::Character(" ".into())])
        } else {
            KeyCapture::IgnoreAll
        });
    }

    fn editor_closed(&mut self) {
        self.close();
    }
}
