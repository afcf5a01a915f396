"""An inbox in a temporary folder."""

import os
import time

import pytest


@pytest.fixture
def inbox(db, settings, tmp_path):
    settings.INBOX, settings.INBOX_QUIET_SECONDS = tmp_path, 30
    return tmp_path


def leave(inbox, name, text, age=60):
    """Write a file that was last changed `age` seconds ago."""
    path = inbox / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    os.utime(path, (time.time() - age,) * 2)
    return path
