//! The public interface of release 0.1.0, which must keep compiling. Nothing here may be changed or removed.

#![allow(deprecated, clippy::type_complexity)]

#[macro_use]
mod checks;

use std::fmt::Debug;
use std::hash::Hash;

use auricle_dsp::*;

const _: [usize; 3] = [MAX_CHANNELS, MAX_OBJECTS, OFFLINE_BLOCK];
const _: f32 = AUTO;
const _: fn(Ears) -> [Vec<f32>; 2] = |ears| ears;
const _: fn(&Room, &Bus, &Settings, u32, usize) -> Result<(Box<Engine>, Report), Error> = prepare;
const _: fn(&Room, &[Motion], &Bus, &Settings, u32, usize) -> Result<(Box<Engine>, Report), Error> = prepare_scene;
const _: fn(&[(Curve, f32)], &Curve, &FitOptions) -> Result<Fit, Error> = fit;
const _: fn(&[(Curve, f32)], &FitOptions) -> Result<Curve, Error> = mean_of;
const _: fn(&[Vec<f32>], u32, &[f32], u32, &[Curve]) -> Result<Deconvolved, Error> = deconvolve;
const _: fn(f32, u32) -> Vec<f32> = sweep;
const _: fn(&Room, &Bus, &Settings, u32) -> Result<Analysis, Error> = analyse;

implements!(Engine: Debug + Send);
const _: fn(&Engine) -> usize = Engine::tail_frames;
const _: fn(&Engine) -> usize = Engine::latency;
const _: fn(&Engine) -> usize = Engine::outputs;
const _: fn(&mut Engine, &Equaliser) -> Result<(), Error> = Engine::equalise;

implements!(Player: Send);
const _: fn(Box<Engine>) -> Player = Player::new;
const _: fn(&mut Player, &Settings) = Player::set;
const _: fn(&mut Player, &[&[f32]], &mut [f32], &mut [f32]) = Player::process;
const _: fn(&mut Player, &[&[f32]], &mut [&mut [f32]]) = Player::process_to;
const _: fn(&mut Player, i64) = Player::locate;
const _: fn(&mut Player, Orientation) = Player::turn_head;
const _: fn(&mut Player, HeadTrack) -> HeadTrack = Player::follow;
const _: fn(&Player) -> usize = Player::latency;
const _: fn(&Player) -> usize = Player::outputs;
const _: fn(&mut Player, Box<Engine>) -> Result<(), Box<Engine>> = Player::swap;
const _: fn(&mut Player) -> Option<Box<Engine>> = Player::retire;
const _: fn(&mut Player) = Player::reset;
const _: fn(&Player) -> usize = Player::tail_frames;
const _: fn(&Player) -> Readings = Player::readings;
const _: fn(&mut Player) -> [f32; MAX_CHANNELS] = Player::take_input_peaks;

implements!(Readings: Copy + Debug + Default + PartialEq + Send);
fields!(Readings { tail_gain_db: Option<f32>, limiter_db: f32 });

implements!(Report: Clone + Debug + PartialEq + Send);
fields! { Report {
    map: ChannelMap, panned: Vec<bool>, warnings: Vec<String>, onset_ms: f32, idd_ms: f32, auto_idd_ms: f32,
    normalize_db: f32
}}

implements!(Correction: Clone + Debug + Default + PartialEq + Send);
fields! { Correction {
    preamp_db: f32, filters: Vec<EqFilter>, curve: Option<Curve>, fir: Option<(u32, Vec<f32>)>
}}
const _: fn(&Correction, &[f32]) -> Vec<f32> = Correction::response_db;
const _: fn(&Correction, f32, u32) -> Vec<f32> = Correction::impulse_response;
const _: fn(f32, Vec<EqFilter>) -> Correction = Correction::parametric;
const _: fn(&Correction) -> f32 = Correction::peak_db;
const _: fn(&Correction) -> Result<(), Error> = Correction::check;

implements!(Curve: Clone + Debug + PartialEq + Send);
const _: fn(Vec<[f32; 2]>) -> Result<Curve, Error> = Curve::new;
const _: fn() -> Curve = Curve::flat;
const _: fn(&[Vec<f32>], u32) -> Result<Curve, Error> = Curve::of_responses;
const _: fn(&Curve) -> Curve = Curve::rounded;
const _: fn(&Curve, f32) -> Curve = Curve::shifted;
const _: fn(&Curve, &Curve) -> Curve = Curve::minus;
const _: fn(&Curve, &Curve) -> Curve = Curve::plus;
const _: fn(&Curve) -> [f32; 2] = Curve::span;
const _: fn(&Curve) -> &[[f32; 2]] = Curve::points;
const _: fn(&Curve, f32) -> f32 = Curve::at;

implements!(EqFilter: Copy + Debug + PartialEq + Send);
fields! { EqFilter {
    shape: EqShape, hz: f32, gain_db: f32, q: f32
}}
const _: fn(EqShape, f32, f32, f32) -> EqFilter = |shape, hz, gain_db, q| EqFilter { shape, hz, gain_db, q };
const _: fn(&EqFilter, f32) -> f32 = EqFilter::response_db;
const _: fn(&EqFilter) -> Result<(), String> = EqFilter::check;

implements!(EqShape: Copy + Debug + Eq + Send);
variants!(EqShape: Peak, LowShelf, HighShelf, Notch, LowPass, HighPass);

implements!(Equaliser: Clone + Debug + Default + PartialEq + Send);
fields!(Equaliser { left: Correction, right: Correction });
const _: fn(Correction, Correction) -> Equaliser = |left, right| Equaliser { left, right };
const _: fn(Correction) -> Equaliser = Equaliser::both;

implements!(Fit: Clone + Debug + PartialEq + Send);
fields! { Fit {
    correction: Correction, measurements: Vec<Curve>, mean: Curve, target: Curve, result: Curve, range: [f32; 2],
    error_before_db: f32, error_after_db: f32
}}

implements!(FitOptions: Clone + Debug + PartialEq + Default + Send);
fields! { FitOptions {
    filters: usize, range: [f32; 2], smoothing: f32, max_gain_db: f32, max_cut_db: f32, q: [f32; 2]
}}
const _: fn(&FitOptions) -> Result<(), Error> = FitOptions::check;

implements!(Error: Clone + Eq + std::error::Error + Send);

implements!(CurvePoint: Copy + Debug + PartialEq + Send);
fields!(CurvePoint { t60: f32, dlr_db: f32, coherence: f32 });
const _: fn(&Settings, f32) -> CurvePoint = CurvePoint::manual;

implements!(Bus: Clone + Debug + Eq + Send);
const _: fn(usize) -> Bus = Bus::counted;
const _: fn(Vec<Speaker>) -> Bus = Bus::declared;
const _: fn(usize) -> Bus = Bus::oversized;
const _: fn(&Bus) -> usize = Bus::channels;

implements!(Channel: Copy + Debug + PartialEq + Send);
fields!(Channel { label: &'static str, role: Role });

implements!(ChannelMap: Clone + Debug + PartialEq + Send);
fields! { ChannelMap {
    layout: String, order: String, channels: Vec<Channel>, missing: usize, notes: Vec<String>, wav_mask: u32
}}
const _: fn(&Bus, &Settings) -> Result<ChannelMap, Error> = ChannelMap::resolve;

implements!(Direction: Copy + Debug + Default + PartialEq + Send);
fields!(Direction { azimuth: f32, elevation: f32 });
const _: fn(f32, f32) -> Direction = |azimuth, elevation| Direction { azimuth, elevation };
const _: fn(f32, f32) -> Direction = Direction::new;
const _: fn([f32; 3]) -> Direction = Direction::from_vector;
const _: fn(Direction) -> [f32; 3] = Direction::vector;
const _: fn(Direction, Direction) -> f32 = Direction::angle_to;

implements!(Role: Copy + Debug + PartialEq + Send);

implements!(Speaker: Copy + Debug + Ord + Hash + Send);
variants! { Speaker:
    FrontLeft, FrontRight, FrontCentre, Lfe, BackLeft, BackRight, FrontLeftOfCentre, FrontRightOfCentre, BackCentre,
    SideLeft, SideRight, TopCentre, TopFrontLeft, TopFrontCentre, TopFrontRight, TopBackLeft, TopBackCentre,
    TopBackRight, Lfe2, TopSideLeft, TopSideRight, BottomFrontCentre, BottomFrontLeft, BottomFrontRight, WideLeft,
    WideRight
}
const _: fn(u32) -> Vec<Speaker> = Speaker::from_wav_mask;

implements!(Deconvolved: Clone + Debug + Send);
fields!(Deconvolved { responses: Vec<Vec<f32>>, range_db: f32, warnings: Vec<String> });

implements!(ChannelParam: Copy + Debug + Eq + Send);
variants!(ChannelParam: Gain, Mute, Solo, Azimuth, Elevation, Distance);

implements!(Kind: Copy + Debug + PartialEq + Send);

implements!(ObjectParam: Copy + Debug + Eq + Send);
variants! { ObjectParam:
    Azimuth, Elevation, Width, Depth, Gain, Reverb, Mute, Link, Spread
}

implements!(Param: Copy + Debug + Eq + Hash + Send);
const _: fn(&str) -> Option<Param> = Param::from_id;
const _: fn(usize, ChannelParam) -> Param = Param::channel;
const _: fn(usize, ObjectParam) -> Param = Param::object;
const _: fn(Param) -> usize = Param::index;
const _: fn(Param) -> &'static str = Param::id;
const _: fn(Param) -> &'static str = Param::name;
const _: fn(Param) -> &'static str = Param::group;
const _: fn(Param) -> &'static str = Param::help;
const _: fn(Param) -> &'static str = Param::unit;
const _: fn(Param) -> Kind = Param::kind;
const _: fn(Param) -> f32 = Param::default_value;
const _: fn(Param, &str) -> Result<f32, Error> = Param::parse;
const _: fn(Param, f32) -> String = Param::format;
const _: fn(Param, f32) -> f32 = Param::to_normalized;
const _: fn(Param, f32) -> f32 = Param::from_normalized;

implements!(Settings: Clone + Debug + PartialEq + Default + Send);
const _: fn(&Settings, Param) -> f32 = Settings::get;
const _: fn(&mut Settings, Param, f32) = Settings::set;
const _: fn(&mut Settings, &str, &str) -> Result<(), Error> = Settings::set_text;
const _: fn(&Settings, Param) -> &'static str = Settings::choice;
const _: fn(&Settings, Param) -> bool = Settings::is_on;
const _: fn(&Settings, &Settings) -> bool = Settings::needs_rebuild;
const _: fn(&Settings) -> bool = Settings::feeds_loudspeakers;
const _: fn(&Settings, usize) -> Option<usize> = Settings::leader_of;
const _: fn(&Settings) -> Orientation = Settings::head;

implements!(HeadTrack: Clone + Debug + Default + PartialEq + Send);
const _: fn(&mut HeadTrack, f64, [f32; 3]) = HeadTrack::push;

implements!(Motion: Clone + Debug + PartialEq + Default + Send);
const _: fn(Placement) -> Motion = Motion::new;
const _: fn(&mut Motion, f64, Placement) = Motion::push;
const _: fn(&Motion) -> &[(f64, Placement)] = Motion::keyframes;
const _: fn(&Motion, f64) -> Placement = Motion::at;

implements!(Orientation: Copy + Debug + PartialEq + Default + Send);
const _: fn([f32; 3]) -> Orientation = Orientation::from_angles;
const _: fn([f32; 4]) -> Option<Orientation> = Orientation::from_quaternion;
const _: fn(Orientation) -> [f32; 3] = Orientation::angles;
const _: fn(Orientation, Orientation) -> Orientation = Orientation::then;
const _: fn(Orientation) -> Orientation = Orientation::inverse;

implements!(Placement: Copy + Debug + PartialEq + Default + Send);
fields! { Placement {
    azimuth: f32, elevation: f32, width: f32, depth: f32, gain_db: f32, reverb: f32
}}
const _: fn([f32; 6]) -> Placement = Placement::from_values;
const _: fn(Placement) -> [f32; 6] = Placement::values;
const _: fn(Placement) -> Direction = Placement::direction;
const _: fn(Placement, &Settings, usize) -> Placement = Placement::moved_by;
const _: fn(Placement) -> f32 = Placement::amplitude;

implements!(SoundField: Send);
const _: fn(&[Direction], f32, u32) -> SoundField = SoundField::new;
const _: fn(&mut SoundField, &[&[f32]]) = SoundField::add;

implements!(Analysis: Clone + Debug + PartialEq + Send);
fields! { Analysis {
    report: Report, rate: u32, length_ms: f32, octaves: Vec<Octave>, decay: Vec<[f32; 2]>, response: Option<Curve>,
    nearest_manual: Vec<(Param, f32)>
}}

implements!(Octave: Copy + Debug + PartialEq + Send);
fields! { Octave {
    hz: f32, t60: Option<f32>, dlr_db: Option<f32>, coherence: Option<f32>
}}

implements!(ResponseSet: Clone + Debug + Send);
const _: fn(u32, Vec<(Direction, Ears)>) -> Result<ResponseSet, Error> = ResponseSet::new;
const _: fn(u32, Vec<Direction>, fn(usize) -> Result<Ears, String>) -> Result<ResponseSet, Error> = ResponseSet::lazy;
const _: fn(ResponseSet, Vec<(Direction, ResponseSet)>) -> ResponseSet = ResponseSet::with_turned_heads;
const _: fn(&ResponseSet) -> &[(Direction, ResponseSet)] = ResponseSet::turned_heads;
const _: fn(&ResponseSet) -> u32 = ResponseSet::rate;
const _: fn(&ResponseSet) -> &[Direction] = ResponseSet::directions;
const _: fn(&ResponseSet, usize) -> Result<Ears, Error> = ResponseSet::read;

implements!(Room: Clone + Debug + Send);
const _: fn(ResponseSet) -> Room = Room::measured;
const _: fn(&str, ResponseSet) -> Option<Room> = Room::built_in;
const _: fn(&Room) -> &[Direction] = Room::directions;
const _: fn(&Room) -> u32 = Room::rate;

const _: [fn(String) -> Error; 3] = [Error::Param, Error::Stream, Error::Room];
const _: fn() -> Vec<Param> = || Param::all().collect();
const _: fn() -> Vec<&'static str> = || Room::built_in_names().collect();
const _: fn(SoundField, [f32; 2]) -> f32 = |field, point| field.finish()(point);

// Callers may match these two enums without a wildcard, so they cannot gain a variant.
const _: fn(Role) -> Option<Direction> = |role| match role {
    Role::Speaker(direction) => Some(direction),
    Role::Lfe | Role::Unused => None,
};
const _: fn(Kind) -> (&'static [&'static str], [f32; 3], [bool; 2]) = |kind| match kind {
    Kind::Switch => Default::default(),
    Kind::Choice(names) => (names, [0.0; 3], [false; 2]),
    Kind::Number { min, max, step, log, auto } => (&[], [min, max, step], [log, auto]),
};

macro_rules! named {
    ($($constant:ident),+) => { [$((Param::$constant, stringify!($constant))),+] };
}

#[test]
fn each_released_constant_is_the_parameter_of_its_name() {
    let constants = named! {
        MODE, OUTPUT, WIDTH_LAW, REVERB_TIME, PARAMETRIC, START_OFFSET, LAYOUT, ORDER, DISTANCE_ROLLOFF, LFE_GAIN, ROOM,
        ROOM_SIZE, SPEAKER_DISTANCE, HEAD, HEAD_EQ, NORMALIZE, TRIM, SWAP_EARS, MIRROR, TAIL, IDD, GAIN_MODE, GAIN_G,
        LATE_GAIN, DECAY_SCALE, FDN_SOURCE, FDN_KIND, FDN_DOWNMIX, FDN_CONTENT_GAIN, T60_LOW, T60_LOW_HZ, T60_HIGH,
        T60_HIGH_HZ, DLR, DLR_SLOPE, DLR_MIN, HPF_HZ, HPF_SLOPE, COH_MAX, COH_MIN, COH_HZ, HEAD_TURNING, YAW, PITCH, ROLL,
        TRACKER, TRACKER_PORT, TRACKER_NETWORK, INVERT_YAW, INVERT_PITCH, INVERT_ROLL, RECENTRE, EQ, EQ_AMOUNT,
        OUTPUT_GAIN, LIMITER, BYPASS
    };
    for (param, name) in constants {
        assert_eq!(param.id(), name.to_lowercase());
    }
}
