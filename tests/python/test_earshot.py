"""Every check of tools/earshot.py with default settings, in each room that it applies to."""

import pytest

from earshot import CHECKS
from rooms import generated_room, unaligned_room

BUILT_IN = ["studio", "booth", "living_room", "cinema", "hall"]
MEASURED = ["rooms/bbc", "rooms/mumuth"]
GENERATED = {"generated": lambda bench: generated_room(bench, 0.6), "unaligned": unaligned_room}
WITH_WALLS = [*BUILT_IN, *MEASURED, *GENERATED]
# `sides` listens from 0.3 s on, when the small rooms are silent.
ROOMS = dict.fromkeys(CHECKS, WITH_WALLS) | {
    "sides": ["living_room", "cinema", "hall", "rooms/mumuth", *GENERATED],
    "handover": ["anechoic", *WITH_WALLS],
    "turn": ["anechoic", *WITH_WALLS],
}


@pytest.mark.parametrize(("check", "room"), [(check, room) for check, rooms in ROOMS.items() for room in rooms])
def test_the_check_holds(bench, listen, check, room):
    listener = listen(GENERATED[room](bench) if room in GENERATED else room)
    CHECKS[check][0](listener)
    assert listener.status == 0
