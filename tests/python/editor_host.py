"""editor_host.py BUNDLE IN.npy OUT.npy

DawDreamer in a process of its own. It opens the editor for each line of standard input, while another thread
renders IN again and again. OUT gets the ears of every render that ended while an editor was open.
"""

import ctypes
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import dawdreamer
import numpy as np

RATE, BLOCK = 48000, 128


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)
def ignore_x_error(_display, _event):
    """JUCE may ask about the frame of a window that has just closed, and by default Xlib would exit."""
    return 0


def main(bundle, source, result):
    ctypes.CDLL("libX11.so.6").XSetErrorHandler(ignore_x_error)
    audio = np.load(source)
    host = dawdreamer.RenderEngine(RATE, BLOCK)
    plugin = host.make_plugin_processor("auricle", bundle)
    host.load_graph([(host.make_playback_processor("source", audio), []), (plugin, ["source"])])
    is_open, is_done = threading.Event(), threading.Event()
    heard = []

    def play():
        while not is_done.wait(0.05):
            host.render(audio.shape[1] / RATE)
            if is_open.is_set():
                heard.append(host.get_audio()[:2])

    with ThreadPoolExecutor() as threads:
        playing = threads.submit(play)
        try:
            for _ in sys.stdin:
                is_open.set()
                plugin.open_editor()
                is_open.clear()
        finally:
            is_done.set()
        playing.result()
    np.save(result, heard)


if __name__ == "__main__":
    main(*sys.argv[1:])
