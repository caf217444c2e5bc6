"""Rooms made from noise, with the traits of measured ones that a shared tail must reproduce."""

import numpy as np

from yardstick import SPEAKERS, fit, write_room


def generated_room(bench, t60, rate=48000, seed=0):
    """A folder with all of 22.2."""
    return write_room(bench, generated_responses(t60, rate, seed), rate)


def unaligned_room(bench, rate=48000, seed=1):
    """A hall as it was measured: the speakers' sounds arrive up to 6 ms and 6 dB apart, and those at the sides have
    strong reflections from their own side, 60 to 110 ms late."""
    rng = np.random.default_rng(seed)
    responses = generated_responses(0.9, rate, seed)
    for ears, label in zip(responses, SPEAKERS):
        leftness = np.sin(np.radians(int(label[1:])))
        for seconds in rng.uniform(0.06, 0.11, 3):
            for ear, nearness in zip(ears, (leftness, -leftness)):
                ear[int((seconds - 0.0003 * nearness) * rate)] += abs(leftness) * (0.15 + 0.1 * nearness)
        delayed = np.pad(ears, [(0, 0), (int(rng.uniform(0, 0.004) * rate), 0)])
        ears[:] = 10 ** (rng.uniform(-3, 3) / 20) * fit(delayed, ears.shape[1])
    return write_room(bench, responses, rate)


def generated_responses(t60, rate, seed):
    """By speaker, ear and tap. Speakers differ in level, colour and distance; treble dies sooner than bass;
    the ears are coherent in the bass only."""
    rng = np.random.default_rng(seed)
    taps = int(1.2 * t60 * rate)
    time, frequency = np.arange(taps) / rate, np.fft.rfftfreq(taps, 1 / rate)
    octave = np.log2(np.maximum(frequency, 20) / 1000)
    coherence = np.sinc(frequency / 900)
    treble = 1 / (1 + (3000 / np.maximum(frequency, 1)) ** 4)

    responses = np.zeros((len(SPEAKERS), 2, taps))
    for ears, label in zip(responses, SPEAKERS):
        common, opposite = np.fft.rfft(rng.standard_normal((2, taps))) * np.sqrt([1 + coherence, 1 - coherence])
        colour = 10 ** ((rng.uniform(-2, 2) + rng.uniform(-0.7, 0.7) * octave) / 20)
        spectra = colour * np.array([common + opposite, common - opposite])
        for share, decay in ((1 - treble, t60), (treble, 0.7 * t60)):
            ears += 0.004 * np.fft.irfft(share * spectra, taps) * np.exp(-6.9 * time / decay)

        leftness, distance = np.sin(np.radians(int(label[1:]))), rng.uniform(0.001, 0.003)
        for ear, nearness in zip(ears, (leftness, -leftness)):
            arrival = int((distance - 0.0003 * nearness) * rate)
            ear[:arrival] = 0
            ear[arrival] = 0.5 + 0.2 * nearness
    return responses
