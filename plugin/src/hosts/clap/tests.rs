//! A host that names its own speakers.

use clap_sys::ext::configurable_audio_ports::*;
use clap_sys::ext::surround::*;
use clap_sys::version::CLAP_VERSION;

use super::*;

extern "C" fn no_extension(_: *const clap_host, _: *const c_char) -> *const c_void {
    ptr::null()
}

extern "C" fn ignore(_: *const clap_host) {}

static HOST: clap_host = clap_host {
    clap_version: CLAP_VERSION,
    host_data: ptr::null_mut(),
    name: c"test".as_ptr(),
    vendor: c"".as_ptr(),
    url: c"".as_ptr(),
    version: c"1".as_ptr(),
    get_extension: Some(no_extension),
    request_restart: Some(ignore),
    request_process: Some(ignore),
    request_callback: Some(ignore),
};

#[test]
fn a_requested_map_decides_the_order() {
    const FILM: [u8; 6] = [0, 2, 1, 4, 5, 3];
    // SAFETY: the calls follow CLAP's contract, and each id is paired with its struct.
    unsafe {
        let plugin: *const clap_plugin = Box::into_raw(Box::new(Adapter::new(&HOST))).cast();
        assert!(init(plugin));
        let ports: clap_plugin_configurable_audio_ports =
            *get_extension(plugin, CLAP_EXT_CONFIGURABLE_AUDIO_PORTS.as_ptr()).cast();
        let surround: clap_plugin_surround = *get_extension(plugin, CLAP_EXT_SURROUND.as_ptr()).cast();
        let ask = |map: &[u8]| {
            let requests = [true, false].map(|is_input| clap_audio_port_configuration_request {
                is_input,
                port_index: 0,
                channel_count: map.len() as u32,
                port_type: CLAP_PORT_SURROUND.as_ptr(),
                port_details: map.as_ptr().cast(),
            });
            call!(ports.apply_configuration, plugin, requests.as_ptr(), 2)
        };
        assert!(ask(&FILM));
        assert!(!ask(&FILM[..5]), "no bus has five channels");
        assert!(!ask(&[0, 1, 2, 3, 4, 99]), "no speaker has that number");
        let mut map = [0; 6];
        assert_eq!(call!(surround.get_channel_map, plugin, true, 0, map.as_mut_ptr(), 6), 6);
        assert_eq!(map, FILM);

        assert!(activate(plugin, 48_000.0, 1, 256));
        assert!(!ask(&[0, 1, 2, 3, 4, 5]), "the plugin is active");
        let report = Adapter::of(plugin).shared.status.load.lock().report.clone().unwrap();
        let labels: Vec<_> = report.map.channels.iter().map(|channel| channel.label).collect();
        assert_eq!((report.map.layout.as_str(), labels[1], labels[5]), ("5.1", "C", "LFE"));
        deactivate(plugin);
        destroy(plugin);
    }
}

#[test]
fn a_host_without_the_gui_extension_is_offered_no_editor() {
    // SAFETY: the calls follow CLAP's contract.
    unsafe {
        let plugin: *const clap_plugin = Box::into_raw(Box::new(Adapter::new(&HOST))).cast();
        assert!(init(plugin));
        assert!(get_extension(plugin, CLAP_EXT_GUI.as_ptr()).is_null());
        destroy(plugin);
    }
}
