"""Stores what every later version is held to: `python -m tests.releases.make NAME`.

It keeps the demo's database, which has every kind of run, with the OpenAPI document and the public answers.
Run it once for each release, after the release's last migration, and commit the files. Never remake the files
of a version that has been released.
"""

import json
import lzma
import os
import sys
import tempfile
from datetime import date
from pathlib import Path

import django

BUILT_ON = date(2026, 11, 18)


def fill():
    """Play the demo, and leave it looking like an ordinary installation."""
    from django.contrib.auth.hashers import make_password

    from audit.runs.models import Run
    from audit.trail.services import head
    from core.models import Installation, User
    from kaserisk_site.demo import building

    building.prepare()
    building.build()
    Installation.objects.update(is_demo=False)
    User.objects.update(password=make_password(None))
    return {"head": head().hash, "runs": Run.objects.count(), "today": str(BUILT_ON)}


def keep(name, home):
    from django.db import connection
    from django.test import Client, override_settings

    from core import clock
    from tests.releases import FOLDER, answers

    with clock.travel(clock.at(BUILT_ON, 9)):
        facts = fill()
        connection.cursor().execute("VACUUM INTO %s", [f"{home}/copy"])
        with override_settings(ALLOWED_HOSTS=["testserver"], API_REQUESTS_PER_MINUTE=1_000_000):
            parts = {"answers": answers.collect(), "openapi": Client().get("/api/v1/schema/").json()}
    (FOLDER / f"{name}.sqlite3.xz").write_bytes(lzma.compress(Path(home, "copy").read_bytes(), preset=9))
    (FOLDER / f"{name}.json").write_text(json.dumps(facts, indent=1) + "\n")
    for part, content in parts.items():
        (FOLDER / f"{name}.{part}.json.xz").write_bytes(lzma.compress(json.dumps(content).encode()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            KASERISK_HOME=folder, DATABASE_URL="", DJANGO_SETTINGS_MODULE="kaserisk_site.settings"
        )
        django.setup()
        keep(sys.argv[1], folder)
