//! What head trackers and ADM-OSC senders put in their packets.

use auricle_dsp::internal::TrackerKind;
use auricle_dsp::{Orientation, Settings};
use auricle_formats::tracker::{PROTOCOLS, Protocol, Sender};
use rosc::{OscBundle, OscMessage, OscPacket, OscType};

fn message(address: &str, values: &[f32]) -> OscPacket {
    OscPacket::Message(OscMessage { addr: address.into(), args: values.iter().copied().map(OscType::Float).collect() })
}

fn bytes(packet: OscPacket) -> Vec<u8> {
    rosc::encoder::encode(&packet).unwrap()
}

fn bundle(content: Vec<OscPacket>) -> OscPacket {
    OscPacket::Bundle(OscBundle { timetag: (0, 1).into(), content })
}

fn adm(messages: &[(&str, &[f32])]) -> Sender {
    let packets: Vec<Vec<u8>> = messages.iter().map(|(address, values)| bytes(message(address, values))).collect();
    heard(TrackerKind::AdmOsc, &packets)
}

/// Azimuth, elevation, depth, width, gain and mute, to three places. A dash is one that was not set.
fn controls(sender: &Sender, number: usize) -> String {
    let shown = |value: Option<f32>| value.map_or("-".into(), |value| ((value * 1e3).round() / 1e3 + 0.0).to_string());
    sender.objects[number - 1].controls().map(shown).join(" ")
}

fn heard(kind: TrackerKind, packets: &[Vec<u8>]) -> Sender {
    let mut sender = Sender::default();
    for packet in packets {
        assert!(sender.receive(Protocol::of(kind).unwrap(), packet), "{kind:?}");
    }
    sender
}

#[track_caller]
fn assert_angles(sender: Sender, wanted: [f32; 3]) {
    assert!(sender.head.angles().iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.01), "{:?}", sender.head.angles());
}

#[test]
fn each_presets_signs_give_left_up_and_right() {
    let ypr = |address| [bytes(message(address, &[30.0, 20.0, 10.0]))];
    assert_angles(heard(TrackerKind::AdmOsc, &ypr("/adm/lis/ypr")), [30.0, 20.0, 10.0]);
    for (name, wanted) in [("yaw", [-30.0, 0.0, 0.0]), ("pitch", [0.0, 30.0, 0.0]), ("roll", [0.0, 0.0, -30.0])] {
        assert_angles(heard(TrackerKind::Iem, &[bytes(message(&format!("/SceneRotator/{name}"), &[30.0]))]), wanted);
    }
    assert_angles(heard(TrackerKind::SpartaBinauraliser, &ypr("/ypr")), [-30.0, 20.0, -10.0]);
    assert_angles(heard(TrackerKind::SpartaAmbibin, &ypr("/ypr")), [30.0, -20.0, 10.0]);
    assert_angles(
        heard(TrackerKind::Opentrack, &[[1.0, 2.0, 3.0, 30.0, 20.0, 10f64].map(f64::to_le_bytes).concat()]),
        [-30.0, 20.0, -10.0],
    );
    let content = vec![message("/roll", &[10.0]), message("/yaw", &[30.0])];
    assert_angles(heard(TrackerKind::SpartaBinauraliser, &[bytes(bundle(content))]), [-30.0, 0.0, -10.0]);

    let (sine, cosine) = 15f32.to_radians().sin_cos();
    let quaternion = |parts: [f32; 4]| heard(TrackerKind::Iem, &[bytes(message("/SceneRotator/quaternions", &parts))]);
    assert_angles(quaternion([cosine, 0.0, 0.0, sine]), [-30.0, 0.0, 0.0]);
    assert_angles(quaternion([cosine, 0.0, sine, 0.0]), [0.0, 30.0, 0.0]);
    assert_angles(quaternion([2.0 * cosine, 2.0 * sine, 0.0, 0.0]), [0.0, 0.0, -30.0]);
}

#[test]
fn iems_angles_roll_pitch_and_then_yaw_the_scene() {
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..200 {
        let angles = [0; 3].map(|_| 360.0 * random.f32() - 180.0);
        // A source on each axis is turned about the fixed front, left and up axes, each by the right-hand rule.
        let [front, left, up] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0f32]].map(|mut source| {
            for (degrees, [from, to]) in angles.into_iter().rev().zip([[1, 2], [2, 0], [0, 1]]) {
                let (sine, cosine) = degrees.to_radians().sin_cos();
                (source[from], source[to]) =
                    (cosine * source[from] - sine * source[to], sine * source[from] + cosine * source[to]);
            }
            source
        });
        // The head's own axes, as the room sees them, are the rows of that matrix.
        let wanted = [left[0].atan2(front[0]), up[0].asin(), up[1].atan2(up[2])].map(f32::to_degrees);
        let head = heard(TrackerKind::Iem, &[bytes(message("/SceneRotator/ypr", &angles))]).head;
        let error = head.inverse().then(Orientation::from_angles(wanted)).angles();
        assert!(error.iter().all(|degrees| degrees.abs() < 0.05), "{angles:?}: {error:?}");
    }
}

#[test]
fn objects_are_placed_by_angles_or_coordinates_a_part_at_a_time() {
    let placed = |messages: &[(&str, &[f32])]| controls(&adm(messages), 24);
    assert_eq!(placed(&[("/adm/obj/24/azim", &[-90.0]), ("/adm/obj/24/dist", &[0.5])]), "-90 - 0.1 - - -");
    assert_eq!(placed(&[("/adm/obj/24/xyz", &[-1.0, 1.0, 0.0])]), "45 0 0.2 - - -");
    assert_eq!(placed(&[("/adm/obj/24/x", &[0.3]), ("/adm/obj/24/y", &[-0.4])]), "-143.13 0 0.1 - - -");
    assert_eq!(placed(&[("/adm/obj/24/z", &[0.3]), ("/adm/obj/24/xy", &[-0.4, 0.0])]), "90 36.87 0.1 - - -");
    assert_eq!(placed(&[("/adm/obj/24/aed", &[90.0, 0.0, 0.4]), ("/adm/obj/24/y", &[0.3])]), "53.13 0 0.1 - - -");
    assert_eq!(placed(&[("/adm/obj/24/x", &[1.0]), ("/adm/obj/24/x", &[0.0])]), "-90 0 0 - - -");
}

#[test]
fn gain_is_linear_and_silent_at_zero_whatever_the_mute_says() {
    let (gain, mute) = ("/adm/obj/1/gain", "/adm/obj/1/mute");
    assert_eq!(controls(&adm(&[(gain, &[0.1]), ("/adm/obj/1/w", &[0.25])]), 1), "- - - 0.25 -20 -");
    assert_eq!(controls(&adm(&[(gain, &[0.0]), (mute, &[0.0])]), 1), "- - - - -60 1");
    assert_eq!(controls(&adm(&[(gain, &[0.0]), (gain, &[1.0])]), 1), "- - - - 0 -");
    for (argument, wanted) in [(OscType::Int(1), '1'), (OscType::Int(0), '0'), (OscType::Bool(true), '1')] {
        let packet = bytes(OscPacket::Message(OscMessage { addr: mute.into(), args: vec![argument] }));
        assert!(controls(&heard(TrackerKind::AdmOsc, &[packet]), 1).ends_with(wanted));
    }
}

#[test]
fn values_out_of_range_are_clamped() {
    let sender = adm(&[
        ("/adm/obj/1/aed", &[270.0, -1e9, 3.0]),
        ("/adm/obj/1/{w,gain,mute}", &[50.0]),
        ("/adm/obj/2/xyz", &[-7.0, 1.0, 0.0]),
        ("/adm/obj/2/{w,gain,dist}", &[-1.0]),
        ("/adm/lis/ypr", &[0.0, 0.0, 1e9]),
    ]);
    assert_eq!([controls(&sender, 1), controls(&sender, 2)], ["180 -90 0.2 1 12 1", "45 0 0 0 -60 1"]);
    assert!(sender.head.angles()[2].abs() > 179.99);
}

#[test]
fn a_pattern_sets_every_object_that_it_matches() {
    let matched = |pattern: &str| {
        let mut sender = Sender::default();
        sender.receive(Protocol::of(TrackerKind::AdmOsc).unwrap(), &bytes(message(pattern, &[0.5])));
        (1..=24).filter(|number| sender.objects[number - 1].controls()[3].is_some()).collect::<Vec<usize>>()
    };
    for (pattern, wanted) in [
        ("/adm/obj/*/w", (1..=24).collect()),
        ("/adm/obj/?/w", (1..=9).collect()),
        ("/adm/obj/2*/w", vec![2, 20, 21, 22, 23, 24]),
        ("/adm/obj/*1/w", vec![1, 11, 21]),
        ("/adm/obj/[2-47]/w", vec![2, 3, 4, 7]),
        ("/adm/obj/2[!1-3]/w", vec![20, 24]),
        ("/adm/obj/{1,12,30}/w", vec![1, 12]),
        ("/*/o?j/5/[u-w]", vec![5]),
        ("/adm/*/w", vec![]),
        ("/adm/obj/[1/w", vec![]),
        ("/adm/obj/{1/w", vec![]),
    ] {
        assert_eq!(matched(pattern), wanted, "{pattern}");
    }
    assert_angles(adm(&[("/adm/*/y?r", &[30.0, 20.0, 10.0])]), [30.0, 20.0, 10.0]);
}

#[test]
fn a_bundle_may_fill_a_datagram_and_is_read_in_order_however_it_nests() {
    let mut content = vec![message("/adm/obj/1/azim", &[1.0]); 2330];
    content.extend([bundle(vec![message("/adm/obj/1/aed", &[2.0, 2.0, 1.0])]), message("/adm/obj/1/elev", &[3.0])]);
    let full = bytes(bundle(content));
    assert!((65_000..=65_507).contains(&full.len()));
    assert_eq!(controls(&heard(TrackerKind::AdmOsc, &[full]), 1), "2 3 0.2 - - -");

    let header = bytes(bundle(Vec::new()));
    let mut nested = bytes(message("/adm/obj/1/azim", &[4.0]));
    while nested.len() < 65_000 {
        nested = [&header, &(nested.len() as u32).to_be_bytes()[..], &nested].concat();
    }
    assert_eq!(controls(&heard(TrackerKind::AdmOsc, &[nested]), 1), "4 - - - - -");
}

#[test]
fn a_query_is_answered_with_what_plays() {
    let sender = adm(&[("/adm/obj/4/xyz", &[-1.0, 1.0, 0.0]), ("/adm/obj/5/w", &[0.5])]);
    let mut playing = Settings::default();
    for (id, text) in [("obj4_azimuth", "45"), ("obj5_width", "0.25"), ("obj5_gain", "-20"), ("obj5_mute", "on")] {
        playing.set_text(id, text).unwrap();
    }
    let ask = |kind, query| {
        let reply = sender.reply(Protocol::of(kind).unwrap(), &bytes(query), || playing.clone())?;
        Some(rosc::decoder::decode_udp(&reply).unwrap().1)
    };
    for (address, values) in [
        ("/adm/obj/4/xyz", &[-1.0, 1.0, 0.0][..]),
        ("/adm/obj/5/w", &[0.25]),
        ("/adm/obj/5/gain", &[0.1]),
        ("/adm/obj/6/xy", &[0.0, 1.0]),
        ("/adm/lis/ypr", &[0.0; 3]),
    ] {
        assert_eq!(ask(TrackerKind::AdmOsc, message(address, &[])), Some(message(address, values)));
        assert_eq!(ask(TrackerKind::AdmOsc, message(address, values)), None);
        assert_eq!(ask(TrackerKind::Iem, message(address, &[])), None);
    }
    let mute = |number, state| {
        OscPacket::Message(OscMessage { addr: format!("/adm/obj/{number}/mute"), args: vec![OscType::Int(state)] })
    };
    let repeated = bundle(vec![message("/adm/obj/[45]/mute", &[]); 100]);
    assert_eq!(ask(TrackerKind::AdmOsc, repeated), Some(bundle(vec![mute(4, 0), mute(5, 1)])));
}

#[test]
fn malformed_packets_change_nothing() {
    let (good, mut random) = (bytes(message("/adm/lis/ypr", &[30.0, 20.0, 10.0])), fastrand::Rng::with_seed(10));
    let mut packets: Vec<Vec<u8>> = (0..good.len()).map(|length| good[..length].to_vec()).collect();
    packets.extend((0..2000).map(|_| (0..random.usize(49..200)).map(|_| random.u8(..)).collect()));
    let faulty: [(&str, &[f32]); 6] = [
        ("/adm/lis/ypr", &[1.0, f32::NAN, 0.0]),
        ("/ypr", &[1.0, 2.0]),
        ("/SceneRotator/quaternions", &[0.0; 4]),
        ("/adm/obj/0/azim", &[1.0]),
        ("/adm/obj/25/azim", &[1.0]),
        ("/yaw", &[1e30]),
    ];
    packets.extend(faulty.map(|(address, values)| bytes(message(address, values))));
    packets.push([f64::NAN; 6].map(f64::to_le_bytes).concat());
    for (protocol, packet) in PROTOCOLS.iter().flat_map(|protocol| packets.iter().map(move |packet| (protocol, packet)))
    {
        let mut sender = Sender::default();
        assert!(!sender.receive(protocol, packet) && sender == Sender::default(), "{:?}: {packet:?}", protocol.kind);
    }
}
