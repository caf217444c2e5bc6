//! The names that workstations give to the channels of a mix.

use auricle_dsp::Speaker::{self, *};

/// `Ls` and `Rs` are not here, because the other names decide where they stand.
const NAMES: [(Speaker, &str); 26] = [
    (FrontLeft, "l fl left"),
    (FrontRight, "r fr right"),
    (FrontCentre, "c fc centre center"),
    (Lfe, "lfe lf lfe1 sub"),
    (BackLeft, "lb bl lrs lsr rls"),
    (BackRight, "rb br rrs rsr"),
    (FrontLeftOfCentre, "lc flc"),
    (FrontRightOfCentre, "rc frc"),
    (BackCentre, "cs cb bc s"),
    (SideLeft, "sl lss lsd"),
    (SideRight, "sr rss rsd"),
    (TopCentre, "t tc ts"),
    (TopFrontLeft, "ltf tfl vhl lfh"),
    (TopFrontCentre, "ctf tfc vhc"),
    (TopFrontRight, "rtf tfr vhr rfh"),
    (TopBackLeft, "ltb ltr tbl trl lrh"),
    (TopBackCentre, "ctb ctr tbc trc"),
    (TopBackRight, "rtb rtr tbr trr rrh"),
    (Lfe2, "lfe2"),
    (TopSideLeft, "lts ltm tsl"),
    (TopSideRight, "rts rtm tsr"),
    (BottomFrontCentre, "bfc"),
    (BottomFrontLeft, "bfl"),
    (BottomFrontRight, "bfr"),
    (WideLeft, "lw wl"),
    (WideRight, "rw wr"),
];

/// `has_sides` says that other channels are named as the sides, which leaves the back to `Ls` and `Rs`.
pub(super) fn speaker(name: &str, has_sides: bool) -> Option<Speaker> {
    match (name.to_ascii_lowercase().as_str(), has_sides) {
        ("ls", false) => Some(SideLeft),
        ("rs", false) => Some(SideRight),
        ("ls", true) => Some(BackLeft),
        ("rs", true) => Some(BackRight),
        (name, _) => NAMES.iter().find(|(_, names)| names.split(' ').any(|known| known == name)).map(|entry| entry.0),
    }
}

/// The speakers, if each name is that of a different one.
pub(super) fn speakers(names: &[&str]) -> Option<Vec<Speaker>> {
    let has_sides = names.iter().any(|name| speaker(name, true) == Some(SideLeft));
    let mut speakers = Vec::new();
    for name in names {
        speakers.push(speaker(name, has_sides).filter(|speaker| !speakers.contains(speaker))?);
    }
    Some(speakers)
}

/// The speakers of a mask and those that usually follow them, with the latter in words.
///
/// A mask has no bits for the top sides and the wides, so workstations leave those channels out of it.
pub(super) fn complete_mask(mask: u32, channels: usize) -> Option<(Vec<Speaker>, &'static str)> {
    let mut speakers = Speaker::from_wav_mask(mask);
    let has_seven = speakers.contains(&SideLeft) && speakers.contains(&BackLeft);
    let has_heights = speakers.contains(&TopFrontLeft);
    let (rest, words): (&[Speaker], _) = match channels.checked_sub(speakers.len())? {
        2 if has_seven || has_heights => (&[TopSideLeft, TopSideRight], "the top sides"),
        4 if has_seven && has_heights => (&[TopSideLeft, TopSideRight, WideLeft, WideRight], "the top sides and wides"),
        4 if has_seven => (&[TopFrontLeft, TopFrontRight, TopBackLeft, TopBackRight], "the top front and back"),
        _ => return None,
    };
    speakers.extend(rest);
    Some((speakers, words))
}
