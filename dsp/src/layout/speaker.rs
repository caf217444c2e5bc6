//! The speaker positions that files and hosts name.

/// A named position. They sort in the order of a WAV file's channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Speaker {
    FrontLeft,
    FrontRight,
    FrontCentre,
    Lfe,
    BackLeft,
    BackRight,
    FrontLeftOfCentre,
    FrontRightOfCentre,
    BackCentre,
    SideLeft,
    SideRight,
    TopCentre,
    TopFrontLeft,
    TopFrontCentre,
    TopFrontRight,
    TopBackLeft,
    TopBackCentre,
    TopBackRight,
    Lfe2,
    TopSideLeft,
    TopSideRight,
    BottomFrontCentre,
    BottomFrontLeft,
    BottomFrontRight,
    WideLeft,
    WideRight,
}
use Speaker::*;

/// Each position in sorted order, with its label and its angles outside any known layout.
const POSITIONS: [(Speaker, &str, f32, f32); 26] = [
    (FrontLeft, "L", 30.0, 0.0),
    (FrontRight, "R", -30.0, 0.0),
    (FrontCentre, "C", 0.0, 0.0),
    (Lfe, "LFE", 0.0, 0.0),
    (BackLeft, "Lb", 135.0, 0.0),
    (BackRight, "Rb", -135.0, 0.0),
    (FrontLeftOfCentre, "Lc", 15.0, 0.0),
    (FrontRightOfCentre, "Rc", -15.0, 0.0),
    (BackCentre, "Cb", 180.0, 0.0),
    (SideLeft, "Ls", 90.0, 0.0),
    (SideRight, "Rs", -90.0, 0.0),
    (TopCentre, "T", 0.0, 90.0),
    (TopFrontLeft, "Ltf", 45.0, 30.0),
    (TopFrontCentre, "Ctf", 0.0, 30.0),
    (TopFrontRight, "Rtf", -45.0, 30.0),
    (TopBackLeft, "Ltb", 135.0, 30.0),
    (TopBackCentre, "Ctb", 180.0, 30.0),
    (TopBackRight, "Rtb", -135.0, 30.0),
    (Lfe2, "LFE2", 0.0, 0.0),
    (TopSideLeft, "Lts", 90.0, 45.0),
    (TopSideRight, "Rts", -90.0, 45.0),
    (BottomFrontCentre, "Cf", 0.0, -30.0),
    (BottomFrontLeft, "Lf", 45.0, -30.0),
    (BottomFrontRight, "Rf", -45.0, -30.0),
    (WideLeft, "Lw", 60.0, 0.0),
    (WideRight, "Rw", -60.0, 0.0),
];

const WAV_MASK_BITS: usize = 18;

impl Speaker {
    /// The positions of an extensible WAV file's channel mask, in channel order.
    pub fn from_wav_mask(mask: u32) -> Vec<Self> {
        (0..WAV_MASK_BITS).filter(|bit| mask >> bit & 1 == 1).map(|bit| POSITIONS[bit].0).collect()
    }

    /// 0 unless all have a bit, and come in the order of their bits.
    pub(super) fn wav_mask(speakers: impl Iterator<Item = Self>) -> u32 {
        let add = |mask: u32, bit: usize| (bit < WAV_MASK_BITS && mask >> bit == 0).then(|| mask | 1 << bit);
        speakers.map(|speaker| speaker as usize).try_fold(0, add).unwrap_or(0)
    }

    pub(super) fn label(self) -> &'static str {
        POSITIONS[self as usize].1
    }

    pub(super) fn usual_angles(self) -> (f32, f32) {
        let (_, _, azimuth, elevation) = POSITIONS[self as usize];
        (azimuth, elevation)
    }

    pub(super) fn is_lfe(self) -> bool {
        matches!(self, Lfe | Lfe2)
    }
}
