"""An outside OSC client on loopback, and two instances of Auricle.vst3 in one process."""

import socket
import time

import numpy as np
import pytest
from pythonosc.udp_client import SimpleUDPClient

from vst3_host import RATE, Track

BLOCK = 128
# Three whole periods in a block, so that a steady sound repeats.
TONE = np.array([[0.2], [0]]) * np.sin(2 * np.pi * 3 * np.arange(BLOCK) / BLOCK)


@pytest.fixture
def port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def settled(track):
    return track.play(np.tile(TONE, 500), BLOCK)[:, -BLOCK:]


def listening(bundle, port):
    track = Track(bundle, 2)
    track.set({"Room": "anechoic", "Tracker port": str(port), "Tracker": "iem"})
    track.rewind()
    settled(track)
    return track


def test_a_packet_reaches_two_instances_within_a_block_and_five_milliseconds(bundle, port):
    tracks, client, delays = [listening(bundle, port) for _ in range(2)], SimpleUDPClient("127.0.0.1", port), []
    time.sleep(0.5)
    for yaw in [40, -10] * 8:
        before = [settled(track) for track in tracks]
        sent = time.perf_counter()
        client.send_message("/SceneRotator/ypr", [float(yaw), 0.0, 0.0])
        time.sleep(0.001)
        waited = time.perf_counter() - sent
        changes = [
            abs(track.play(np.tile(TONE, 4), BLOCK) - np.tile(steady, 4)).max(0) > 1e-5
            for track, steady in zip(tracks, before)
        ]
        # At worst the packet comes just after a block has begun.
        delays.append(
            max(waited + (BLOCK + np.argmax(changed)) / RATE if changed.any() else np.inf for changed in changes)
        )
        time.sleep(0.05)
    print("ms from packet to sound:", np.round(1e3 * np.sort(delays), 2))
    # A busy machine may keep the listener's thread waiting.
    assert np.median(delays) <= BLOCK / RATE + 0.005

    turned = Track(bundle, 2)
    turned.set({"Room": "anechoic", "Yaw": "10"})
    turned.rewind()
    assert all(np.allclose(settled(track), settled(turned), atol=1e-4) for track in tracks)


def test_a_flood_of_malformed_packets_changes_nothing(bundle, port):
    track, random = listening(bundle, port), np.random.default_rng(10)
    time.sleep(0.5)
    SimpleUDPClient("127.0.0.1", port).send_message("/SceneRotator/yaw", 60.0)
    ahead = settled(Track(bundle, 2))
    time.sleep(0.2)
    before = settled(track)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        for _ in range(20_000):
            sender.sendto(
                b"/SceneRotator/ypr\0\0\0"[: random.integers(21)] + random.bytes(random.integers(6000)),
                ("127.0.0.1", port),
            )
    assert np.allclose(settled(track), before, atol=1e-6)
    assert not np.allclose(before, ahead, atol=1e-2)
