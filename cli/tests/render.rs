mod ambisonic_files;
mod common;

use std::fs;

use auricle_formats::{AudioWriter, SampleFormat};
use common::{Desk, RATE, left_minus_right, noise};

#[test]
fn exact_mode_is_direct_convolution_with_its_whole_tail_at_any_block_size() {
    let desk = Desk::new();
    let room = desk.write_room(0.2);
    // A length that ends exactly on a chunk for some block sizes, and within one for others.
    let input = [noise(1024, 10), noise(1024, 11)];
    desk.write("in.wav", &input);
    let mut expected = vec![vec![0f64; 1024 + room[0][0].len() - 1]; 2];
    for (feed, ears) in input.iter().zip(&room) {
        for (sum, response) in expected.iter_mut().zip(ears) {
            for (at, &x) in feed.iter().enumerate() {
                sum[at..].iter_mut().zip(response).for_each(|(y, &h)| *y += f64::from(x * h));
            }
        }
    }
    for block in ["", " --block 1", " --block 128", " --block 735", " --block 40000"] {
        desk.run(&format!(
            "render in.wav out.wav --room room --set tail=exact --set normalize=off --set trim=off{block}"
        ));
        for (heard, expected) in desk.read("out.wav").iter().zip(&expected) {
            assert!(heard.len() >= expected.len(), "{block}");
            let padded = expected.iter().chain(std::iter::repeat(&0.0));
            let error: f64 = heard.iter().zip(padded).map(|(&a, b)| (f64::from(a) - b).powi(2)).sum();
            assert!(error < 1e-10 * expected.iter().map(|x| x * x).sum::<f64>(), "{block}: {error}");
        }
    }
}

#[test]
fn it_says_what_it_assumed_and_what_it_wrote() {
    let desk = Desk::new();
    desk.write("in.wav", &vec![noise(24_000, 1); 8]);
    let (said, warned) = desk.run("render in.wav out.wav --set output_gain=24");
    let peak = desk.read("out.wav").concat().into_iter().map(f32::abs).fold(0.0, f32::max);
    assert!(said.contains("7.1 is assumed"), "{said}");
    assert!(said.contains(&format!("peak {:.1} dBFS", 20.0 * peak.log10())) && said.contains("LUFS"), "{said}");
    assert!(warned.contains("clip"), "{warned}");
}

#[test]
fn signal_outside_the_layout_is_flagged() {
    let desk = Desk::new();
    let mut channels = vec![vec![0.0; 3000]; 4];
    channels[3][2999] = 0.1;
    desk.write("in.wav", &channels);
    let (_, warned) = desk.run("render in.wav out.wav --room anechoic --layout stereo");
    assert!(warned.contains("channel 4 carries signal"), "{warned}");
}

#[test]
fn a_failure_is_one_line_and_changes_no_file() {
    let desk = Desk::new();
    desk.write_room(0.1);
    desk.write("in.wav", &vec![noise(100, 1); 2]);
    desk.write("wide.wav", &vec![noise(100, 1); 26]);
    desk.write("empty.wav", &[vec![]]);
    fs::write(desk.path("text.wav"), "not audio").unwrap();
    fs::write(desk.path("old.wav"), "an earlier result").unwrap();
    let state = || (desk.names(), ["in.wav", "old.wav", "room/FL.wav"].map(|name| fs::read(desk.path(name)).unwrap()));
    let before = state();
    for (words, file, cause) in [
        ("gone.wav out.wav", "gone.wav", "no such file"),
        ("text.wav old.wav", "text.wav", "not a WAV"),
        ("empty.wav out.wav", "empty.wav", "no audio"),
        ("wide.wav out.wav", "wide.wav", "26 channels"),
        ("in.wav old.wav --layout 7.1", "in.wav", "needs 8"),
        ("in.wav room/../in.wav", "in.wav", "overwritten"),
        ("in.wav room/FL.wav --room room", "FL.wav", "overwritten"),
        ("in.wav nowhere/out.wav", "out.wav", "folder does not exist"),
        ("in.wav out.mp3", "out.mp3", "only WAV"),
        ("in.wav out.wav --room chapel", "chapel", "studio"),
        ("in.wav out.wav --room text.wav", "text.wav", "not a SOFA"),
        ("in.wav out.wav --room room --head room", "room", "own head"),
        ("in.wav out.wav --room stadio --head room", "stadio", "studio"),
        ("in.wav out.wav --set head=file", "head=file", "--head"),
        ("in.wav out.wav --set room=file", "room=file", "--room"),
        ("in.wav out.wav --set mode=downmix", "error: mode=downmix", "--objects"),
        ("in.wav out.wav --set tail=long", "long", "shared"),
        ("in.wav out.wav --set tial=off", "tial", "auricle params"),
        ("in.wav out.wav --set tail", "tail", "ID=VALUE"),
    ] {
        let outcome = desk.command(&format!("render {words}"), &[]).output().unwrap();
        let message = String::from_utf8(outcome.stderr).unwrap();
        assert_eq!((outcome.status.code(), message.lines().count()), (Some(1), 1), "{words}: {message}");
        assert!(message.contains(file) && message.contains(cause), "{words}: {message}");
        assert!(state() == before, "{words}");
    }
}

#[cfg(unix)]
#[test]
fn an_interruption_leaves_nothing_behind() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let desk = Desk::new();
    desk.write("in.wav", &[vec![0.0]]);
    // Hours of silence that take no space: the length is left open and the file is sparse.
    let mut bytes = fs::read(desk.path("in.wav")).unwrap();
    let length_at = bytes.len() - 8;
    bytes[length_at..][..4].fill(0xFF);
    fs::write(desk.path("in.wav"), bytes).unwrap();
    fs::File::options().write(true).open(desk.path("in.wav")).unwrap().set_len(1 << 30).unwrap();

    let mut command = desk.command("render in.wav out.wav --room anechoic --block 1", &[]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_eq!(desk.names(), [desk.path("in.wav")]);
}

#[test]
#[ignore = "needs AURICLE_TEST_DATA"]
fn each_spoken_channel_of_a_real_recording_is_on_its_side_in_a_real_room() {
    let data = common::data();
    let desk = Desk::new();
    let input = data.join("programme/ident_7.1.flac");
    desk.run_with("render --room", &[data.join("rooms/bbc"), input.clone(), "out.wav".into()]);
    desk.run_with("render --set tail=exact --room", &[data.join("rooms/bbc"), input.clone(), "exact.wav".into()]);
    let mut reader = auricle_formats::AudioReader::open(&input).unwrap();
    let channels = reader.read_to_end(1 << 20).unwrap();
    let renders = ["out.wav", "exact.wav"].map(|name| desk.read(name));
    for (channel, side) in channels.iter().zip([1.0, -1.0, 0.0, 0.0, 1.0, -1.0, 1.0, -1.0]) {
        let spoken = [channel.iter().position(|x| x.abs() > 0.02), channel.iter().rposition(|x| x.abs() > 0.02)];
        let [from, to] = spoken.map(|frame| frame.unwrap() as f32 / reader.rate() as f32);
        let [difference, exact] = renders.each_ref().map(|ears| left_minus_right(ears, reader.rate(), from, to));
        // The room's own centre leans 1.4 dB to the right.
        assert!(if side == 0.0 { exact.abs() < 1.5 } else { side * difference > 2.0 }, "{from} s: {exact} dB");
        assert!((difference - exact).abs() < 0.3, "{from} s: {difference} dB for {exact} dB");
    }
}

#[test]
fn the_demo_plays_each_sound_where_it_says() {
    let desk = Desk::new();
    let (said, warned) = desk.run("demo");
    assert_eq!(warned, "");
    let ears = desk.read("auricle-demo.wav");
    let peak = ears.concat().into_iter().map(f32::abs).fold(0.0, f32::max);
    assert!((0.1..1.0).contains(&peak), "{peak}");
    let mut sided = 0;
    for (time, place) in said.lines().filter_map(|line| line.split_once(" s  ")) {
        let from: f32 = time.trim().parse().unwrap();
        let side = f32::from(place.contains("left")) - f32::from(place.contains("right"));
        if side != 0.0 {
            assert!(side * left_minus_right(&ears, RATE, from, from + 1.0) > 2.0, "{place}");
            sided += 1;
        }
    }
    assert_eq!(sided, 10, "{said}");
}

#[test]
fn the_demo_plays_speakers_in_any_mode_and_says_so() {
    let desk = Desk::new();
    desk.run("demo speakers.wav --room anechoic --layout stereo");
    for mode in ["objects", "downmix"] {
        let (_, warned) = desk.run(&format!("demo other.wav --room anechoic --layout stereo --set mode={mode}"));
        assert!(warned.contains(&format!("mode={mode} is ignored")), "{warned}");
        assert!(desk.read("other.wav") == desk.read("speakers.wav"), "{mode}");
    }
}

#[test]
fn the_help_names_every_built_in_room() {
    for subcommand in ["render", "demo"] {
        let (help, _) = Desk::new().run(&format!("{subcommand} --help"));
        for room in auricle::Room::built_in_names() {
            assert!(help.contains(room), "{subcommand}: {room}");
        }
    }
}

#[test]
fn a_room_of_more_channels_plays_to_its_receivers_only() {
    let desk = Desk::new();
    let [left, right] = [0, 10].map(|seed| (0..5).map(|receiver| noise(500, seed + receiver)).collect::<Vec<_>>());
    desk.write("array/FL.wav", &left);
    desk.write("array/FR.wav", &right);
    desk.write("in.wav", &[vec![0.0], vec![1.0]]);
    let refusal = desk.command("render in.wav out.wav --room array", &[]).output().unwrap();
    let message = String::from_utf8_lossy(&refusal.stderr);
    assert!(
        !refusal.status.success() && message.contains("array: ") && message.contains("--to receivers"),
        "{message}"
    );

    let (log, _) = desk.run("render in.wav out.wav --room array --to receivers --set trim=off --set normalize=off");
    assert!(log.contains("5 receiver"), "{log}");
    let outputs = desk.read("out.wav");
    assert_eq!(outputs.iter().map(Vec::len).collect::<Vec<_>>(), [500; 5]);
    assert!(outputs.concat().iter().zip(right.concat()).all(|(found, wanted)| (found - wanted).abs() < 1e-6));
}

/// The field of a click at 2 ms from this azimuth and elevation in second-order AmbiX, and then a faint tail.
fn ambisonic_response(azimuth: f32, elevation: f32) -> Vec<Vec<f32>> {
    let ((sine, cosine), (z, level)) = (azimuth.to_radians().sin_cos(), elevation.to_radians().sin_cos());
    let [x, y] = [cosine * level, sine * level];
    let root = 3f32.sqrt();
    let gains =
        [1.0, y, z, x, root * x * y, root * y * z, 1.5 * z * z - 0.5, root * x * z, 0.5 * root * (x * x - y * y)];
    let channel = |(seed, gain): (u64, f32)| {
        let mut samples = vec![0.0; 800];
        samples[96] = gain;
        samples.extend(noise(3000, seed).iter().enumerate().map(|(at, x)| 0.05 * x * (-(at as f32) / 600.0).exp()));
        samples
    };
    (0..).zip(gains).map(channel).collect()
}

/// The direct sound's ITD in microseconds, below about 1 kHz, and its ILD in decibels. Both are positive on the left.
fn interaural_differences(ears: &[Vec<f32>]) -> [f32; 2] {
    let mean = |samples: &[f32]| samples.windows(24).map(|window| window.iter().sum()).collect::<Vec<f32>>();
    let [left, right] = [0, 1].map(|ear| {
        let direct = ears[ear].iter().copied().chain(std::iter::repeat(0.0)).take(400);
        mean(&mean(&std::iter::repeat_n(0.0, 100).chain(direct).collect::<Vec<_>>()))
    });
    let product = |lag: &usize| left[50..].iter().zip(&right[*lag..]).map(|(a, b)| a * b).sum::<f32>();
    let lag = (0..100).max_by(|a, b| product(a).total_cmp(&product(b))).unwrap();
    [(lag as f32 - 50.0) * 1e6 / RATE as f32, left_minus_right(ears, RATE, 0.0, 0.003)]
}

#[test]
fn an_ambisonic_rooms_direct_sound_has_the_cues_of_its_direction() {
    let desk = Desk::new();
    desk.write("in.wav", &[vec![1.0]]);
    let directions = [(0.0, 0.0), (30.0, 0.0), (-60.0, 0.0), (135.0, 30.0)];
    for (azimuth, elevation) in directions {
        desk.write(&format!("fields/az{azimuth}_el{elevation}.wav"), &ambisonic_response(azimuth, elevation));
    }
    // The lone response is marked, and comes from none of those directions.
    let lone = ambisonic_response(-100.0, 20.0);
    let mut writer = AudioWriter::create_ambix(&desk.path("lone.wav"), RATE, 9, SampleFormat::Float).unwrap();
    writer.write(&lone.iter().map(Vec::as_slice).collect::<Vec<_>>()).unwrap();
    writer.finish().unwrap();

    for (azimuth, elevation) in directions {
        let cues = |room: &str| {
            let place = format!("--layout custom --set ch1_azimuth={azimuth} --set ch1_elevation={elevation}");
            desk.run(&format!("render in.wav out.wav {place} --room {room}"));
            interaural_differences(&desk.read("out.wav"))
        };
        let [itd, ild] = cues("anechoic");
        for room in ["fields --set room_ambisonics=ambix", "lone.wav"] {
            let found = cues(room);
            assert!(
                (found[0] - itd).abs() < 100.0 && (found[1] - ild).abs() < 3.5,
                "{room} at {azimuth}: {found:?}, not {itd} and {ild}"
            );
        }
    }
}

#[test]
fn every_convention_of_a_room_sounds_alike_and_four_unmarked_channels_are_true_stereo() {
    let desk = Desk::new();
    desk.write("in.wav", &[vec![1.0], vec![0.0]]);
    let field = ambisonic_response(40.0, 10.0);
    let root = 3f32.sqrt();
    let mut renders = Vec::new();
    for (convention, channels) in [
        ("ambix", [(0, 1.0), (1, 1.0), (2, 1.0), (3, 1.0)]),
        ("n3d", [(0, 1.0), (1, root), (2, root), (3, root)]),
        ("fuma", [(0, 0.5f32.sqrt()), (3, 1.0), (1, 1.0), (2, 1.0)]),
    ] {
        desk.write("b.wav", &channels.map(|(acn, gain)| field[acn].iter().map(|x| gain * x).collect()));
        desk.run(&format!("render in.wav out.wav --room b.wav --set room_ambisonics={convention}"));
        renders.push(desk.read("out.wav").concat());
    }
    for other in &renders[1..] {
        assert!(other.len() == renders[0].len() && other.iter().zip(&renders[0]).all(|(a, b)| (a - b).abs() < 1e-5));
    }
    desk.run("render in.wav out.wav --room b.wav --set trim=off --set normalize=off");
    assert!((desk.read("out.wav")[0][96] - 0.5f32.sqrt()).abs() < 1e-6);
}
