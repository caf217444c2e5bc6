//! The real editor, embedded in a window on a virtual X11 screen.

use crate::{assert_same, filling, playing};
use auricle_tests::host::Track;
use auricle_tests::signal::{excerpt, noise};
use auricle_tests::{RATE, command};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use std::collections::HashSet;
use std::process::Command;
use std::time::Duration;
use std::{env, thread};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

const OPENINGS: usize = 6;
/// A window that has not been drawn yet has a handful of colours, and smoothed text has hundreds.
const DRAWN_COLOURS: usize = 100;

#[test]
#[ignore = "needs xvfb-run"]
fn opening_resizing_and_closing_the_editor_leaves_the_sound_alone() {
    if !is_on_virtual_screen() {
        return;
    }
    let values = filling("7.1.4");
    let input = noise(12, RATE as usize / 2, 1);
    let mut track = playing(12, &values);
    let state = track.save();
    let ears = track.play_during(&input, |track| {
        for opening in 0..OPENINGS {
            let frame = Frame::open(track);
            // Every third is closed before it can have drawn anything.
            if opening % 3 != 1 {
                frame.wait_for_drawing(track);
            }
            if opening % 3 == 2 {
                frame.enlarge(track);
            }
            frame.close(track);
        }
    });

    let frames = ears[0].len();
    let looped = input.iter().map(|channel| channel.iter().copied().cycle().take(frames).collect()).collect();
    assert_same(&ears, &excerpt(&command::render(&looped, RATE, None, &values), 0, frames), "with the editor");
    let params = |state: &[u8]| serde_json::from_slice::<serde_json::Value>(state).unwrap()["params"].take();
    assert_eq!(params(&track.save()), params(&state));
}

/// If not, runs the calling test again on one, and fails if that does.
fn is_on_virtual_screen() -> bool {
    const MARK: &str = "AURICLE_TEST_SCREEN";
    if env::var_os(MARK).is_some() {
        return true;
    }
    let (test, home) = (thread::current(), tempfile::tempdir().unwrap());
    let mut command = Command::new("xvfb-run");
    // Without `-noreset` the server would restart, and refuse connections, whenever its last window closes.
    command.args(["--auto-servernum", "--server-args", "-screen 0 1920x1200x24 -noreset", "timeout", "300"]);
    command.arg(env::current_exe().unwrap()).args(["--exact", test.name().unwrap(), "--ignored", "--nocapture"]);
    command.env(MARK, "1").env("HOME", home.path()).env("XDG_CONFIG_HOME", home.path());
    let output = command.output().expect("xvfb-run");
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && said.contains("1 passed") && !said.contains("panicked"), "{said}");
    false
}

/// The host's window around the editor.
struct Frame {
    screen: RustConnection,
    id: u32,
}

impl Frame {
    #[allow(unsafe_code)]
    fn open(track: &mut Track) -> Self {
        let (gui, plugin) = track.extension::<PluginGui>();
        gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
        let size = gui.get_size(&plugin).unwrap();
        let (screen, number) = x11rb::connect(None).unwrap();
        let (id, root) = (screen.generate_id().unwrap(), screen.setup().roots[number].root);
        let (width, height, black) =
            (size.width as u16, size.height as u16, CreateWindowAux::new().background_pixel(0));
        screen.create_window(0, id, root, 0, 0, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &black).unwrap();
        screen.map_window(id).unwrap().check().unwrap();
        // SAFETY: `close` destroys the editor before the window.
        unsafe { gui.set_parent(&plugin, Window::from_x11_handle(id.into())) }.unwrap();
        gui.show(&plugin).unwrap();
        Self { screen, id }
    }

    fn wait_for_drawing(&self, track: &mut Track) {
        wait(track, "a drawing", || {
            let size = self.screen.get_geometry(self.id).unwrap().reply().unwrap();
            let image = self.screen.get_image(ImageFormat::Z_PIXMAP, self.id, 0, 0, size.width, size.height, !0);
            image.unwrap().reply().unwrap().data.chunks(4).collect::<HashSet<_>>().len() > DRAWN_COLOURS
        });
    }

    fn enlarge(&self, track: &mut Track) {
        let (gui, plugin) = track.extension::<PluginGui>();
        assert!(gui.can_resize(&plugin));
        let old = gui.get_size(&plugin).unwrap();
        let new = gui.adjust_size(&plugin, GuiSize { width: old.width + 120, height: old.height + 80 }).unwrap();
        assert!(new.area() > old.area());
        let request = ConfigureWindowAux::new().width(new.width).height(new.height);
        self.screen.configure_window(self.id, &request).unwrap().check().unwrap();
        gui.set_size(&plugin, new).unwrap();
        wait(track, "the new size", || {
            let size = self.screen.get_geometry(self.children()[0]).unwrap().reply().unwrap();
            (size.width.into(), size.height.into()) == (new.width, new.height)
        });
        self.wait_for_drawing(track);
    }

    fn close(self, track: &mut Track) {
        let (gui, plugin) = track.extension::<PluginGui>();
        gui.hide(&plugin).unwrap();
        gui.destroy(&plugin);
        wait(track, "the editor's window to go", || self.children().is_empty());
    }

    fn children(&self) -> Vec<u32> {
        self.screen.query_tree(self.id).unwrap().reply().unwrap().children
    }
}

fn wait(track: &mut Track, what: &str, has_happened: impl Fn() -> bool) {
    for _ in 0..600 {
        track.idle();
        if has_happened() {
            return;
        }
        thread::sleep(Duration::from_millis(100));
    }
    panic!("waited in vain for {what}");
}
