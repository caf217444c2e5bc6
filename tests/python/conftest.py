import os
from pathlib import Path

import pytest

import earshot
from screen import Screen
from yardstick import Bench


def product(variable):
    if variable not in os.environ:
        pytest.exit(f"{variable} is not set: run `cargo xtask test`", returncode=2)
    return Path(os.environ[variable])


@pytest.fixture
def bench():
    """Runs the `auricle` command in a scratch folder."""
    return Bench(str(product("AURICLE_TEST_COMMAND")))


@pytest.fixture
def listen(request, tmp_path):
    """Gives the bench of tools/earshot.py in a room. One that begins with `rooms/` is in the test data."""

    def in_room(room):
        if str(room).startswith("rooms/"):
            room = request.getfixturevalue("data") / room
        return earshot.Bench(str(product("AURICLE_TEST_COMMAND")), str(room), tmp_path)

    return in_room


@pytest.fixture
def bundle():
    return product("AURICLE_TEST_BUNDLES") / "Auricle.vst3"


@pytest.fixture
def standalone():
    if "AURICLE_TEST_STANDALONE" not in os.environ:
        pytest.skip("the application is tested by `cargo xtask test --standalone`")
    return product("AURICLE_TEST_STANDALONE")


@pytest.fixture
def screen(tmp_path):
    if missing := Screen.missing_programs():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {', '.join(missing)}")
    with Screen(tmp_path) as screen:
        yield screen


@pytest.fixture
def data():
    if not os.environ.get("AURICLE_TEST_DATA"):
        pytest.skip("AURICLE_TEST_DATA is not set")
    return Path(os.environ["AURICLE_TEST_DATA"])
