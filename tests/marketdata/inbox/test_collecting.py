import io
import os
from datetime import date

import pytest
from django.core.management import call_command
from django.db import OperationalError

from core import clock
from core.access import SYSTEM
from core.errors import Forbidden, InvalidInput, Refused
from kaserisk_site.operations.alerts import active_alerts
from marketdata.history.models import Price
from marketdata.importing.models import Import, RememberedColumn
from marketdata.importing.services import discard
from marketdata.importing.undoing import undo
from marketdata.inbox import collecting
from marketdata.inbox.collecting import collect
from marketdata.inbox.queries import complete_at, files_due
from marketdata.inbox.services import expect
from tests.files import ingest
from tests.inbox import inbox, leave
from tests.trading import instrument

__all__ = ["inbox"]
THURSDAY, FRIDAY = date(2025, 4, 10), date(2025, 4, 11)


@pytest.fixture(autouse=True)
def _on_friday(inbox):
    instrument("ALFA")
    with clock.travel(clock.at(FRIDAY, 17)):
        yield


def close(price, day=FRIDAY, code="ALFA"):
    return f"date,instrument,price\n{day},{code},{price}"


def collected():
    return [(arrival.name, arrival.outcome) for arrival, _path in collect(SYSTEM)]


def files(inbox):
    return sorted(str(path.relative_to(inbox)) for path in inbox.glob("*/**/*") if path.is_file())


def test_each_file_ends_beside_its_report_and_a_broken_one_stops_no_other(inbox):
    RememberedColumn.objects.create(kind="prices", header="Итог", column="price")
    leave(inbox, "prices/a.csv", close("oops"), age=90)
    leave(inbox, "prices/b.csv", f"date,instrument,Итог\n{FRIDAY},BETA,7", age=80)
    leave(inbox, "instruments/new.csv", "instrument,kind,currency\nBETA,share,KZT")
    assert collected() == [("new.csv", "imported"), ("a.csv", "failed"), ("b.csv", "imported")]
    assert list(Price.objects.values_list("instrument__code", "price")) == [("BETA", 7)]
    assert files(inbox) == [
        f"{name}{ending}"
        for name in (
            f"instruments/done/{FRIDAY}/new.csv",
            f"prices/done/{FRIDAY}/b.csv",
            f"prices/failed/{FRIDAY}/a.csv",
        )
        for ending in ("", ".report.txt")
    ]
    assert (
        "Row 2, column “price”, value “oops”"
        in (inbox / f"prices/failed/{FRIDAY}/a.csv.report.txt").read_text()
    )
    assert "prices/a.csv could not be imported" in str(active_alerts()["failed_files"])
    discard(SYSTEM, Import.objects.get(state="invalid").pk)
    assert "failed_files" not in active_alerts()


def test_a_file_that_is_being_written_is_left_alone_with_those_that_may_need_it(inbox):
    for name in ("a.csv.part", ".a.csv", "~$a.xlsx"):
        leave(inbox, f"prices/{name}", close(1))
    leave(inbox, "prices/fresh.csv", close(1), age=5)
    leave(inbox, "prices/ahead.csv", close(1), age=-3600)
    assert collected() == []
    leave(inbox, "prices/beta.csv", close(1, code="BETA"))
    leave(inbox, "instruments/new.csv", "instrument,kind,currency\nBETA,share,KZT", age=5)
    assert collected() == []
    assert len(files(inbox)) == 7


def test_no_file_is_imported_twice_nor_takes_back_a_correction(inbox):
    def send(text):
        leave(inbox, "prices/day.csv", text)
        return collected()[0][1], Price.objects.values_list("price", flat=True).first()

    assert [send(close(100)), send(close(100)), send(close("100.0"))] == [
        ("imported", 100),
        ("repeated", 100),
        ("nothing_new", 100),
    ]
    assert [send(close(101)), send(close(100)), send(close("100.0"))] == [
        ("imported", 101),
        ("failed", 101),
        ("failed", 101),
    ]
    undo(SYSTEM, Import.objects.latest("pk").pk, "A wrong file")
    assert send(close(101)) == ("failed", 100)
    assert Import.objects.count() == 2
    assert len(files(inbox)) == 14  # a name that is used again replaces nothing


def test_after_a_crash_the_file_is_taken_again_and_counted_once(inbox, monkeypatch):
    def crash(*args):
        raise OperationalError

    leave(inbox, "prices/day.csv", close(100))
    with monkeypatch.context() as patch, pytest.raises(OperationalError):  # noqa: PT012
        patch.setattr(collecting, "_record", crash)
        collected()
    assert files(inbox) == ["prices/working/day.csv"]
    assert collected() == [("day.csv", "repeated")]
    assert Import.objects.count() == 1


def test_links_and_odd_names_fail_or_import_but_never_stop_the_inbox(inbox, settings):
    settings.INBOX_QUIET_SECONDS = 0
    leave(inbox, os.fsdecode(b"prices/\xf6\xe5\xed\xfb.csv"), close(100))
    leave(inbox, f"prices/{'я' * 125}.csv", close(100, THURSDAY))
    leave(inbox, "prices/empty.csv", "")
    (inbox / "prices/link.csv").symlink_to(leave(inbox, ".elsewhere", close(5)))
    assert sorted(outcome for _name, outcome in collected()) == ["failed", "failed", "imported", "imported"]
    assert set(Price.objects.values_list("price", flat=True)) == {100}


def test_the_command_reports_and_fails_with_any_file(inbox, settings):
    out = io.StringIO()
    leave(inbox, "prices/good.csv", close(100))
    leave(inbox, "prices/bad.csv", close(-1))
    leave(inbox, "prices/fresh.csv", close(2), age=0)
    leave(inbox, "prises/lost.csv", close(3))
    with pytest.raises(InvalidInput, match="Files that failed: 1"):
        call_command("collect", "--no-wait", stdout=out, stderr=out)
    for words in (
        "good.csv: Imported as number",
        "fresh.csv was left alone",
        "prises/lost.csv is in no kind's",
    ):
        assert words in out.getvalue()
    assert "prises/lost.csv" in str(active_alerts()["inbox"])
    settings.INBOX = inbox / "unmounted"
    with pytest.raises(Refused, match="is not a folder"):
        call_command("collect")
    settings.INBOX = None
    with pytest.raises(InvalidInput, match="Set KASERISK_INBOX"):
        call_command("collect")


def test_a_file_counts_for_the_day_of_its_rows_and_an_empty_one_for_the_day_that_it_comes(inbox, auditor):
    def came():
        return {due.kind: len(due.came) for due in files_due(FRIDAY)}

    with pytest.raises(Forbidden):
        expect(auditor, {"prices": 1})
    expect(SYSTEM, {"prices": 2, "repo-deals": 1, "official-rates": 1, "sofr": 1, "deals": 0})
    assert files_due(THURSDAY) == []
    leave(inbox, "prices/yesterday.csv", close(99, THURSDAY))
    leave(inbox, "prices/a.csv", close(100))
    leave(inbox, "prices/copy.csv", close(100))
    leave(inbox, "official-rates/old.csv", f"date,currency,rate\n{FRIDAY},USD,500")
    leave(inbox, "sofr/a.csv", f"date,value\n{THURSDAY},4.3")
    leave(inbox, "repo-deals/none.csv", "date,time,instrument,rate,amount,opens_on,closes_on,number\n")
    collected()
    assert came() == {"official-rates": 0, "prices": 1, "repo-deals": 1, "sofr": 1}
    assert complete_at(FRIDAY) is None
    ingest("official-rates", "date,currency,rate\n2025-04-14,USD,501")
    last = ingest("prices", close(7, code=instrument("BETA").code))
    assert complete_at(FRIDAY) == last.imported_at
