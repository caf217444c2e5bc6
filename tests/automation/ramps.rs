//! An unbroken ramp of each control, out while a burst rings and back on steady noise.
//!
//! Each control is tried in one room, layout and format. `AURICLE_RAMPS` names controls to try in all, or is `all`.

use auricle_tests::RATE;
use auricle_tests::signal::{Audio, SAME_DB, append, excerpt, noise, residual_db};
use clack_extensions::render::RenderMode::{self, Offline, Realtime};

use crate::controls::{CONTROLS, Control, Reach};
use crate::cpu;
use crate::hosts::{BLOCK, FORMATS, Format, Lane};
use crate::levels::{Energy, OCTAVES, windows};
use crate::stage::{Room, Stage, WIDTHS};

const SECOND: usize = RATE as usize;
/// The ramp starts as the burst ends, after 0.1 s.
const BURST_END: usize = 10 * BLOCK;
/// The noise starts as the ramp turns, 1.3 s later.
const TURN: usize = BURST_END + 120 * BLOCK;
const RAMP_END: usize = TURN + 190 * BLOCK;
const END: usize = RAMP_END + 40 * BLOCK;

const LIMIT_DB: f64 = 1.0;

/// A level of noise is taken over this many cycles of its octave's centre, so that chance moves it by about 0.2 dB.
const CYCLES: f64 = 400.0;

/// What a bounce is compared with, besides the unautomated sound.
#[derive(Clone, Copy, PartialEq)]
enum Peer {
    SecondBounce,
    Command,
    Playback,
}

const PEERS: [Peer; 3] = [Peer::SecondBounce, Peer::Command, Peer::Playback];

struct Trial<'a> {
    control: &'a Control,
    name: String,
    stage: Stage<'a>,
    lane: Lane,
    /// The sound with the control standing at each end of the ramp.
    unautomated: [Audio; 2],
}

impl<'a> Trial<'a> {
    fn new(control: &'a Control, room: &'a Room, width: usize) -> Self {
        let mut input = noise(width, END, 15);
        for (index, channel) in input.iter_mut().enumerate() {
            channel[BURST_END..TURN].fill(0.0);
            if index > 0 && control.is_of_first_input() {
                channel.iter_mut().for_each(|sample| *sample *= 0.1);
            }
        }
        let [from, to] = control.ends;
        let lane = Lane::through(control.param(), &[(BURST_END, from), (TURN, to), (RAMP_END, from)], 0..END);
        let stage = Stage::new(room, input, control.values);
        let unautomated = control
            .ends
            .map(|end| stage.open(Format::Clap, Offline, &[(control.id, &end.to_string())]).play(&stage.input, &[]));
        let name = format!("{} in {}, {width} channels", control.id, room.name);
        Self { control, name, stage, lane, unautomated }
    }

    /// The ears, and the CPU time of the ramp as a share of its duration.
    fn play(&self, format: Format, mode: RenderMode) -> (Audio, f64) {
        let mut session = self.stage.open(format, mode, &[(self.control.id, &self.control.ends[0].to_string())]);
        let lanes = std::slice::from_ref(&self.lane);
        let mut ears = session.play_until(BURST_END, &self.stage.input, lanes);
        let before = cpu::process_seconds();
        append(&mut ears, &session.play_until(RAMP_END, &self.stage.input, lanes));
        let load = (cpu::process_seconds() - before) * SECOND as f64 / (RAMP_END - BURST_END) as f64;
        append(&mut ears, &session.play(&self.stage.input, lanes));
        (ears, load)
    }

    /// The largest error in 50 ms, until the unautomated tail has fallen by 30 dB.
    fn tail_error_db(&self, bounce: &Audio) -> f64 {
        let ends = self.unautomated.each_ref().map(Energy::of);
        let all: Vec<_> = windows(BURST_END..TURN, SECOND / 20).collect();
        let audible = all.iter().position(|window| ends[0].db(window) < ends[0].db(&all[0]) - 30.0);
        let audible = &all[..=audible.expect("the tail outlasts the pause")];
        let allowed = if self.control.reach == Reach::Tail { &ends[..] } else { &ends[..1] };
        Energy::of(bounce).outside(allowed, audible.iter().cloned())
    }

    /// The largest distance of an octave from the range between the two ends, and that octave.
    fn noise_error_db(&self, bounce: &Audio) -> (f64, f64) {
        let errors = OCTAVES.map(|centre| {
            let ends = self.unautomated.each_ref().map(|ears| Energy::in_octave(ears, centre));
            let length = ((CYCLES / centre * SECOND as f64) as usize).clamp(SECOND / 10, END - TURN);
            (Energy::in_octave(bounce, centre).outside(&ends, windows(TURN..END, length)), centre)
        });
        errors.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
    }

    /// Prints every figure, and returns those that fall short.
    fn run(&self, format: Format, peers: &[Peer]) -> Vec<String> {
        let (bounce, load) = self.play(format, Offline);
        let tail = self.tail_error_db(&bounce);
        let (noise, octave) = self.noise_error_db(&bounce);
        let change = residual_db(&bounce, &self.unautomated[0]);
        // With as many tails as speakers, the split changes nothing.
        let ends_are_alike =
            self.control.id == "idd" && residual_db(&self.unautomated[1], &self.unautomated[0]) < SAME_DB;
        let mut figures = vec![
            (format!("change {change:.0} dB"), change > -60.0 || ends_are_alike),
            (format!("tail {tail:.2} dB"), tail <= LIMIT_DB),
            (format!("noise {noise:.2} dB at {octave} Hz"), noise <= LIMIT_DB),
            (format!("CPU {load:.2} of the duration"), true),
        ];
        figures.extend(peers.iter().map(|peer| match peer {
            Peer::SecondBounce => {
                let repeats = self.play(format, Offline).0 == bounce;
                (format!("repeats {repeats}"), repeats)
            }
            Peer::Command => {
                // The command leaves out the latency of a downmix's decoder.
                let latency = if self.control.values.contains(&("mode", "downmix")) { 1024 } else { 0 };
                let aligned = excerpt(&bounce, latency, END - latency);
                let residual = residual_db(&aligned, &self.stage.render(&self.lane));
                (format!("command {residual:.0} dB"), residual < SAME_DB)
            }
            Peer::Playback => {
                let error = playback_error_db(&self.play(format, Realtime).0, &bounce);
                (format!("playback {error:.2} dB"), error <= LIMIT_DB)
            }
        }));
        let name = format!("{}, {format:?}", self.name);
        println!("{name}: {}", figures.iter().map(|figure| figure.0.as_str()).collect::<Vec<_>>().join("; "));
        figures.into_iter().filter(|(_, holds)| !holds).map(|(figure, _)| format!("{name}: {figure}")).collect()
    }
}

/// The largest difference in any octave and any 100 ms.
fn playback_error_db(playback: &Audio, bounce: &Audio) -> f64 {
    let errors = OCTAVES.map(|centre| {
        Energy::in_octave(playback, centre).outside(&[Energy::in_octave(bounce, centre)], windows(0..END, SECOND / 10))
    });
    errors.into_iter().fold(0.0, f64::max)
}

/// Without `AURICLE_RAMPS`, tries one control in every `step`.
fn try_controls(rooms: &[Room], step: usize) {
    let _alone = cpu::alone();
    let places = |control: &'static Control| {
        let all = rooms.iter().flat_map(|room| WIDTHS.map(|width| (room, width)));
        all.filter(move |&(room, width)| control.applies(room, width))
    };
    let mut short = Vec::new();
    if let Ok(wanted) = std::env::var("AURICLE_RAMPS") {
        for control in CONTROLS.iter().filter(|control| wanted.split(',').any(|id| id == control.id || id == "all")) {
            for (room, width) in places(control) {
                let trial = Trial::new(control, room, width);
                short.extend(FORMATS.iter().flat_map(|&format| trial.run(format, &PEERS)));
            }
        }
    } else {
        let mut controls: Vec<_> = CONTROLS.iter().filter(|control| places(control).count() > 0).collect();
        fastrand::Rng::with_seed(15).shuffle(&mut controls);
        // Formats, places and peers take turns, so that each is met with the others.
        for (turn, control) in controls.into_iter().step_by(step).enumerate() {
            let (room, width) = places(control).cycle().nth(turn / FORMATS.len()).unwrap();
            let trial = Trial::new(control, room, width);
            // Two turns in five have no peer, which keeps the test short.
            let peer = PEERS.get(turn % 5).copied();
            short.extend(trial.run(FORMATS[turn % FORMATS.len()], peer.as_slice()));
        }
    }
    assert!(short.is_empty(), "{}", short.join("\n"));
}

#[test]
fn a_ramp_keeps_the_room() {
    try_controls(&[Room::hall(), Room::generated()], 1);
}

#[test]
#[ignore = "needs AURICLE_TEST_DATA"]
fn a_ramp_keeps_a_measured_room() {
    try_controls(&[Room::bbc()], 13);
}
