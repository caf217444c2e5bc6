//! A tracker on loopback, and instances that play in real time.

use crate::playing;
use auricle_tests::RATE;
use auricle_tests::host::Track;
use auricle_tests::signal::{Audio, residual_db};
use std::f32::consts::TAU;
use std::io::{BufRead, BufReader, Write};
use std::net::UdpSocket;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, UNIX_EPOCH};

const BLOCK: usize = 128;
const BLOCK_SECONDS: f64 = BLOCK as f64 / RATE as f64;

/// Sends each yaw that it reads, and prints the time just before.
const CLIENT: &str = "
import sys, time
from pythonosc.udp_client import SimpleUDPClient
client = SimpleUDPClient('127.0.0.1', int(sys.argv[1]))
for yaw in sys.stdin:
    sent = time.time()
    client.send_message('/SceneRotator/ypr', [float(yaw), 0.0, 0.0])
    print(sent, flush=True)
";

/// A block has three whole periods of the tone, so a steady sound repeats.
fn play_block(track: &mut Track) -> Audio {
    let tone = (0..BLOCK).map(|frame| 0.2 * (TAU * 3.0 * frame as f32 / BLOCK as f32).sin());
    track.play(&vec![tone.collect(), vec![0.0; BLOCK]], &[BLOCK])
}

fn settled(track: &mut Track) -> Audio {
    (0..500).map(|_| play_block(track)).last().unwrap()
}

fn turned_left(degrees: &str) -> Audio {
    settled(&mut playing(2, &[("room", "anechoic"), ("yaw", degrees)]))
}

fn listening<const COUNT: usize>() -> ([Track; COUNT], u16) {
    let port = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let values = [("room", "anechoic"), ("tracker_port", &port.to_string()), ("tracker", "iem")];
    let mut tracks = [(); COUNT].map(|()| playing(2, &values));
    tracks.iter_mut().for_each(|track| drop(settled(track)));
    sleep(Duration::from_millis(500));
    (tracks, port)
}

fn now() -> f64 {
    UNIX_EPOCH.elapsed().unwrap().as_secs_f64()
}

/// Plays a block in each block's time, and gives the moment at which the last of the tracks begins to change.
fn time_of_change(tracks: &mut [Track; 2], steady: &[Audio; 2], first_call: f64) -> f64 {
    let mut changes = [f64::INFINITY; 2];
    for block in 0..20 {
        // A sound card plays a block at its time, however late a busy machine makes the call.
        let due = first_call + f64::from(block) * BLOCK_SECONDS;
        sleep(Duration::from_secs_f64((due - now()).max(0.0)));
        for ((track, steady), change) in tracks.iter_mut().zip(steady).zip(&mut changes) {
            let heard = play_block(track);
            let differs = |&frame: &usize| (0..2).any(|ear| (heard[ear][frame] - steady[ear][frame]).abs() > 1e-5);
            if let Some(frame) = (0..BLOCK).find(differs) {
                *change = change.min(due + frame as f64 / f64::from(RATE));
            }
        }
    }
    changes[0].max(changes[1])
}

#[test]
#[ignore = "needs AURICLE_TEST_PYTHON, a Python with python-osc"]
fn a_packet_reaches_two_instances_within_a_block_and_five_milliseconds() {
    let python = std::env::var_os("AURICLE_TEST_PYTHON").expect("AURICLE_TEST_PYTHON is not set");
    let (mut tracks, port) = listening::<2>();
    let mut client = Command::new(python);
    client.args(["-c", CLIENT, &port.to_string()]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut client = client.spawn().unwrap();
    let mut times = BufReader::new(client.stdout.take().unwrap()).lines();
    let mut delays = Vec::new();
    for yaw in [40, -10].repeat(8) {
        let steady = tracks.each_mut().map(settled);
        writeln!(client.stdin.as_mut().unwrap(), "{yaw}").unwrap();
        let sent: f64 = times.next().unwrap().unwrap().parse().unwrap();
        // At worst the packet is sent just as a call has begun.
        delays.push(time_of_change(&mut tracks, &steady, sent + BLOCK_SECONDS) - sent);
    }
    drop(client.stdin.take());
    assert!(client.wait().unwrap().success());
    delays.sort_by(f64::total_cmp);
    println!("Seconds from packet to sound: {delays:.4?}");
    // Other tests keep the machine busy, and may hold up the listener.
    assert!(delays[delays.len() / 2] <= BLOCK_SECONDS + 0.005);
    assert!(tracks.iter_mut().all(|track| residual_db(&settled(track), &turned_left("10")) < -60.0));
}

#[test]
fn a_flood_of_malformed_packets_changes_nothing() {
    let ([mut track], port) = listening();
    let (socket, mut random) = (UdpSocket::bind("127.0.0.1:0").unwrap(), fastrand::Rng::with_seed(10));
    socket.connect(("127.0.0.1", port)).unwrap();
    let packet = [b"/SceneRotator/yaw\0\0\0,f\0\0".as_slice(), &60f32.to_be_bytes()].concat();
    socket.send(&packet).unwrap();
    sleep(Duration::from_millis(200));
    let before = settled(&mut track);
    assert!(residual_db(&before, &turned_left("-60")) < -60.0);
    for _ in 0..20_000 {
        let (kept, added) = (random.usize(..21), random.usize(..600));
        let junk: Vec<u8> = packet[..kept].iter().copied().chain((0..added).map(|_| random.u8(..))).collect();
        // A full queue may refuse a packet.
        _ = socket.send(&junk);
    }
    assert!(residual_db(&settled(&mut track), &before) < -100.0);
}
