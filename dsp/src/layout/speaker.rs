//! The speaker positions that files and hosts name.

/// A named position. They sort in the order of a WAV file's channels.
///
/// The angles given here hold outside any known layout; a layout has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Speaker {
    /// `L`, 30° to the left.
    FrontLeft,
    /// `R`, 30° to the right.
    FrontRight,
    /// `C`, straight ahead.
    FrontCentre,
    /// `LFE`, the low-frequency effects channel.
    Lfe,
    /// `Lb`, 135° to the left.
    BackLeft,
    /// `Rb`, 135° to the right.
    BackRight,
    /// `Lc`, 15° to the left.
    FrontLeftOfCentre,
    /// `Rc`, 15° to the right.
    FrontRightOfCentre,
    /// `Cb`, straight behind.
    BackCentre,
    /// `Ls`, 90° to the left.
    SideLeft,
    /// `Rs`, 90° to the right.
    SideRight,
    /// `T`, overhead.
    TopCentre,
    /// `Ltf`, 45° to the left and 30° up.
    TopFrontLeft,
    /// `Ctf`, straight ahead and 30° up.
    TopFrontCentre,
    /// `Rtf`, 45° to the right and 30° up.
    TopFrontRight,
    /// `Ltb`, 135° to the left and 30° up.
    TopBackLeft,
    /// `Ctb`, straight behind and 30° up.
    TopBackCentre,
    /// `Rtb`, 135° to the right and 30° up.
    TopBackRight,
    /// `LFE2`, a second low-frequency effects channel.
    Lfe2,
    /// `Lts`, 90° to the left and 45° up.
    TopSideLeft,
    /// `Rts`, 90° to the right and 45° up.
    TopSideRight,
    /// `Cf`, straight ahead and 30° down.
    BottomFrontCentre,
    /// `Lf`, 45° to the left and 30° down.
    BottomFrontLeft,
    /// `Rf`, 45° to the right and 30° down.
    BottomFrontRight,
    /// `Lw`, 60° to the left.
    WideLeft,
    /// `Rw`, 60° to the right.
    WideRight,
    /// `Lcb`, 165° to the left.
    BackLeftOfCentre,
    /// `Rcb`, 165° to the right.
    BackRightOfCentre,
    /// `Lfs`, 90° to the left and 30° down.
    BottomSideLeft,
    /// `Rfs`, 90° to the right and 30° down.
    BottomSideRight,
    /// `Lfb`, 135° to the left and 30° down.
    BottomBackLeft,
    /// `Cfb`, straight behind and 30° down.
    BottomBackCentre,
    /// `Rfb`, 135° to the right and 30° down.
    BottomBackRight,
}
use Speaker::*;

/// Each position in sorted order, with its label and its angles outside any known layout.
const POSITIONS: [(Speaker, &str, f32, f32); 33] = [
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
    (BackLeftOfCentre, "Lcb", 165.0, 0.0),
    (BackRightOfCentre, "Rcb", -165.0, 0.0),
    (BottomSideLeft, "Lfs", 90.0, -30.0),
    (BottomSideRight, "Rfs", -90.0, -30.0),
    (BottomBackLeft, "Lfb", 135.0, -30.0),
    (BottomBackCentre, "Cfb", 180.0, -30.0),
    (BottomBackRight, "Rfb", -135.0, -30.0),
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
