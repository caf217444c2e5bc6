//! The rows. Ids and the names of choices are permanent.

use super::{AUTO, Kind, Param};

/// When a change takes effect.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effect {
    /// The running engine glides to the new value.
    Live,
    /// A new engine must be prepared.
    Rebuild,
    /// A manual FDN curve: live, unless the network's response has been captured.
    Curve,
}
use Effect::{Curve, Live, Rebuild};

pub(super) struct Row {
    pub id: &'static str,
    pub name: &'static str,
    pub group: &'static str,
    pub unit: &'static str,
    pub kind: Kind,
    pub default: f32,
    pub effect: Effect,
    pub help: &'static str,
}

const OFF: f32 = 0.0;
const ON: f32 = 1.0;
const FIRST: f32 = 0.0;

const fn linear(min: f32, max: f32, step: f32) -> Kind {
    Kind::Number { min, max, step, log: false, auto: false }
}

const fn log(min: f32, max: f32, step: f32) -> Kind {
    Kind::Number { min, max, step, log: true, auto: false }
}

const fn angle_or_auto(limit: f32) -> Kind {
    Kind::Number { min: -limit, max: limit, step: 0.1, log: false, auto: true }
}

macro_rules! rows {
    ($($group:literal: $id:literal, $name:literal, $kind:expr, $unit:literal, $default:expr, $effect:expr, $help:literal;)*) => {
        &[$(Row { id: $id, name: $name, group: $group, unit: $unit, kind: $kind, default: $default, effect: $effect, help: $help }),*]
    };
}

/// Defines `ROWS` and, for each row, the constant of [`Param`] that points at it.
macro_rules! table {
    ($($group:literal { $($constant:ident: $id:literal, $name:literal, $kind:expr, $unit:literal, $default:expr, $effect:expr, $help:literal;)* })*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($($constant,)*)* }

        impl Param {
            $($(#[doc = $help] pub const $constant: Self = Self(Position::$constant as usize);)*)*
        }

        pub(super) const ROWS: &[Row] = rows! { $($($group: $id, $name, $kind, $unit, $default, $effect, $help;)*)* };
    };
}

table! {
    "Mode" {
        MODE: "mode", "Mode", Kind::Choice(&["speakers", "objects", "downmix"]), "", FIRST, Rebuild,
            "What the input channels are: feeds for loudspeakers, objects to place and move, or a downmix whose objects a side file describes.";
        OUTPUT: "output", "Objects to", Kind::Choice(&["headphones", "loudspeakers"]), "", FIRST, Rebuild,
            "Where objects are played: on headphones, through the room, or on the loudspeakers of the layout.";
        WIDTH_LAW: "width_law", "Width law", Kind::Choice(&["power", "amplitude"]), "", FIRST, Live,
            "Whether a wide object keeps its loudness, or its copies' amplitudes add up to one, which costs up to 7 dB.";
        REVERB_TIME: "reverb_time", "Reverb time", log(0.2, 10.0, 0.01), "s", 1.5, Live,
            "The decay time, up to 1 kHz, of the reverb that objects are sent to.";
        PARAMETRIC: "parametric", "Downmix method", Kind::Choice(&["covariance", "rotate", "predict", "dry"]), "", FIRST, Live,
            "How the ears are made from a downmix. Covariance matches their levels and coherence on any downmix; dry uses no decorrelator.";
        START_OFFSET: "start_offset", "Downmix start", linear(-10.0, 7200.0, 0.01), "s", 0.0, Live,
            "The time on the host's timeline at which the downmix begins.";
    }
    "Speakers" {
        LAYOUT: "layout", "Layout",
            Kind::Choice(&["auto", "mono", "stereo", "5.1", "5.1.2", "5.1.4", "7.1", "7.1.2", "7.1.4", "9.1.6", "22.2", "13+5+2", "custom"]),
            "", FIRST, Rebuild,
            "The loudspeakers that the channels feed, or that objects are panned to. Auto follows the file or the host. Custom makes every channel a speaker, on an even ring until you set its angles.";
        ORDER: "order", "Channel order", Kind::Choice(&["auto", "wav", "itu", "film", "vst3"]), "", FIRST, Rebuild,
            "The order of the layout's channels. Auto follows the file or the host, and is wav where they do not say.";
        DISTANCE_ROLLOFF: "distance_rolloff", "Distance roll-off", linear(0.0, 1.0, 0.01), "", 0.0, Rebuild,
            "How a channel's own distance changes its direct sound: not at all at 0, as with levelled monitors, and by 6 dB per doubling at 1. Its tail takes up the rest.";
        LFE_GAIN: "lfe_gain", "LFE gain", linear(-60.0, 20.0, 0.1), "dB", 10.0, Live,
            "Level of the LFE channel relative to one speaker. +10 dB is the monitoring convention.";
    }
    "Room" {
        ROOM: "room", "Room", Kind::Choice(&["studio", "anechoic", "booth", "living_room", "cinema", "hall", "file"]), "", FIRST, Rebuild,
            "A built-in room, or the room file or folder that you loaded.";
        ROOM_SIZE: "room_size", "Room size", log(0.5, 2.0, 0.01), "x", 1.0, Rebuild,
            "Multiplies the length, width and height of a built-in room, and with them its decay time.";
        SPEAKER_DISTANCE: "speaker_distance", "Speaker distance", Kind::Number { min: 0.5, max: 25.0, step: 0.01, log: true, auto: true }, "m", AUTO, Rebuild,
            "How far away the speakers stand in a built-in room. Farther is more reverberant. Auto is the room's own distance.";
        HEAD: "head", "Head", Kind::Choice(&["kemar", "file"]), "", FIRST, Rebuild,
            "The head through which a built-in room is heard: the built-in one, or the head file that you loaded.";
        HEAD_EQ: "head_eq", "Head EQ", Kind::Switch, "", OFF, Rebuild,
            "Makes a head, or an anechoic set loaded as a room, flat in a diffuse field and restores its bass. For raw measurements.";
        NORMALIZE: "normalize", "Normalise", Kind::Switch, "", ON, Rebuild,
            "Applies one gain to the whole room, so that its front pair is as loud as plain stereo.";
        TRIM: "trim", "Trim", Kind::Switch, "", ON, Rebuild,
            "Removes the silence before the first sound and the noise after the decay.";
        SWAP_EARS: "swap_ears", "Swap ears", Kind::Switch, "", OFF, Rebuild,
            "For a room or head whose files hold the right ear first.";
        MIRROR: "mirror", "Mirror angles", Kind::Switch, "", OFF, Rebuild,
            "For a room or head whose azimuths count clockwise.";
    }
    "Tail" {
        TAIL: "tail", "Tail", Kind::Choice(&["shared", "fdn", "exact", "off"]), "", FIRST, Rebuild,
            "The late reverberation: one tail averaged from the room's, one made by feedback delay networks, every speaker's own, or none.";
        IDD: "idd", "Early/late split", Kind::Number { min: 5.0, max: 300.0, step: 0.1, log: true, auto: true }, "ms", AUTO, Rebuild,
            "iDD: the time after the first sound at which the exact early part ends and the tail begins. Auto finds where the echoes turn dense.";
        GAIN_MODE: "gain_mode", "G mode", Kind::Choice(&["decorrelate", "adaptive", "constant"]), "", FIRST, Rebuild,
            "How the shared tail avoids building up when speakers carry the same signal: by decorrelating them as the room does, by following the signal per band, or by the constant G.";
        GAIN_G: "gain_g", "G", linear(-24.0, 6.0, 0.1), "dB", -3.0, Live,
            "Gain into the shared tail when the G mode is constant.";
        LATE_GAIN: "late_gain", "Late gain", linear(-60.0, 12.0, 0.1), "dB", 0.0, Live,
            "Level of everything after the split.";
        DECAY_SCALE: "decay_scale", "Decay scale", log(0.25, 4.0, 0.01), "x", 1.0, Rebuild,
            "Multiplies the decay time of everything after the split.";
    }
    "FDN" {
        FDN_SOURCE: "fdn_source", "FDN source", Kind::Choice(&["room", "manual"]), "", FIRST, Rebuild,
            "Whether the FDN tail imitates the room's own, or follows the T60, DLR and coherence curves.";
        FDN_KIND: "fdn_kind", "FDN form", Kind::Choice(&["bank", "time", "captured"]), "", FIRST, Rebuild,
            "A network in each band of a filter bank, one network for all frequencies, or the bank's response played by the convolver.";
        FDN_DOWNMIX: "fdn_downmix", "FDN downmix", Kind::Choice(&["mono", "left_right"]), "", FIRST, Rebuild,
            "Feeds the FDN one sum of the speakers, or a left and a right one, with which the tail starts on the speaker's side.";
        FDN_CONTENT_GAIN: "fdn_content_gain", "FDN content gain", Kind::Switch, "", ON, Rebuild,
            "Follows the signal per band, so that speakers which carry the same signal do not build up in the downmix.";
        T60_LOW: "t60_low", "T60 low", log(0.1, 10.0, 0.01), "s", 0.4, Curve,
            "The time that the tail takes to fall by 60 dB at the low frequency.";
        T60_LOW_HZ: "t60_low_hz", "T60 low frequency", log(10.0, 2000.0, 1.0), "Hz", 100.0, Curve,
            "The frequency at which T60 low holds.";
        T60_HIGH: "t60_high", "T60 high", log(0.1, 10.0, 0.01), "s", 0.3, Curve,
            "The time that the tail takes to fall by 60 dB at the high frequency.";
        T60_HIGH_HZ: "t60_high_hz", "T60 high frequency", log(500.0, 20000.0, 1.0), "Hz", 4000.0, Curve,
            "The frequency at which T60 high holds.";
        DLR: "dlr", "DLR", linear(-12.0, 40.0, 0.1), "dB", 12.0, Curve,
            "Direct-to-late ratio at 1 kHz: how much stronger the early part is than the tail. Higher is drier.";
        DLR_SLOPE: "dlr_slope", "DLR slope", linear(-24.0, 24.0, 0.1), "dB/decade", 3.0, Curve,
            "How much drier the sound gets with every tenfold frequency.";
        DLR_MIN: "dlr_min", "DLR floor", linear(-24.0, 40.0, 0.1), "dB", -24.0, Curve,
            "The lowest DLR that the slope may reach.";
        HPF_HZ: "hpf_hz", "Tail low cut", log(10.0, 1000.0, 1.0), "Hz", 200.0, Curve,
            "Below this frequency the tail is thinned out, which keeps the bass tight.";
        HPF_SLOPE: "hpf_slope", "Tail low cut slope", linear(0.0, 40.0, 0.1), "dB/decade", 6.0, Curve,
            "How steeply the tail falls below its low cut.";
        COH_MAX: "coh_max", "Coherence low", linear(-1.0, 1.0, 0.01), "", 0.95, Curve,
            "How alike the tail is in the two ears in the deep bass: 1 is mono, 0 unrelated.";
        COH_MIN: "coh_min", "Coherence high", linear(-1.0, 1.0, 0.01), "", 0.05, Curve,
            "How alike the tail is in the two ears above the coherence frequency.";
        COH_HZ: "coh_hz", "Coherence frequency", log(50.0, 5000.0, 1.0), "Hz", 700.0, Curve,
            "The frequency by which the coherence has reached its high-frequency value.";
    }
    "Head tracking" {
        HEAD_TURNING: "head_turning", "Head turning", Kind::Switch, "", ON, Rebuild,
            "Keeps the room still while the head turns. Off ignores the angles and the tracker, and rooms load a little faster.";
        YAW: "yaw", "Yaw", linear(-180.0, 180.0, 0.1), "°", 0.0, Live, "How far the head is turned to the left.";
        PITCH: "pitch", "Pitch", linear(-90.0, 90.0, 0.1), "°", 0.0, Live, "How far the head looks up.";
        ROLL: "roll", "Roll", linear(-180.0, 180.0, 0.1), "°", 0.0, Live, "How far the head is tilted to the right.";
        TRACKER: "tracker", "Tracker", Kind::Choice(&["off", "adm_osc", "iem", "sparta_binauraliser", "sparta_ambibin", "opentrack"]), "", FIRST, Live,
            "What the head tracker's software is set up to send to. The plugin listens over UDP unless this is off; the command never does.";
        TRACKER_PORT: "tracker_port", "Tracker port", Kind::Number { min: 1024.0, max: 65535.0, step: 1.0, log: false, auto: true }, "", AUTO, Live,
            "Auto is 4001 for ADM-OSC, 4242 for opentrack and 9000 for the others.";
        TRACKER_NETWORK: "tracker_network", "Tracker network", Kind::Choice(&["loopback", "any"]), "", FIRST, Live,
            "Whether packets are taken from this computer only, or from anything on its networks, such as a phone.";
        INVERT_YAW: "invert_yaw", "Invert yaw", Kind::Switch, "", OFF, Live, "For a tracker that counts turning the other way.";
        INVERT_PITCH: "invert_pitch", "Invert pitch", Kind::Switch, "", OFF, Live, "For a tracker that counts nodding the other way.";
        INVERT_ROLL: "invert_roll", "Invert roll", Kind::Switch, "", OFF, Live, "For a tracker that counts tilting the other way.";
        RECENTRE: "recentre", "Recentre", Kind::Switch, "", OFF, Live,
            "Each change of this switch makes the way that the tracker faces the front, for all instances that listen to it.";
    }
    "Equaliser" {
        EQ: "eq", "Equaliser", Kind::Switch, "", ON, Rebuild,
            "Applies the loaded or fitted correction after the room, and in bypass too. Without one it does nothing.";
        EQ_AMOUNT: "eq_amount", "Equaliser amount", linear(0.0, 100.0, 1.0), "%", 100.0, Rebuild,
            "The share of the correction's decibels that is applied.";
    }
    "Output" {
        OUTPUT_GAIN: "output_gain", "Output gain", linear(-60.0, 24.0, 0.1), "dB", 0.0, Live,
            "Level of the headphone signal.";
        LIMITER: "limiter", "Safety limiter", Kind::Switch, "", OFF, Live,
            "Keeps the output below -1 dBFS, to protect ears and converters. It adds no latency, so it distorts the start of each peak that it catches.";
        BYPASS: "bypass", "Bypass", Kind::Switch, "", OFF, Live,
            "Plays a plain stereo fold-down, matched in loudness to the room.";
    }
}

/// In the order of [`super::ChannelParam`].
pub(super) const CHANNEL_ROWS: &[Row] = rows! {
    "Channel": "gain", "gain", linear(-60.0, 12.0, 0.1), "dB", 0.0, Live, "Level of this input channel.";
    "Channel": "mute", "mute", Kind::Switch, "", OFF, Live, "Silences this channel.";
    "Channel": "solo", "solo", Kind::Switch, "", OFF, Live, "Silences every channel that is not soloed.";
    "Channel": "azimuth", "azimuth", angle_or_auto(180.0), "°", AUTO, Rebuild,
        "Angle of this channel's speaker from the front, positive to the left. Auto is the layout's.";
    "Channel": "elevation", "elevation", angle_or_auto(90.0), "°", AUTO, Rebuild,
        "Angle of this channel's speaker above ear height. Auto is the layout's.";
    "Channel": "distance", "distance", Kind::Number { min: 0.25, max: 25.0, step: 0.01, log: true, auto: true }, "m", AUTO, Rebuild,
        "Distance of this channel's speaker, which sets its share of the tail. Auto is the room's, or 2 m in a measured room.";
};

/// In the order of [`super::ObjectParam`].
pub(super) const OBJECT_ROWS: &[Row] = rows! {
    "Object": "azimuth", "azimuth", linear(-180.0, 180.0, 0.1), "°", 0.0, Live, "Angle from the front, positive to the left.";
    "Object": "elevation", "elevation", linear(-90.0, 90.0, 0.1), "°", 0.0, Live, "Angle above ear height.";
    "Object": "width", "width", linear(0.0, 1.0, 0.001), "", 0.0, Live, "From a point to five speakers wide. The bass stays in the middle.";
    "Object": "depth", "depth", linear(0.0, 1.0, 0.001), "", 0.2, Live,
        "0.2 is neutral. Nearer is louder, fuller and brighter; farther is quieter, thinner and duller.";
    "Object": "gain", "gain", linear(-60.0, 12.0, 0.1), "dB", 0.0, Live, "Level of this object.";
    "Object": "reverb", "reverb", linear(0.0, 1.0, 0.001), "", 0.0, Live, "Send to the objects' reverb. At 1 it is as loud as the object.";
    "Object": "mute", "mute", Kind::Switch, "", OFF, Live, "Silences this object.";
    "Object": "link", "link", Kind::Switch, "", OFF, Live, "Makes this object and the next a stereo pair, which follows this one's controls.";
    "Object": "spread", "spread", linear(0.0, 180.0, 0.1), "°", 60.0, Live, "The angle between the two objects of a linked pair.";
};
