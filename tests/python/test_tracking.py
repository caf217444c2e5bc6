"""pedalboard renders offline, where a live tracker must not be heard."""

import errno
import socket
import time

import numpy as np
import pytest
from pythonosc.udp_client import SimpleUDPClient

from vst3_host import Track


def bind(port):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", port))
        return probe.getsockname()[1]


def test_a_bounce_ignores_the_tracker(bundle):
    port, tracked, plain = bind(0), Track(bundle, 2), Track(bundle, 2)
    tracked.set({"Tracker port": str(port), "Tracker": "iem"})
    tracked.rewind()
    plain.rewind()
    time.sleep(0.5)
    with pytest.raises(OSError, check=lambda error: error.errno == errno.EADDRINUSE):
        bind(port)
    SimpleUDPClient("127.0.0.1", port).send_message("/SceneRotator/yaw", 60.0)
    time.sleep(0.2)
    audio = 0.1 * np.random.default_rng(10).standard_normal((2, 9600))
    assert np.allclose(tracked.play(audio), plain.play(audio), atol=1e-6)
