//! Head trackers and ADM-OSC senders. The audio thread only ever reads the newest values from atomics.

mod listener;

use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::SeqCst};

use auricle_dsp::internal::TrackerNetwork;
use auricle_dsp::{AUTO, MAX_CHANNELS, Orientation, Param, Settings};
use auricle_formats::tracker::{CONTROLS, Protocol, Sender};
use parking_lot::Mutex;

use self::listener::Subscription;
use crate::params::HostParams;

/// An angle is stored in this many bits, so that three fit one atomic.
const ANGLE_BITS: u32 = 21;
const STEPS_PER_DEGREE: f32 = (1 << ANGLE_BITS) as f32 / 360.0;
/// This value stands where the sender has not placed an object.
const UNSET: u32 = f32::NAN.to_bits();

/// What has come in for one instance.
pub(crate) struct Tracked {
    angles: AtomicU64,
    objects: [[AtomicU32; CONTROLS.len()]; MAX_CHANNELS],
    /// Counts the changes of `objects`.
    pub moves: AtomicU64,
    pub packets: AtomicU64,
    /// The audio thread never locks this.
    pub link: Mutex<Link>,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) enum Link {
    #[default]
    Off,
    Listening(SocketAddr),
    Failed(String),
}

/// Keeps an instance subscribed as its settings say. It belongs to the worker.
#[derive(Default)]
pub(crate) struct Tracking {
    subscription: Option<Subscription>,
    recentre: f32,
}

impl Default for Tracked {
    fn default() -> Self {
        let objects = std::array::from_fn(|_| [UNSET; CONTROLS.len()].map(AtomicU32::new));
        Self {
            angles: AtomicU64::new(0),
            objects,
            moves: AtomicU64::new(0),
            packets: AtomicU64::new(0),
            link: Mutex::default(),
        }
    }
}

impl Tracked {
    /// The tracker's orientation, with the axes inverted that these settings invert.
    pub fn head(&self, settings: &Settings) -> Orientation {
        let bits = self.angles.load(SeqCst);
        if bits == 0 {
            return Orientation::default();
        }
        let angle = |(axis, inversion): (u32, Param)| {
            let degrees = ((bits >> (axis * ANGLE_BITS)) % (1 << ANGLE_BITS)) as f32 / STEPS_PER_DEGREE;
            if settings.is_on(inversion) { -degrees } else { degrees }
        };
        Orientation::from_angles([(0, Param::INVERT_YAW), (1, Param::INVERT_PITCH), (2, Param::INVERT_ROLL)].map(angle))
    }

    fn placements(&self) -> impl Iterator<Item = (Param, &AtomicU32)> {
        let objects = self.objects.iter().enumerate();
        objects
            .flat_map(|(index, values)| CONTROLS.map(|control| Param::object(index, control)).into_iter().zip(values))
    }

    /// Puts the objects where the sender has placed them.
    pub fn place(&self, settings: &mut Settings) {
        let placed =
            self.placements().map(|(param, bits)| (param, bits.load(SeqCst))).filter(|placed| placed.1 != UNSET);
        placed.for_each(|(param, bits)| settings.set(param, f32::from_bits(bits)));
    }

    /// A control that is moved takes its object back, until the sender moves it again.
    pub fn yield_to(&self, before: &Settings, after: &Settings) {
        self.placements()
            .filter(|(param, _)| before.get(*param) != after.get(*param))
            .for_each(|(_, bits)| bits.store(UNSET, SeqCst));
    }

    fn hear(&self, head: Orientation, before: &Sender, after: &Sender) {
        let steps = head
            .angles()
            .map(|degrees| ((degrees * STEPS_PER_DEGREE).round() as i64).rem_euclid(1 << ANGLE_BITS) as u64);
        self.angles.store(steps[0] | steps[1] << ANGLE_BITS | steps[2] << (2 * ANGLE_BITS), SeqCst);
        if before.objects != after.objects {
            for ((before, after), placed) in before.objects.iter().zip(&after.objects).zip(&self.objects) {
                for ((before, after), bits) in before.controls().into_iter().zip(after.controls()).zip(placed) {
                    if before != after {
                        bits.store(after.map_or(UNSET, f32::to_bits), SeqCst);
                    }
                }
            }
            self.moves.fetch_add(1, SeqCst);
        }
    }

    fn forget(&self) {
        self.angles.store(0, SeqCst);
        self.objects.as_flattened().iter().for_each(|bits| bits.store(UNSET, SeqCst));
        self.moves.fetch_add(1, SeqCst);
    }
}

/// Whether the worker has to look at the change.
pub(crate) fn differs(before: &Settings, after: &Settings) -> bool {
    [Param::TRACKER, Param::TRACKER_PORT, Param::TRACKER_NETWORK, Param::RECENTRE]
        .into_iter()
        .any(|param| before.get(param) != after.get(param))
}

pub(crate) fn wanted(settings: &Settings) -> Option<(SocketAddr, &'static Protocol)> {
    let protocol = Protocol::of(settings.chosen())?;
    let port =
        Some(settings.get(Param::TRACKER_PORT)).filter(|&port| port != AUTO).map_or(protocol.port, |port| port as u16);
    let host = match settings.chosen() {
        TrackerNetwork::Loopback => Ipv4Addr::LOCALHOST,
        TrackerNetwork::Any => Ipv4Addr::UNSPECIFIED,
    };
    Some(((host, port).into(), protocol))
}

impl Tracking {
    /// Returns false while the port cannot be had, and should be tried again.
    pub fn follow(&mut self, params: &Arc<HostParams>, tracked: &Arc<Tracked>) -> bool {
        let settings = &params.sounding();
        let (wanted, recentre) = (wanted(settings), settings.get(Param::RECENTRE));
        let is_recentred = std::mem::replace(&mut self.recentre, recentre) != recentre;
        if self.subscription.as_ref().map(|held| (held.address, held.protocol)) == wanted {
            self.subscription.iter().filter(|_| is_recentred).for_each(Subscription::recentre);
        } else {
            self.subscription = None;
            tracked.forget();
        }
        let link = match (wanted, &self.subscription) {
            (None, _) => Link::Off,
            (Some((address, _)), Some(_)) => Link::Listening(address),
            (Some((address, protocol)), None) => match Subscription::new(address, protocol, params, tracked) {
                Ok(subscription) => Link::Listening(self.subscription.insert(subscription).address),
                Err(error) if error.kind() == ErrorKind::AddrInUse => Link::Failed(format!(
                    "port {} is taken by another program; close that, or choose another port",
                    address.port()
                )),
                Err(error) => {
                    Link::Failed(format!("port {} cannot be opened ({error}); choose another", address.port()))
                }
            },
        };
        let before = std::mem::replace(&mut *tracked.link.lock(), link.clone());
        match &link {
            Link::Failed(cause) if link != before => crate::status::log("warning", cause),
            _ => {}
        }
        !matches!(link, Link::Failed(_))
    }
}
