"""`kaserisk serve` on SQLite, with its own worker."""

import signal
import sqlite3
from contextlib import closing
from datetime import date

from committee.voting.services import open_vote
from marketdata.history.models import Price
from marketdata.importing.models import Import
from marketdata.importing.services import confirm, upload
from tests import small_market
from tests.faults.steps import clerk, finished
from tests.servers import is_listening, wait_until
from tests.support import seat_committee, vote

SHARES, DAYS, LONG_AGO = 40, 3000, date(2024, 12, 31)


def is_being_written(site):
    with closing(sqlite3.connect(site.home / "kaserisk.sqlite3", timeout=0.05)) as probe:
        try:
            probe.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return True
    return False


def test_an_import_survives_a_crash_of_the_server_and_does_not_keep_a_member_from_voting(one_machine):
    people, proposal = seat_committee(), small_market.drafted_review(clerk())
    open_vote(people.secretary, proposal)
    small_market.load(SHARES)
    entry = upload(clerk(), "prices", "history.csv", small_market.prices_file(SHARES, DAYS, LONG_AGO))
    imported = Price.objects.filter(date__lte=LONG_AGO)
    finished(entry.job)
    entry.refresh_from_db()

    job = confirm(clerk(), entry.pk, entry.fingerprint).job
    wait_until(lambda: is_being_written(one_machine), "the import's transaction")
    one_machine.server.kill()
    wait_until(lambda: not is_listening(one_machine.port) and not is_being_written(one_machine), "the crash")
    assert imported.count() == 0

    one_machine.server.start()
    wait_until(lambda: is_being_written(one_machine), "the import to resume")
    assert vote(people.chair, proposal).choice == "for"
    assert finished(job).attempt == 2
    assert (imported.count(), Import.objects.get(pk=entry.pk).state) == (SHARES * DAYS, "done")


def test_a_second_server_on_the_same_port_says_so(one_machine):
    done = one_machine.run("serve", "--port", one_machine.port, check=False)
    assert (done.returncode, "Address already in use" in done.stderr) == (1, True)


def test_the_server_stops_cleanly_when_asked(one_machine):
    assert one_machine.server.kill(signal.SIGTERM) == 0
    assert not is_listening(one_machine.port)
    one_machine.server.start()
