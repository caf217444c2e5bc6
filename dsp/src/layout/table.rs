//! The standard layouts and their channel orders. Angles follow ITU-R BS.2051.

use super::Speaker::{self, *};
use crate::params::choice::{ChannelOrder, Choice, ExtraLayout};

/// A position with its azimuth and elevation.
pub(super) type Placed = (Speaker, f32, f32);

pub(super) struct Layout {
    pub name: &'static str,
    /// Groups of speakers that, joined, give the `itu` order.
    groups: &'static [&'static [Placed]],
}

const STEREO: &[Placed] = &[(FrontLeft, 30.0, 0.0), (FrontRight, -30.0, 0.0)];
const CENTRE: &[Placed] = &[(FrontCentre, 0.0, 0.0)];
const LFE: &[Placed] = &[(Lfe, 0.0, 0.0)];
const SURROUNDS: &[Placed] = &[(SideLeft, 110.0, 0.0), (SideRight, -110.0, 0.0)];
const SIDES: &[Placed] = &[(SideLeft, 90.0, 0.0), (SideRight, -90.0, 0.0)];
const BACKS: &[Placed] = &[(BackLeft, 135.0, 0.0), (BackRight, -135.0, 0.0)];
const TOP_FRONT_OF_5: &[Placed] = &[(TopFrontLeft, 30.0, 30.0), (TopFrontRight, -30.0, 30.0)];
const TOP_BACK_OF_5: &[Placed] = &[(TopBackLeft, 110.0, 30.0), (TopBackRight, -110.0, 30.0)];
const TOP_FRONT: &[Placed] = &[(TopFrontLeft, 45.0, 30.0), (TopFrontRight, -45.0, 30.0)];
const TOP_SIDES: &[Placed] = &[(TopSideLeft, 90.0, 45.0), (TopSideRight, -90.0, 45.0)];
const TOP_BACK: &[Placed] = &[(TopBackLeft, 135.0, 30.0), (TopBackRight, -135.0, 30.0)];
const WIDES: &[Placed] = &[(WideLeft, 60.0, 0.0), (WideRight, -60.0, 0.0)];

/// Where two layouts have as many channels, the commoner one comes first.
pub(super) const LAYOUTS: &[Layout] = &[
    Layout { name: "mono", groups: &[CENTRE] },
    Layout { name: "stereo", groups: &[STEREO] },
    Layout { name: "5.1", groups: &[STEREO, CENTRE, LFE, SURROUNDS] },
    Layout { name: "7.1", groups: &[STEREO, CENTRE, LFE, SIDES, BACKS] },
    Layout { name: "5.1.2", groups: &[STEREO, CENTRE, LFE, SURROUNDS, TOP_FRONT_OF_5] },
    Layout { name: "5.1.4", groups: &[STEREO, CENTRE, LFE, SURROUNDS, TOP_FRONT_OF_5, TOP_BACK_OF_5] },
    Layout { name: "7.1.2", groups: &[STEREO, CENTRE, LFE, SIDES, BACKS, TOP_SIDES] },
    Layout { name: "7.1.4", groups: &[STEREO, CENTRE, LFE, SIDES, BACKS, TOP_FRONT, TOP_BACK] },
    Layout {
        name: "9.1.6",
        groups: &[
            STEREO,
            CENTRE,
            LFE,
            SIDES,
            BACKS,
            WIDES,
            &[(TopFrontLeft, 30.0, 45.0), (TopFrontRight, -30.0, 45.0)],
            TOP_SIDES,
            &[(TopBackLeft, 150.0, 45.0), (TopBackRight, -150.0, 45.0)],
        ],
    },
    Layout {
        name: "22.2",
        groups: &[
            &[(FrontLeft, 60.0, 0.0), (FrontRight, -60.0, 0.0)],
            CENTRE,
            LFE,
            BACKS,
            &[(FrontLeftOfCentre, 30.0, 0.0), (FrontRightOfCentre, -30.0, 0.0)],
            &[(BackCentre, 180.0, 0.0), (Lfe2, 0.0, 0.0)],
            SIDES,
            TOP_FRONT,
            &[(TopFrontCentre, 0.0, 30.0), (TopCentre, 0.0, 90.0)],
            TOP_BACK,
            &[(TopSideLeft, 90.0, 30.0), (TopSideRight, -90.0, 30.0), (TopBackCentre, 180.0, 30.0)],
            &[(BottomFrontCentre, 0.0, -30.0), (BottomFrontLeft, 45.0, -30.0), (BottomFrontRight, -45.0, -30.0)],
        ],
    },
    Layout { name: "3.0", groups: &[STEREO, CENTRE] },
    Layout { name: "quad", groups: &[STEREO, SURROUNDS] },
    Layout { name: "5.0", groups: &[STEREO, CENTRE, SURROUNDS] },
    Layout { name: "6.1", groups: &[STEREO, CENTRE, LFE, SURROUNDS, &[(BackCentre, 180.0, 0.0)]] },
    Layout { name: "7.0", groups: &[STEREO, CENTRE, SIDES, BACKS] },
    Layout { name: "5.0.4", groups: &[STEREO, CENTRE, SURROUNDS, TOP_FRONT_OF_5, TOP_BACK_OF_5] },
    Layout { name: "7.0.2", groups: &[STEREO, CENTRE, SIDES, BACKS, TOP_SIDES] },
    Layout { name: "7.0.4", groups: &[STEREO, CENTRE, SIDES, BACKS, TOP_FRONT, TOP_BACK] },
    Layout { name: "7.1.6", groups: &[STEREO, CENTRE, LFE, SIDES, BACKS, TOP_FRONT, TOP_SIDES, TOP_BACK] },
    Layout { name: "9.1.4", groups: &[STEREO, CENTRE, LFE, SIDES, BACKS, WIDES, TOP_FRONT, TOP_BACK] },
    // These have their heights elsewhere, and play only for a host that names them.
    Layout { name: "5.1.2", groups: &[STEREO, CENTRE, LFE, SURROUNDS, TOP_SIDES] },
    Layout { name: "7.1.2", groups: &[STEREO, CENTRE, LFE, SIDES, BACKS, TOP_FRONT] },
];

/// Other names that files and hosts give to a layout's speakers, in any layout or in just one.
const ALIASES: &[(Speaker, Speaker, Option<&str>)] = &[
    (BackLeft, SideLeft, None),
    (BackRight, SideRight, None),
    (TopFrontLeft, TopSideLeft, Some("7.1.2")),
    (TopFrontRight, TopSideRight, Some("7.1.2")),
    (TopSideLeft, TopFrontLeft, None),
    (TopSideRight, TopFrontRight, None),
    (FrontLeftOfCentre, WideLeft, Some("9.1.6")),
    (FrontRightOfCentre, WideRight, Some("9.1.6")),
];

impl Layout {
    pub fn named(name: &str) -> Option<&'static Self> {
        let name = if name == ExtraLayout::Lcr.name() { "3.0" } else { name };
        LAYOUTS.iter().find(|layout| layout.name == name)
    }

    pub fn channels(&self) -> usize {
        self.speakers().count()
    }

    pub fn in_order(&self, order: ChannelOrder) -> Vec<Placed> {
        let mut speakers: Vec<Placed> = self.speakers().collect();
        match order {
            ChannelOrder::Itu => {}
            ChannelOrder::Film => speakers.sort_by_key(|&(speaker, _, elevation)| match speaker {
                FrontLeft => 0,
                FrontCentre => 1,
                FrontRight => 2,
                SideLeft | SideRight => 3,
                BackLeft | BackRight => 4,
                Lfe => 5,
                _ if elevation == 0.0 => 6,
                _ => 7,
            }),
            ChannelOrder::Vst3 => speakers.sort_by_key(|&(speaker, ..)| match speaker {
                BottomFrontLeft => BottomFrontCentre,
                BottomFrontCentre => BottomFrontLeft,
                SideLeft if !self.has(BackLeft) => BackLeft,
                SideRight if !self.has(BackRight) => BackRight,
                other => other,
            }),
            ChannelOrder::Auto | ChannelOrder::Wav => speakers.sort_by_key(|&(speaker, ..)| speaker),
        }
        speakers
    }

    /// The speakers in the declared order, if `declared` names this layout's speakers and no others.
    pub fn as_declared(&self, declared: &[Speaker]) -> Option<Vec<Placed>> {
        let find = |wanted: Speaker| self.speakers().find(|&(speaker, ..)| speaker == wanted);
        let find_alias = |name: Speaker| {
            let &(_, alias, only) =
                ALIASES.iter().find(|(from, alias, _)| *from == name && !declared.contains(alias))?;
            if only.is_some_and(|layout| layout != self.name) {
                return None;
            }
            find(alias)
        };
        let placed: Vec<Placed> =
            declared.iter().map(|&name| find(name).or_else(|| find_alias(name))).collect::<Option<_>>()?;
        let complete = placed.len() == self.channels() && self.speakers().all(|speaker| placed.contains(&speaker));
        complete.then_some(placed)
    }

    /// Whether it has each of these speakers that is above ear height, under that very name.
    pub fn has_heights_of(&self, speakers: &[Speaker]) -> bool {
        speakers.iter().all(|&speaker| speaker.usual_angles().1 <= 0.0 || self.has(speaker))
    }

    fn has(&self, wanted: Speaker) -> bool {
        self.speakers().any(|(speaker, ..)| speaker == wanted)
    }

    fn speakers(&self) -> impl Iterator<Item = Placed> {
        self.groups.iter().flat_map(|group| group.iter().copied())
    }
}
