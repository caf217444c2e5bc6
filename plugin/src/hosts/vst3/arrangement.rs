//! VST3 speaker arrangements: a bit for each speaker, with channels in the order of the bits.

use auricle_dsp::Speaker;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{self, SpeakerArrangement};

/// The first eighteen bits mean what they do in a WAV file.
const WAV_BITS: SpeakerArrangement = (1 << 18) - 1;

const HIGHER_BITS: [(SpeakerArrangement, Speaker); 8] = [
    (Vst::kSpeakerLfe2, Speaker::Lfe2),
    (Vst::kSpeakerTsl, Speaker::TopSideLeft),
    (Vst::kSpeakerTsr, Speaker::TopSideRight),
    (Vst::kSpeakerBfl, Speaker::BottomFrontLeft),
    (Vst::kSpeakerBfc, Speaker::BottomFrontCentre),
    (Vst::kSpeakerBfr, Speaker::BottomFrontRight),
    (Vst::kSpeakerLw, Speaker::WideLeft),
    (Vst::kSpeakerRw, Speaker::WideRight),
];

/// The positions in channel order, or `None` if the arrangement only gives a channel count.
pub(super) fn speakers(arrangement: SpeakerArrangement) -> Option<Vec<Speaker>> {
    let count = arrangement.count_ones();
    // Hosts without surround layouts ask for n channels by setting the lowest n bits. Beyond
    // eight, no real layout looks like that.
    if count > 8 && arrangement.trailing_ones() == count {
        return None;
    }
    let mut speakers = Speaker::from_wav_mask((arrangement & WAV_BITS) as u32);
    let higher = HIGHER_BITS.iter().filter(|(bit, _)| arrangement & bit != 0);
    speakers.extend(higher.map(|&(_, speaker)| speaker));
    (speakers.len() == count as usize).then_some(speakers)
}

#[cfg(test)]
mod tests {
    use super::*;
    use Speaker::*;
    use Vst::SpeakerArr;

    #[test]
    fn named_layouts_keep_their_order() {
        let nine_one_six = [
            FrontLeft,
            FrontRight,
            FrontCentre,
            Lfe,
            BackLeft,
            BackRight,
            SideLeft,
            SideRight,
            TopFrontLeft,
            TopFrontRight,
            TopBackLeft,
            TopBackRight,
            TopSideLeft,
            TopSideRight,
            WideLeft,
            WideRight,
        ];
        assert_eq!(speakers(SpeakerArr::k91_6_W).unwrap(), nine_one_six);
        assert_eq!(speakers(SpeakerArr::k71_4).unwrap(), nine_one_six[..12]);
        assert_eq!(speakers(SpeakerArr::k51).unwrap(), nine_one_six[..6]);
        let bottom = [BottomFrontLeft, BottomFrontCentre, BottomFrontRight];
        assert_eq!(speakers(SpeakerArr::k222).unwrap()[21..], bottom);
    }

    #[test]
    fn other_arrangements_are_only_counted() {
        for arrangement in [SpeakerArr::kMono, SpeakerArr::kAmbi3rdOrderACN, 0xFFF] {
            assert_eq!(speakers(arrangement), None);
        }
    }
}
