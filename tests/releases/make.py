"""Makes the small database that every later version must open: `python -m tests.releases.make VERSION`.

Run it once for each release, after the release's last migration, and commit the two files. Never remake the
files of a version that has been released.
"""

import json
import lzma
import os
import sys
import tempfile
from datetime import timedelta
from pathlib import Path

import django

FOLDER = Path(__file__).parent


def fill():
    """Import, review, override, vote, publish and run two days. Returns the facts that must never change."""
    from audit.runs.models import Run
    from audit.trail.services import head
    from committee.proposals.editing import Override, override
    from core import clock
    from core.access import Role
    from riskparams.daily.services import run_days
    from tests import small_market
    from tests.accounts import make_account
    from tests.files import ingest
    from tests.support import pass_proposal, put

    day = small_market.LAST_DAY
    with clock.travel(clock.at(day, 19)):
        staff = make_account("staff", Role.STAFF)
        small_market.load()
        proposal = small_market.drafted_review(staff)
        item = proposal.items.get(parameter="min_margin_rate", instrument="S00000")
        override(staff, proposal, [Override(item.pk, "25", "Сирек сатылады.")])
        pass_proposal(proposal)
        ingest("base-rate", "date,value\n2025-01-01,14")
        for name in ("min_rate_rise", "min_rate_fall"):
            put(name, "stock", 2)
        run_days(staff, day - timedelta(days=1), day)
    return {"head": head().hash, "runs": Run.objects.count(), "decision": proposal.decision.number}


def main(version):
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(
            KASERISK_HOME=home, DATABASE_URL="", DJANGO_SETTINGS_MODULE="kaserisk_site.settings"
        )
        django.setup()
        from django.conf import settings
        from django.db import connection

        from kaserisk_site.operations.installation import initialise

        settings.CELERY_TASK_ALWAYS_EAGER = True
        initialise()
        facts = fill()
        connection.cursor().execute("VACUUM INTO %s", [f"{home}/copy"])
        (FOLDER / f"{version}.sqlite3.xz").write_bytes(lzma.compress(Path(home, "copy").read_bytes()))
        (FOLDER / f"{version}.json").write_text(json.dumps(facts, indent=1) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
