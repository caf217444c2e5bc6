//! The library as a program uses it.

use std::path::Path;

use auricle::{Bus, Equaliser, Error, Files, Input, Motion, Output, Player, Settings, Setup, Source};
use auricle_dsp::downmix::{PackedObject, Packer};
use auricle_formats::side_file::PendingSideFile;
use auricle_formats::{AudioReader, WavWriter};

const RATE: u32 = 48_000;

fn noise(frames: usize, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    std::iter::repeat_with(|| 0.2 * random.f32() - 0.1).take(frames).collect()
}

fn write(path: &Path, channels: &[Vec<f32>]) {
    let mut writer = WavWriter::create(path, RATE, channels.len()).unwrap();
    writer.write(&channels.iter().map(Vec::as_slice).collect::<Vec<_>>()).unwrap();
    writer.finish().unwrap();
}

fn read(path: &Path) -> Vec<Vec<f32>> {
    AudioReader::open(path).unwrap().read_to_end(1 << 20).unwrap()
}

fn settings(values: &[(&str, &str)]) -> Settings {
    let mut settings = Settings::default();
    for (id, text) in values {
        settings.set_text(id, text).unwrap();
    }
    settings
}

fn anechoic(input: Input, output: Output) -> Setup {
    Setup::resolve(input, output, settings(&[("room", "anechoic")]), &Files::default()).unwrap()
}

fn stereo() -> Input {
    Input::Speakers(Bus::counted(2))
}

#[test]
fn an_exact_render_of_any_length_is_the_convolution_with_the_rooms_files() {
    let folder = tempfile::tempdir().unwrap();
    let brir = [noise(300, 1), noise(300, 2)];
    write(&folder.path().join("FL.wav"), &brir);
    write(&folder.path().join("FR.wav"), &[noise(300, 3), noise(300, 4)]);
    let mut files = Files::default();
    files.room = Some(folder.path().into());
    let plain = settings(&[("tail", "exact"), ("normalize", "off"), ("trim", "off")]);
    let setup = Setup::resolve(stereo(), Output::Headphones, plain, &files).unwrap();
    // The longer lengths lie around the end of a batch.
    for frames in [1, 8000, 8191, 8192, 8193] {
        let left = noise(frames, 5);
        let ears = setup.render(&[&left[..], &[]], RATE).unwrap();
        for (ear, response) in ears.iter().zip(&brir) {
            assert!(ear.len() >= frames + response.len() - 1, "{frames}: the tail is cut");
            for (frame, sample) in ear.iter().enumerate().step_by(7) {
                let taps = response.iter().enumerate().take(frame + 1);
                let expected: f32 = taps.map(|(lag, tap)| tap * left.get(frame - lag).unwrap_or(&0.0)).sum();
                assert!((sample - expected).abs() < 1e-5, "{frames}: frame {frame}");
            }
        }
    }
}

#[test]
fn a_file_buffers_and_a_player_give_the_same_sound() {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["in.wav", "out.wav"].map(|name| folder.path().join(name));
    let audio = [noise(3000, 1), noise(3000, 2)];
    write(&input, &audio);
    let mut setup = anechoic(stereo(), Output::Headphones);
    setup.settings.set_text("head_turning", "off").unwrap();
    setup.render_file(Source::open(&input).unwrap(), &output).unwrap();
    let ears = setup.render(&audio, RATE).unwrap();
    assert!(read(&output) == ears);

    let [mut left, mut right] = [[0.0; 3000]; 2];
    Player::new(setup.build(RATE, 64).unwrap().0).process(&[&audio[0], &audio[1]], &mut left, &mut right);
    assert!(left.iter().any(|sample| sample.abs() > 0.01));
    assert!(left.iter().zip(&ears[0]).all(|(live, offline)| (live - offline).abs() < 1e-5));
}

#[test]
fn the_input_decides_the_route_whatever_the_mode_says() {
    let audio = [noise(500, 1), noise(500, 2)];
    for input in [stereo(), Input::Objects(vec![Motion::default(); 2])] {
        let mut setup = anechoic(input, Output::Headphones);
        let expected = setup.render(&audio, RATE).unwrap();
        setup.settings.set_text("output", "loudspeakers").unwrap();
        for mode in ["objects", "downmix"] {
            setup.settings.set_text("mode", mode).unwrap();
            assert!(setup.render(&audio, RATE).unwrap() == expected, "{mode}");
        }
    }
}

#[test]
fn a_delayed_downmix_comes_out_when_its_object_would() {
    let folder = tempfile::tempdir().unwrap();
    let [mix, side, output] = ["mix.wav", "mix.objects", "out.wav"].map(|name| folder.path().join(name));
    let stem = noise(RATE as usize, 1);
    let object = PackedObject::new("noise".into(), Motion::default(), [1.0, 0.0]).unwrap();
    let mut packer = Packer::new(vec![object], 1, RATE).unwrap();
    let delayed = [vec![0.0; 100], packer.add(&[&stem]).concat()].concat();
    write(&mix, &[delayed]);
    PendingSideFile::write(&packer.finish(), &side).unwrap().finish().unwrap();

    let source = Source::open_downmix(&mix, &side, None).unwrap();
    assert!(source.notes()[0].contains("100 frames late"));
    anechoic(source.input(&Settings::default()).unwrap(), Output::Headphones).render_file(source, &output).unwrap();
    let decoded = &read(&output)[0];
    let apart =
        &anechoic(Input::Objects(vec![Motion::default()]), Output::Headphones).render(&[stem], RATE).unwrap()[0];
    let likeness = |start: usize| decoded[start..].iter().zip(&apart[10_000..10_500]).map(|(a, b)| a * b).sum::<f32>();
    let best = (8500..11_500).max_by(|&a, &b| likeness(a).total_cmp(&likeness(b))).unwrap();
    assert!(best.abs_diff(10_000) <= 1, "{best}");
}

#[test]
fn loudspeakers_take_only_objects_and_no_equaliser() {
    let loudspeakers = || Output::Loudspeakers(Bus::counted(6));
    assert!(matches!(anechoic(stereo(), loudspeakers()).build(RATE, 64), Err(Error::HeadphonesOnly)));

    let mut setup = anechoic(Input::Objects(vec![Motion::default()]), loudspeakers());
    let feeds = setup.render(&[noise(500, 1)], RATE).unwrap();
    let sounding: Vec<bool> = feeds.iter().map(|feed| feed.iter().any(|sample| sample.abs() > 1e-3)).collect();
    assert_eq!(sounding, [false, false, true, false, false, false]);

    setup.equaliser = Some(Equaliser::default());
    assert!(matches!(setup.render(&[[0.0]], RATE), Err(Error::EqualiserOnLoudspeakers)));
    assert!(setup.build(RATE, 64).unwrap().1.warnings[0].contains("headphones only"));
}

#[test]
fn a_choice_of_file_needs_one_unless_a_named_room_overrides_it() {
    let resolve = |id, files: &Files| Setup::resolve(stereo(), Output::Headphones, settings(&[(id, "file")]), files);
    let mut files = Files::default();
    assert!(matches!(resolve("room", &files), Err(Error::NoRoomFile)));
    assert!(matches!(resolve("head", &files), Err(Error::NoHeadFile)));
    files.room = Some("Anechoic".into());
    let click = |setup: Setup| setup.render(&[[1.0], [0.0]], RATE).unwrap();
    assert!(click(resolve("room", &files).unwrap()) == click(anechoic(stereo(), Output::Headphones)));
}

#[test]
fn a_file_is_not_overwritten_or_misread_and_lost_channels_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["in.wav", "out.wav"].map(|name| folder.path().join(name));
    let audio = [noise(100, 1), noise(100, 2), vec![1e-5; 100], noise(100, 3)];
    write(&input, &audio);
    let open = || Source::open(&input).unwrap();
    let mut setup = anechoic(stereo(), Output::Headphones);
    let error = setup.render_file(open(), &output).unwrap_err().to_string();
    assert!(error.contains("in.wav") && error.contains("takes 2") && !output.exists(), "{error}");

    setup.settings.set_text("layout", "stereo").unwrap();
    setup.input = open().input(&setup.settings).unwrap();
    assert!(setup.render_file(open(), &input).unwrap_err().to_string().contains("overwritten"));
    assert!(read(&input) == audio);
    let warnings = setup.render_file(open(), &output).unwrap().warnings;
    assert!(warnings.iter().any(|warning| warning.contains("channel 4 carries")), "{warnings:?}");
}
