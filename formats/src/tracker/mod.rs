//! What head trackers and ADM-OSC senders put in their packets.
//!
//! It is the plugin's, and no part of this crate's public interface.

mod adm;
mod osc;

use auricle_dsp::internal::TrackerKind;
use auricle_dsp::{MAX_CHANNELS, Orientation, Settings};

pub use self::adm::{CONTROLS, Object};

/// No UDP datagram is longer.
pub const MAX_PACKET_BYTES: usize = 1 << 16;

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
    pub objects: [Object; MAX_CHANNELS],
    angles: [f32; 3],
    quaternion: [f32; 4],
}

impl Sender {
    /// Returns whether any of the packet was understood. The rest of it changes nothing.
    pub fn receive(&mut self, protocol: &Protocol, packet: &[u8]) -> bool {
        let Some(prefix) = protocol.prefix else { return self.opentrack(protocol, packet).is_some() };
        let mut is_understood = false;
        for message in osc::messages(packet) {
            if let Some(values) = osc::numbers(&message) {
                is_understood |= self.osc(protocol, prefix, &message.addr, &values);
            }
        }
        is_understood
    }

    /// The answer to the ADM-OSC queries in a packet, which are messages without arguments.
    pub fn reply(&self, protocol: &Protocol, packet: &[u8], playing: impl FnOnce() -> Settings) -> Option<Vec<u8>> {
        if protocol.kind != TrackerKind::AdmOsc {
            return None;
        }
        let queries = osc::messages(packet).into_iter().filter(|message| message.args.is_empty());
        let queries: Vec<String> = queries.map(|message| message.addr).collect();
        if queries.is_empty() {
            return None;
        }
        adm::reply(&queries, &self.objects, self.head.angles(), &playing())
    }

    /// An opentrack packet is six doubles: three distances in centimetres, then three angles.
    fn opentrack(&mut self, protocol: &Protocol, packet: &[u8]) -> Option<()> {
        let (&[_, _, _, yaw, pitch, roll], []) = packet.as_chunks() else { return None };
        let angles = [yaw, pitch, roll].map(|bytes| f64::from_le_bytes(bytes) as f32);
        // An OSC message can be as long, and its text would read as numbers near zero.
        let is_osc = packet.starts_with(b"#bundle") || !osc::messages(packet).is_empty();
        (!is_osc && angles.iter().all(is_sane)).then(|| self.turn(protocol, 0, &angles))
    }

    fn osc(&mut self, protocol: &Protocol, prefix: &str, address: &str, values: &[f32]) -> bool {
        let is_adm = protocol.kind == TrackerKind::AdmOsc;
        if is_adm
            && adm::names_orientation(address)
            && let Ok(angles) = <[f32; 3]>::try_from(values)
        {
            self.turn(protocol, 0, &angles.map(|degrees| degrees.clamp(-180.0, 180.0)));
            return true;
        }
        match address.strip_prefix(prefix) {
            Some(name) => values.iter().all(is_sane) && self.head(protocol, name, values).is_some(),
            None => is_adm && adm::set(&mut self.objects, address, values),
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
        let angles: [f32; 3] = std::array::from_fn(|axis| protocol.signs[axis] * self.angles[axis]);
        self.head = match protocol.kind {
            // SceneRotator's angles turn the scene, by roll, pitch and then yaw about fixed axes. The head undoes that.
            TrackerKind::Iem => Orientation::from_angles(angles.map(|degrees| -degrees)).inverse(),
            _ => Orientation::from_angles(angles),
        };
    }
}

fn is_sane(value: &f32) -> bool {
    value.abs() <= 1e4
}
