"""What each release stored and answered, which every later version is held to."""

import json
import lzma
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent
WITH_ANSWERS = sorted(path.name.removesuffix(".answers.json.xz") for path in FOLDER.glob("*.answers.json.xz"))
"""The stored databases that have every kind of run of their release."""
first_only = pytest.mark.parametrize("release", WITH_ANSWERS[:1], indirect=True)
"""For a test of what the upgrade from 1.0.0 must do, or of a mechanism that one release shows."""


def facts(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def stored(name, part):
    """The release's `answers` or its `openapi` document."""
    return json.loads(lzma.decompress((FOLDER / f"{name}.{part}.json.xz").read_bytes()))


def unpacked(name, home):
    """An installation with the database as its release left it, not yet upgraded."""
    from tests.installations import Installation  # needs Django, which `make` sets up later

    home.mkdir(exist_ok=True)
    (home / "kaserisk.sqlite3").write_bytes(lzma.decompress((FOLDER / f"{name}.sqlite3.xz").read_bytes()))
    return Installation(home)
