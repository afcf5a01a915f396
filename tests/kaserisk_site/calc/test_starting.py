"""`calc bonds` loads the site only when it has something to say."""

import subprocess
import sys

from benchmarks.starting import BOND
from tests.installations import KASERISK, Installation


def calc(home, file, *python, **variables):
    command = [sys.executable, *python, KASERISK[1], "calc", "bonds", "-"]
    return subprocess.run(
        command, input=file, env=Installation(home, **variables).variables, capture_output=True
    )


def test_a_sound_file_is_valued_without_loading_any_model(tmp_path):
    done = calc(tmp_path, BOND, "-X", "importtime")
    assert b"\nB,1.2777777778," in done.stdout  # 10% for 46 days of 360
    assert b"django.db.models" not in done.stderr


def test_an_error_is_still_in_the_installations_language(tmp_path):
    done = calc(tmp_path, BOND.replace(b"98.5", b"x"), KASERISK_LANGUAGE="ru")
    assert done.returncode == 1
    assert "строка 2" in done.stderr.decode().lower()
