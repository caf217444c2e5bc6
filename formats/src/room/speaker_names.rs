//! Speakers known by name, and where they are taken to stand.

use auricle_dsp::{Direction, Speaker, Speaker::*};

/// Azimuth, elevation and spellings, the latter in lower case without separators.
#[rustfmt::skip]
const SPEAKERS: &[(Speaker, f32, f32, &str)] = &[
    (FrontLeft, 30.0, 0.0, "fl l left frontleft leftfront lf"),
    (FrontRight, -30.0, 0.0, "fr r right frontright rightfront rf"),
    (FrontCentre, 0.0, 0.0, "fc c centre center frontcentre frontcenter"),
    (Lfe, 0.0, 0.0, "lfe lfe1 lfe2 sub subwoofer"),
    (SideLeft, 90.0, 0.0, "sl ls lss sideleft leftside surroundleft leftsurround leftsidesurround"),
    (SideRight, -90.0, 0.0, "sr rs rss sideright rightside surroundright rightsurround rightsidesurround"),
    (BackLeft, 135.0, 0.0, "bl rl lb lrs lsr sbl backleft leftback rearleft leftrear leftrearsurround surroundbackleft"),
    (BackRight, -135.0, 0.0, "br rr rb rrs rsr sbr backright rightback rearright rightrear rightrearsurround surroundbackright"),
    (BackCentre, 180.0, 0.0, "bc cs backcentre backcenter rearcentre rearcenter"),
    (FrontLeftOfCentre, 15.0, 0.0, "flc lc"),
    (FrontRightOfCentre, -15.0, 0.0, "frc rc"),
    (WideLeft, 60.0, 0.0, "wl lw wideleft leftwide"),
    (WideRight, -60.0, 0.0, "wr rw wideright rightwide"),
    (TopCentre, 0.0, 90.0, "tc tpc topcentre topcenter"),
    (TopFrontLeft, 45.0, 30.0, "tfl tpfl ltf topfrontleft lefttopfront"),
    (TopFrontRight, -45.0, 30.0, "tfr tpfr rtf topfrontright righttopfront"),
    (TopFrontCentre, 0.0, 30.0, "tfc tpfc topfrontcentre topfrontcenter"),
    (TopSideLeft, 90.0, 45.0, "tsl tml ltm lts topsideleft topmiddleleft lefttopmiddle"),
    (TopSideRight, -90.0, 45.0, "tsr tmr rtm rts topsideright topmiddleright righttopmiddle"),
    (TopBackLeft, 135.0, 30.0, "tbl tpbl trl ltr ltb topbackleft toprearleft lefttoprear lefttopback"),
    (TopBackRight, -135.0, 30.0, "tbr tpbr trr rtr rtb topbackright toprearright righttoprear righttopback"),
    (TopBackCentre, 180.0, 30.0, "tbc tpbc topbackcentre topbackcenter"),
    (BottomFrontCentre, 0.0, -30.0, "bfc bottomfrontcentre bottomfrontcenter"),
    (BottomFrontLeft, 45.0, -30.0, "bfl bottomfrontleft"),
    (BottomFrontRight, -45.0, -30.0, "bfr bottomfrontright"),
];

/// The speaker with this name, which is in lower case and has no separators.
pub fn speaker_spelled(spelling: &str) -> Option<Speaker> {
    SPEAKERS.iter().find(|row| row.3.split(' ').any(|known| known == spelling)).map(|row| row.0)
}

/// The speaker named by some run of the words in a lower-case name: the longest, then the last.
pub(super) fn find(name: &str) -> Option<Speaker> {
    let words: Vec<&str> = (name.split(|c: char| !c.is_alphanumeric())).filter(|word| !word.is_empty()).collect();
    let runs = (1..=3).flat_map(|length| words.windows(length));
    runs.filter_map(|run| {
        let spelling = run.concat();
        Some((spelling.len(), speaker_spelled(&spelling)?))
    })
    .max_by_key(|&(length, _)| length)
    .map(|(_, speaker)| speaker)
}

/// Where `speaker` stands in a set of `all`. A lone surround pair stands where 5.1 has it.
pub(super) fn direction(speaker: Speaker, all: &[Speaker]) -> Direction {
    let has_any = |pair: [Speaker; 2]| pair.iter().any(|speaker| all.contains(speaker));
    let has_both_pairs = has_any([SideLeft, SideRight]) && has_any([BackLeft, BackRight]);
    let row = SPEAKERS.iter().find(|row| row.0 == speaker);
    let (azimuth, elevation) = row.map_or((0.0, 0.0), |row| (row.1, row.2));
    match speaker {
        SideLeft | SideRight | BackLeft | BackRight if !has_both_pairs => Direction::new(110f32.copysign(azimuth), 0.0),
        _ => Direction::new(azimuth, elevation),
    }
}
