//! Who takes part.

use super::in_process::Signal;
use super::scene::{self, Scene};
use super::{Case, Setup, afir, auricle, fft_convolver, iem, openal, panners, zita};
use anyhow::{Result, bail};

pub(super) const DEFAULT_NAMES: &str = "zita,fft-convolver,afir,shared,exact,bank";
const OTHER_NAMES: &str = "time,captured,shared-stereo,shared-decaying,shared-silent,shared-varying,shared-cold,exact-cold,studio,turning,openal,objects,wide-objects,downmix,iem,ambisonics,ambisonics-turning,ambisonics-studio,hall-objects,panners,silent-panners";

type Setups = fn(&Case) -> Result<Vec<Setup>>;

pub(super) enum Contender {
    Peer(String, Setups),
    Auricle {
        name: String,
        settings: Vec<(&'static str, String)>,
        signal: Signal,
    },
    Scene(String, Scene),
    Panners {
        name: String,
        count: usize,
        signal: Signal,
    },
    OpenAl {
        name: String,
        count: usize,
    },
    /// Another contender in a case of its own, so that the two cases take turns.
    Varied {
        name: String,
        contender: Box<Contender>,
        variation: Variation,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Variation {
    /// The case's room and the duration of its block, at twice its rate.
    Doubled,
    Block(usize),
}

impl Variation {
    /// Takes `-doubled` or `@BLOCK` off a contender's name.
    fn split(name: &str) -> Option<(&str, Self)> {
        let block = || name.split_once('@').and_then(|(plain, block)| Some((plain, Self::Block(block.parse().ok()?))));
        name.strip_suffix("-doubled").map(|plain| (plain, Self::Doubled)).or_else(block)
    }
}

impl Contender {
    /// An FDN form contends once for each T60, and objects once for each of their `counts`.
    pub(super) fn named(name: &str, t60s: &[String], counts: &[usize]) -> Result<Vec<Self>> {
        if let Some((plain, variation)) = Variation::split(name) {
            let varied = |contender: Self| {
                let name = contender.name() + &name[plain.len()..];
                Self::Varied { name, contender: Box::new(contender), variation }
            };
            return Ok(Self::named(plain, t60s, counts)?.into_iter().map(varied).collect());
        }
        let convolved =
            |tail: &str, signal| Self::Auricle { name: name.into(), settings: vec![("tail", tail.into())], signal };
        let fdn = |t60: &String| {
            let values =
                [("tail", "fdn"), ("fdn_source", "manual"), ("fdn_kind", name), ("t60_low", t60), ("t60_high", t60)];
            let name = if t60s.len() > 1 { format!("{name} at {t60} s") } else { name.into() };
            Self::Auricle { name, settings: values.map(|(id, value)| (id, value.into())).into(), signal: Signal::Noise }
        };
        let crowds = |scene: &dyn Fn(usize) -> Scene| {
            counts.iter().map(|&count| Self::Scene(format!("{count} {name}"), scene(count))).collect()
        };
        let panners = |signal| {
            counts.iter().map(|&count| Self::Panners { name: format!("{count} {name}"), count, signal }).collect()
        };
        let field = |room, turns| Self::Scene(name.into(), Scene::Ambisonics { room, turns });
        Ok(vec![match name {
            "studio" => Self::Scene(name.into(), Scene::Speakers),
            "openal" => {
                return Ok(counts
                    .iter()
                    .map(|&count| Self::OpenAl { name: format!("{count} {name}"), count })
                    .collect());
            }
            "turning" => Self::Scene(name.into(), Scene::Turning),
            "objects" => return Ok(crowds(&|count| Scene::Objects { count, width: 0.0, room: "studio" })),
            "hall-objects" => return Ok(crowds(&|count| Scene::Objects { count, width: 0.0, room: "hall" })),
            "panners" => return Ok(panners(Signal::Noise)),
            "silent-panners" => return Ok(panners(Signal::Silence)),
            "downmix" => return Ok(crowds(&|count| Scene::Downmix { count })),
            "wide-objects" => return Ok(crowds(&|count| Scene::Objects { count, width: 1.0, room: "studio" })),
            "ambisonics" => field("anechoic", false),
            "ambisonics-turning" => field("anechoic", true),
            "ambisonics-studio" => field("studio", false),
            "iem" => Self::Peer(name.into(), iem::setups),
            "zita" => Self::Peer(name.into(), zita::setups),
            "fft-convolver" => Self::Peer(name.into(), fft_convolver::setups),
            "afir" => Self::Peer(name.into(), afir::setups),
            "shared" | "exact" => convolved(name, Signal::Noise),
            "shared-stereo" => convolved("shared", Signal::FirstPair),
            "shared-decaying" => convolved("shared", Signal::Clicks),
            "shared-silent" => convolved("shared", Signal::Silence),
            "shared-varying" => convolved("shared", Signal::VaryingBlocks),
            "shared-cold" => convolved("shared", Signal::ColdCaches),
            "exact-cold" => convolved("exact", Signal::ColdCaches),
            "bank" | "time" | "captured" => return Ok(t60s.iter().map(fdn).collect()),
            _ => bail!("no contender `{name}`: choose from {DEFAULT_NAMES},{OTHER_NAMES}"),
        }])
    }

    pub(super) fn name(&self) -> String {
        let (Self::Peer(name, _)
        | Self::Scene(name, _)
        | Self::Auricle { name, .. }
        | Self::Panners { name, .. }
        | Self::OpenAl { name, .. }
        | Self::Varied { name, .. }) = self;
        name.clone()
    }

    /// Whether it is another maker's.
    pub(super) fn is_peer(&self) -> bool {
        match self {
            Self::Varied { contender, .. } => contender.is_peer(),
            _ => matches!(self, Self::Peer(..) | Self::OpenAl { .. }),
        }
    }

    /// Auricle plays the room of the case `measured`.
    pub(super) fn setups(&self, case: &Case, measured: &Case) -> Result<Vec<Setup>> {
        match self {
            Self::Peer(_, setups) => setups(case),
            Self::Scene(_, scene) => Ok(vec![scene::setup(case, *scene)?]),
            Self::Panners { count, signal, .. } => Ok(vec![panners::setup(case, *count, *signal)?]),
            Self::Auricle { settings, signal, .. } => Ok(vec![auricle::setup(case, measured, settings, *signal)?]),
            Self::OpenAl { count, .. } => Ok(vec![openal::setup(case, *count)?]),
            Self::Varied { contender, variation, .. } => {
                let varied = match *variation {
                    Variation::Doubled => case.with(2 * case.block, 2 * case.rate)?,
                    Variation::Block(block) => case.with(block, case.rate)?,
                };
                contender.setups(&varied, measured)
            }
        }
    }
}
