//! What head trackers and ADM-OSC senders put in their packets.
//!
//! It is the plugin's, and no part of this crate's public interface.

use auricle_dsp::internal::TrackerKind;
use auricle_dsp::{Direction, MAX_CHANNELS, Orientation, Placement};
use rosc::{OscMessage, OscPacket, OscType};

/// Longer packets are no tracker's, and this bounds how deep bundles can nest.
pub const MAX_PACKET_BYTES: usize = 4096;

/// The port, addresses and signs that one kind of head tracker sends with.
#[derive(Debug, PartialEq)]
pub struct Protocol {
    pub kind: TrackerKind,
    pub port: u16,
    /// The start of its OSC addresses. opentrack sends plain numbers, and has none.
    prefix: Option<&'static str>,
    /// These factors turn its yaw, pitch and roll into left, up and right.
    signs: [f32; 3],
}

pub const PROTOCOLS: [Protocol; 5] = [
    Protocol { kind: TrackerKind::AdmOsc, port: 4001, prefix: Some("/adm/lis/"), signs: [1.0, 1.0, 1.0] },
    Protocol { kind: TrackerKind::Iem, port: 9000, prefix: Some("/SceneRotator/"), signs: [-1.0, 1.0, -1.0] },
    Protocol { kind: TrackerKind::SpartaBinauraliser, port: 9000, prefix: Some("/"), signs: [-1.0, 1.0, -1.0] },
    Protocol { kind: TrackerKind::SpartaAmbibin, port: 9000, prefix: Some("/"), signs: [1.0, -1.0, 1.0] },
    Protocol { kind: TrackerKind::Opentrack, port: 4242, prefix: None, signs: [-1.0, 1.0, -1.0] },
];

impl Protocol {
    /// The protocol that the `tracker` parameter names, unless that is `off`.
    pub fn of(kind: TrackerKind) -> Option<&'static Self> {
        PROTOCOLS.iter().find(|protocol| protocol.kind == kind)
    }
}

/// What a sender has said so far. Some send one value at a time.
#[derive(Clone, Default, PartialEq)]
pub struct Sender {
    pub head: Orientation,
    /// Each object's azimuth, elevation and depth, where it has sent them.
    pub objects: [[Option<f32>; 3]; MAX_CHANNELS],
    angles: [f32; 3],
    quaternion: [f32; 4],
}

impl Sender {
    /// Returns whether any of the packet was understood. The rest of it changes nothing.
    pub fn receive(&mut self, protocol: &Protocol, packet: &[u8]) -> bool {
        match protocol.prefix {
            _ if packet.len() > MAX_PACKET_BYTES => false,
            None => self.opentrack(protocol, packet).is_some(),
            Some(prefix) => {
                let decoded = std::panic::catch_unwind(|| rosc::decoder::decode_udp(packet).map(|(_, packet)| packet));
                decoded.is_ok_and(|decoded| decoded.is_ok_and(|packet| self.osc(protocol, prefix, &packet)))
            }
        }
    }

    /// An opentrack packet is six doubles: three distances in centimetres, then three angles.
    fn opentrack(&mut self, protocol: &Protocol, packet: &[u8]) -> Option<()> {
        let (&[_, _, _, yaw, pitch, roll], []) = packet.as_chunks() else { return None };
        let angles = [yaw, pitch, roll].map(|bytes| f64::from_le_bytes(bytes) as f32);
        // An OSC message can be as long, and its text would read as numbers near zero.
        let is_osc =
            packet.starts_with(b"/") && rosc::decoder::decode_udp(packet).is_ok() || packet.starts_with(b"#bundle");
        (!is_osc && angles.iter().all(is_sane)).then(|| self.turn(protocol, 0, &angles))
    }

    fn osc(&mut self, protocol: &Protocol, prefix: &str, packet: &OscPacket) -> bool {
        let OscMessage { addr, args } = match packet {
            OscPacket::Message(message) => message,
            OscPacket::Bundle(bundle) => {
                return bundle.content.iter().fold(false, |any, part| self.osc(protocol, prefix, part) | any);
            }
        };
        let number = |argument: &OscType| match *argument {
            OscType::Float(value) => Some(value),
            OscType::Double(value) => Some(value as f32),
            OscType::Int(value) => Some(value as f32),
            _ => None,
        };
        let Some(values) = args.iter().map(|argument| number(argument).filter(is_sane)).collect::<Option<Vec<f32>>>()
        else {
            return false;
        };
        match (
            addr.strip_prefix(prefix),
            addr.strip_prefix("/adm/obj/").filter(|_| protocol.kind == TrackerKind::AdmOsc),
        ) {
            (Some(name), _) => self.head(protocol, name, &values).is_some(),
            (_, Some(rest)) => self.object(rest, &values).is_some(),
            _ => false,
        }
    }

    fn head(&mut self, protocol: &Protocol, name: &str, values: &[f32]) -> Option<()> {
        let single = |names: &[&str]| names.iter().position(|known| *known == name).filter(|_| values.len() == 1);
        if let Some(first) = single(&["yaw", "pitch", "roll"]).or((name == "ypr" && values.len() == 3).then_some(0)) {
            self.turn(protocol, first, values);
            return Some(());
        }
        let is_whole = matches!(name, "quaternion" | "quaternions") && values.len() == 4;
        let (first, mut quaternion) = (single(&["qw", "qx", "qy", "qz"]).or(is_whole.then_some(0))?, self.quaternion);
        quaternion[first..][..values.len()].copy_from_slice(values);
        // Each part of the quaternion takes the sign of the angle about the same axis.
        let ([w, x, y, z], [yaw, pitch, roll]) = (quaternion, protocol.signs);
        (self.head, self.quaternion) = (Orientation::from_quaternion([w, roll * x, -pitch * y, yaw * z])?, quaternion);
        Some(())
    }

    fn turn(&mut self, protocol: &Protocol, first: usize, angles: &[f32]) {
        self.angles[first..][..angles.len()].copy_from_slice(angles);
        self.head = Orientation::from_angles(std::array::from_fn(|axis| protocol.signs[axis] * self.angles[axis]));
    }

    /// ADM's distance is 1 at the loudspeakers, which is the neutral depth.
    fn object(&mut self, address: &str, values: &[f32]) -> Option<()> {
        let (number, name) = address.split_once('/')?;
        let object = self.objects.get_mut(number.parse::<usize>().ok()?.checked_sub(1)?)?;
        let [azimuth, elevation, distance] = match (name, values) {
            ("azim", &[azimuth]) => [Some(azimuth), None, None],
            ("elev", &[elevation]) => [None, Some(elevation), None],
            ("dist", &[distance]) => [None, None, Some(distance)],
            ("aed", &[azimuth, elevation, distance]) => [azimuth, elevation, distance].map(Some),
            ("xyz", &[right, front, up]) => {
                let Direction { azimuth, elevation } = Direction::from_vector([front, -right, up]);
                [azimuth, elevation, right.hypot(front).hypot(up).min(1.0)].map(Some)
            }
            _ => return None,
        };
        let placed = [
            azimuth.map(|degrees| Direction::new(degrees, 0.0).azimuth),
            elevation,
            distance.map(|distance| distance * Placement::default().depth),
        ];
        *object = std::array::from_fn(|at| placed[at].or(object[at]));
        Some(())
    }
}

fn is_sane(value: &f32) -> bool {
    value.abs() <= 1e4
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(address: &str, values: &[f32]) -> OscPacket {
        OscPacket::Message(OscMessage {
            addr: address.into(),
            args: values.iter().copied().map(OscType::Float).collect(),
        })
    }

    fn bytes(packet: OscPacket) -> Vec<u8> {
        rosc::encoder::encode(&packet).unwrap()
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
        assert!(
            sender.head.angles().iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.01),
            "{:?}",
            sender.head.angles()
        );
    }

    #[test]
    fn each_presets_signs_give_left_up_and_right() {
        let ypr = |address| [bytes(message(address, &[30.0, 20.0, 10.0]))];
        assert_angles(heard(TrackerKind::AdmOsc, &ypr("/adm/lis/ypr")), [30.0, 20.0, 10.0]);
        assert_angles(heard(TrackerKind::Iem, &ypr("/SceneRotator/ypr")), [-30.0, 20.0, -10.0]);
        assert_angles(heard(TrackerKind::SpartaBinauraliser, &ypr("/ypr")), [-30.0, 20.0, -10.0]);
        assert_angles(heard(TrackerKind::SpartaAmbibin, &ypr("/ypr")), [30.0, -20.0, 10.0]);
        assert_angles(
            heard(TrackerKind::Opentrack, &[[1.0, 2.0, 3.0, 30.0, 20.0, 10f64].map(f64::to_le_bytes).concat()]),
            [-30.0, 20.0, -10.0],
        );
        let content = vec![message("/SceneRotator/roll", &[10.0]), message("/SceneRotator/yaw", &[30.0])];
        assert_angles(
            heard(TrackerKind::Iem, &[bytes(OscPacket::Bundle(rosc::OscBundle { timetag: (0, 1).into(), content }))]),
            [-30.0, 0.0, -10.0],
        );

        let (sine, cosine) = 15f32.to_radians().sin_cos();
        let quaternion =
            |parts: [f32; 4]| heard(TrackerKind::Iem, &[bytes(message("/SceneRotator/quaternions", &parts))]);
        assert_angles(quaternion([cosine, 0.0, 0.0, sine]), [-30.0, 0.0, 0.0]);
        assert_angles(quaternion([cosine, 0.0, sine, 0.0]), [0.0, 30.0, 0.0]);
        assert_angles(quaternion([2.0 * cosine, 2.0 * sine, 0.0, 0.0]), [0.0, 0.0, -30.0]);
    }

    #[test]
    fn objects_are_placed_by_angles_or_coordinates() {
        let packets = [
            message("/adm/obj/1/azim", &[270.0]),
            message("/adm/obj/1/dist", &[0.5]),
            message("/adm/obj/24/xyz", &[-1.0, 1.0, 0.0]),
        ];
        let objects = heard(TrackerKind::AdmOsc, &packets.map(bytes)).objects;
        assert_eq!((objects[0], objects[23]), ([Some(-90.0), None, Some(0.1)], [45.0, 0.0, 0.2].map(Some)));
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
        for (protocol, packet) in
            PROTOCOLS.iter().flat_map(|protocol| packets.iter().map(move |packet| (protocol, packet)))
        {
            let mut sender = Sender::default();
            assert!(
                !sender.receive(protocol, packet) && sender == Sender::default(),
                "{:?}: {packet:?}",
                protocol.kind
            );
        }
    }
}
