//! What the plugin tells a host about each bus, and what it plays there.

use crate::{BUSES, DRY, assert_same, filling, playing};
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
fn every_width_plays_its_usual_layout_to_as_many_outputs_or_two() {
    const FURTHER: [(usize, &str); 7] =
        [(3, "lcr"), (4, "quad"), (5, "5.0"), (7, "6.1"), (9, "5.0.4"), (11, "7.0.4"), (14, "7.1.6")];
    let mut track = Track::new(2);
    track.set(&DRY);
    for width in 1..=24 {
        let usual = BUSES[..7].iter().chain(&FURTHER).find(|(channels, _)| *channels == width);
        let layout = usual.map_or("7.1.4", |(_, layout)| layout);
        let input = noise(width, 1000, 5);
        let reference = render(&input, RATE, None, &[DRY[0], ("layout", layout), ("order", "wav")]);
        for outputs in [width.max(2), 2] {
            track.select_ports(width, outputs);
            let (ports, plugin) = track.extension::<PluginAudioPorts>();
            for (is_input, count) in [(true, width), (false, outputs)] {
                let mut buffer = AudioPortInfoBuffer::new();
                let port = ports.get(&plugin, 0, is_input, &mut buffer).unwrap();
                assert_eq!((port.channel_count as usize, port.in_place_pair.is_some()), (count, width == outputs));
            }
            track.start(RATE, RenderMode::Realtime);
            assert_same(&track.play(&input, &[256]), &excerpt(&reference, 0, 1000), &format!("{width} to {outputs}"));
            track.stop();
        }
    }
}

#[test]
fn a_single_output_gets_the_mean_of_the_ears() {
    let values = [DRY[0], ("ch1_azimuth", "-70")];
    let input = noise(1, 1000, 6);
    let ears = render(&input, RATE, None, &values);
    let mut track = Track::new(1);
    track.select_ports(1, 1);
    track.set(&values);
    track.start(RATE, RenderMode::Realtime);
    let mean = (0..1000).map(|frame| (ears[0][frame] + ears[1][frame]) / 2.0).collect();
    assert_same(&track.play(&input, &[256]), &vec![mean], "mono to mono");
}

#[test]
fn a_further_layout_is_chosen_by_the_second_parameter_and_saved() {
    let input = noise(24, 1000, 7);
    let mut first = playing(24, &[DRY[0], ("layout_extra", "9.1.4")]);
    let reference = excerpt(&render(&input[..14].to_vec(), RATE, None, &[DRY[0], ("layout", "9.1.4")]), 0, 1000);
    assert_same(&first.play(&input, &[256]), &reference, "chosen");
    let mut second = playing(24, &[]);
    second.restore(&first.save());
    assert_same(&second.play(&input, &[256]), &reference, "restored");
}

#[test]
fn a_track_that_is_copied_to_all_24_inputs_plays_once() {
    let signal = noise(1, 6000, 7).remove(0);
    let copies = vec![signal.clone(); 24];
    for (mode, input) in [("speakers", 2), ("objects", 0)] {
        let values = [DRY[0], ("mode", mode)];
        let mut once = vec![vec![0.0; 6000]; 24];
        once[input] = signal.clone();
        let reference = playing(24, &values).play(&once, &[256]);
        assert_same(&playing(24, &values).play(&copies, &[7, 256]), &reference, mode);
    }
    let chosen = [DRY[0], ("layout", "22.2")];
    let all = excerpt(&render(&copies, RATE, None, &chosen), 0, 6000);
    assert_same(&playing(24, &chosen).play(&copies, &[256]), &all, "a chosen layout");
}

#[test]
fn inputs_that_stop_being_copies_are_all_heard_again() {
    let mut input = noise(24, 12_000, 7);
    let start = input[0][..1024].to_vec();
    input.iter_mut().for_each(|channel| channel[..1024].copy_from_slice(&start));
    let reference = render(&input, RATE, None, &[DRY[0], ("layout", "7.1.4")]);
    let played = playing(24, &DRY).play(&input, &[256]);
    assert_same(&excerpt(&played, 6000, 6000), &excerpt(&reference, 6000, 6000), "after the fade");
}

#[test]
fn a_project_of_the_first_release_sounds_as_on_the_bus_that_it_had() {
    const STATE: &[u8] = include_bytes!("../fixtures/default-state-0.1.0.json");
    // That release refused all but the last of these, and the host then kept 24 channels.
    for (inputs, outputs, old_width) in [(1, 1, 24), (5, 5, 24), (6, 2, 24), (6, 6, 6)] {
        let input = noise(inputs, 6000, 8);
        let mut padded = input.clone();
        padded.resize(old_width, vec![0.0; 6000]);
        let mut reference = playing(old_width, &[]).play(&padded, &[256]);
        reference.truncate(outputs);

        let mut track = Track::new(2);
        track.restore(STATE);
        let saved_again = track.save();
        let mut track = Track::new(2);
        track.select_ports(inputs, outputs);
        track.start(RATE, RenderMode::Realtime);
        track.restore(&saved_again);
        assert_same(&track.play(&input, &[256]), &reference, &format!("{inputs} to {outputs}"));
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
