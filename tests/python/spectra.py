"""Levels in bands of any width."""

import numpy as np

from yardstick import db


def band_db(ears, rate, centres, octaves):
    """The mean power gain of both ears, the second-last axis, in bands of this width."""
    size = max(ears.shape[-1], rate)
    distance = np.log2(np.maximum(np.fft.rfftfreq(size, 1 / rate), 1) / centres[:, None])
    inside = abs(distance) < octaves / 2
    return db((abs(np.fft.rfft(ears, size)) ** 2).sum(-2) @ inside.T / inside.sum(1))
