//! What the plugin tells a host about each bus, and what it plays there.

use crate::{BUSES, assert_same, filling, playing};
use auricle_tests::RATE;
use auricle_tests::command::render;
use auricle_tests::host::{MAX_BLOCK, Track};
use auricle_tests::signal::{excerpt, noise, peak};
use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::render::RenderMode;
use clack_extensions::surround::{PluginSurround, SurroundChannel, SurroundChannels};

#[test]
fn output_equals_the_commands_at_any_block_size() {
    for (width, layout) in BUSES {
        let input = noise(width, 6000, 1);
        let reference = render(&input, RATE, None, &filling(layout));
        let input = excerpt(&input, 0, reference[0].len());
        let mut track = playing(width, &filling(layout));
        for blocks in [&[128][..], &[735], &[1, 0, MAX_BLOCK, 7, 300]] {
            assert_same(&track.play(&input, blocks), &reference, &format!("{layout} in blocks of {blocks:?}"));
            track.reset();
        }
    }
}

#[test]
fn one_instance_follows_changes_of_rate_and_bus() {
    let mut track = Track::new(2);
    for (width, layout, rate) in [(2, "stereo", 44_100), (8, "7.1", 96_000), (6, "5.1", 192_000)] {
        let input = noise(width, rate as usize / 4, 2);
        track.select_bus(width);
        track.start(rate, RenderMode::Realtime);
        assert_same(&track.play(&input, &[256]), &render(&input, rate, None, &filling(layout)), layout);
        track.stop();
    }
}

#[test]
fn a_stereo_track_on_the_widest_bus_comes_from_the_stereo_speakers() {
    let stereo = noise(2, 6000, 3);
    let mut input = stereo.clone();
    input.resize(24, vec![0.0; 6000]);
    // The tail is shared among the layout's speakers, so only the early part must agree.
    let output = playing(24, &[("tail", "off"), ("idd", "40")]).play(&input, &[256]);
    assert_same(&output, &render(&stereo, RATE, None, &[("tail", "off"), ("idd", "40")]), "stereo");
}

#[test]
fn there_is_no_latency_and_the_reported_tail_covers_the_sound() {
    for (width, layout) in BUSES {
        let mut track = playing(width, &filling(layout));
        assert_eq!(track.latency(), 0, "{layout}");
        let tail = track.tail();
        assert!((1..10 * RATE as usize).contains(&tail), "{layout}: a tail of {tail} before the first call");

        let output = track.play(&excerpt(&vec![vec![0.5]; width], 0, tail + 4800), &[64]);
        let level = |start, frames| peak(&excerpt(&output, start, frames)) / peak(&output);
        assert!(level(0, 96) > 0.1, "{layout}: no direct sound within 2 ms");
        assert!(level(tail + 1, 4800) < 1e-6, "{layout}: sound after the tail");
        assert!(level(tail / 2, tail) > 1e-6, "{layout}: the second half of the tail is silent");
        assert_eq!(track.tail(), tail, "{layout}");
    }
}

#[test]
fn surround_maps_name_the_speakers_that_are_played() {
    use SurroundChannel::*;
    let front = [FrontLeft, FrontRight, FrontCenter, LowFrequency, BackLeft, BackRight];
    let sides = [SideLeft, SideRight];
    let tops = [TopFrontLeft, TopFrontRight, TopBackLeft, TopBackRight];
    for (layout, speakers) in [
        ("5.1", front.to_vec()),
        ("7.1", [&front[..], &sides].concat()),
        ("5.1.4", [&front[..], &tops].concat()),
        ("7.1.4", [&front[..], &sides, &tops].concat()),
    ] {
        let mut track = Track::new(speakers.len());
        let (surround, plugin) = track.extension::<PluginSurround>();
        for is_input in [true, false] {
            let mut buffer = [0; 24];
            let map = surround.get_channel_map(&plugin, is_input, 0, &mut buffer);
            let named: Vec<_> = (0..map.channel_count()).map(|index| map.get(index).unwrap()).collect();
            assert_eq!(named, speakers, "{layout}");
        }
        let mask = speakers.iter().fold(SurroundChannels::empty(), |mask, &speaker| mask | speaker.into());
        assert!(surround.is_channel_mask_supported(&plugin, mask), "{layout}");

        let input = noise(speakers.len(), 6000, 4);
        track.start(RATE, RenderMode::Realtime);
        assert_same(&track.play(&input, &[256]), &render(&input, RATE, None, &filling(layout)), layout);
    }
}

#[test]
fn a_port_is_of_the_surround_type_only_with_a_whole_map() {
    for (width, layout) in BUSES {
        let mut track = Track::new(width);
        let (ports, plugin) = track.extension::<PluginAudioPorts>();
        let mut buffer = AudioPortInfoBuffer::new();
        let port_type = ports.get(&plugin, 0, true, &mut buffer).unwrap().port_type;
        let is_surround = port_type.is_some_and(|name| name.0 == c"surround");
        assert!(is_surround || !(6..=12).contains(&width), "{layout}");
        if is_surround {
            let (surround, plugin) = track.extension::<PluginSurround>();
            assert_eq!(surround.get_channel_map(&plugin, true, 0, &mut [0; 24]).channel_count(), width, "{layout}");
        }
    }
}
