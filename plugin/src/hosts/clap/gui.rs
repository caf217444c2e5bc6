//! The editor. Scanners look for it without having their own half of the extension, so it is always offered.

use std::ffi::{c_char, c_void};

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui, clap_plugin_gui};
use clap_sys::plugin::clap_plugin;

use super::{Adapter, erased};

pub(super) fn extension(adapter: &Adapter) -> Option<*const c_void> {
    let inner = *inner_gui(adapter)?;
    Some(erased(adapter.gui.get_or_init(|| clap_plugin_gui { create: Some(create), ..inner })))
}

fn inner_gui(adapter: &Adapter) -> Option<&clap_plugin_gui> {
    // SAFETY: the id and the struct belong together.
    unsafe { adapter.inner_extension(CLAP_EXT_GUI) }
}

/// The wrapper panics on opening an editor for a host that lacks its half.
unsafe extern "C" fn create(plugin: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    // SAFETY: CLAP's contract, and the id and the struct belong together.
    unsafe {
        let adapter = Adapter::of(plugin);
        adapter.host_extension::<clap_host_gui>(CLAP_EXT_GUI).is_some()
            && inner_gui(adapter).is_some_and(|inner| call!(inner.create, plugin, api, is_floating))
    }
}
