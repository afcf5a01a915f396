from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import given, settings
from hypothesis import strategies as st

from audit.trail.models import Event
from core import clock
from core.access import SYSTEM
from core.errors import Forbidden, Refused, Stale
from marketdata.history.models import Price, Split
from marketdata.importing import declaring, files, services
from marketdata.importing.declaring import ImportKind, Rows
from marketdata.importing.models import Import
from marketdata.importing.queries import days_touched
from marketdata.importing.undoing import undo
from marketdata.instruments.models import Instrument
from marketdata.reading import ReadOptions, UnreadableFile
from tests.files import as_file, ingest

pytestmark = pytest.mark.usefixtures("market")

FIRST = """
    date,instrument,price,high
    2024-04-01,ALFA,100,101
    2024-04-02,ALFA,102,103
"""
SECOND = """
    date,instrument,price
    2024-04-01,ALFA,100
    2024-04-02,ALFA,102.5
    2024-04-03,ALFA,104
"""


def stored():
    return list(Price.objects.order_by("date").values_list("price", "high"))


def uploaded(actor, text, kind="prices", **options):
    return services.get_import(
        services.upload(actor, kind, "a.csv", as_file(text), ReadOptions(**options)).pk
    )


def confirmed(actor, entry):
    return services.get_import(services.confirm(actor, entry.pk, entry.fingerprint).pk)


def test_the_same_file_twice_changes_nothing():
    ingest("prices", FIRST)
    events, imports = Event.objects.count(), Import.objects.count()
    again = ingest("prices", FIRST)
    assert (again.new, again.changed, again.unchanged) == (0, 0, 2)
    assert (Event.objects.count(), Import.objects.count()) == (events, imports)


def test_a_correction_keeps_the_earlier_value_its_file_and_the_columns_that_it_lacks():
    first, second = ingest("prices", FIRST), ingest("prices", SECOND)
    assert (second.new, second.changed, second.unchanged) == (1, 1, 1)
    assert stored() == [(100, 101), (102.5, 103), (104, None)]
    correction = second.corrections.get()
    assert correction.key == "ALFA KASE 2024-04-02"
    assert (correction.before, correction.after) == ({"price": "102"}, {"price": "102.5"})
    assert files.original(correction.earlier_source.file_id) == as_file(FIRST)
    assert list(days_touched(first.imported_at)) == [date(2024, 4, 2), date(2024, 4, 3)]


def test_one_bad_row_stops_the_file_and_all_faults_are_named_at_once():
    with pytest.raises(UnreadableFile) as error:
        ingest("prices", "date,instrument,price\n2024-04-01,ALFA,1\n2024-04-01,NOPE,1\n2024-04-02,ALFA,x")
    assert [(each.row, each.value) for each in error.value.problems] == [(3, "NOPE"), (4, "x")]
    assert stored() == []


def test_a_failure_while_writing_leaves_nothing_behind(monkeypatch):
    monkeypatch.setattr(declaring, "LISTENERS", [((), lambda actor, record: 1 / 0)])
    with pytest.raises(ZeroDivisionError):
        ingest("prices", FIRST)
    assert stored() == []
    assert not Import.objects.filter(kind="prices").exists()


def test_listeners_hear_only_of_their_kinds_and_of_the_days_that_changed(monkeypatch):
    heard = []
    monkeypatch.setattr(declaring, "LISTENERS", [])
    declaring.after_import("prices")(lambda actor, record: heard.append(record.touched_days))
    declaring.after_import("deals")(lambda actor, record: heard.append("deals"))
    for text in (FIRST, FIRST, SECOND):
        ingest("prices", text)
    assert [[day.day for day in days] for days in heard] == [[1, 2], [2, 3]]


def test_a_preview_writes_nothing_until_it_is_confirmed_and_then_only_once(staff):
    entry = uploaded(staff, FIRST)
    assert (entry.state, entry.new, stored()) == ("ready", 2, [])
    assert confirmed(staff, entry).state == "done"
    services.run_write(staff, entry.pk)
    with pytest.raises(Refused, match="already been imported"):
        confirmed(staff, entry)
    assert len(stored()) == 2


def test_a_stale_preview_is_refused_and_renewed(staff):
    entry = uploaded(staff, SECOND)
    ingest("prices", FIRST)
    renewed = confirmed(staff, entry)
    assert (renewed.state, renewed.report["stale"], renewed.changed) == ("ready", True, 1)
    assert stored() == [(100, 101), (102, 103)]
    with pytest.raises(Stale):
        confirmed(staff, entry)
    assert confirmed(staff, renewed).state == "done"


def test_an_import_of_other_rows_does_not_make_a_preview_stale(staff):
    entry = uploaded(staff, FIRST)
    ingest("prices", FIRST.replace("ALFA", "BETA"))
    assert confirmed(staff, entry).state == "done"


def test_rows_written_between_the_comparison_and_the_transaction_are_seen(monkeypatch):
    pack = files.packed

    def interfere(data):
        monkeypatch.setattr(files, "packed", pack)
        ingest("prices", FIRST)
        return pack(data)

    monkeypatch.setattr(files, "packed", interfere)
    entry = ingest("prices", SECOND)
    assert (entry.new, entry.changed, entry.unchanged) == (1, 1, 1)


def test_a_mapped_column_is_remembered_once_the_import_is_confirmed(staff):
    entry = uploaded(staff, "date,instrument,Fixing level\n2024-04-01,ALFA,7")
    assert (entry.state, entry.report["missing"]) == ("invalid", ["price"])
    services.check_again(staff, entry.pk, ReadOptions(mapping={"price": "Fixing level"}))
    confirmed(staff, services.get_import(entry.pk))
    assert ingest("prices", "date,instrument,Fixing level\n2024-04-02,ALFA,8").new == 1
    assert ingest("prices", "date,instrument,price\n2024-04-03,ALFA,9").new == 1


def test_only_staff_import_and_the_refusal_is_on_record(auditor, staff):
    with pytest.raises(Forbidden):
        ingest("prices", FIRST, actor=auditor)
    assert Event.objects.last().kind == "action.refused"
    with pytest.raises(Forbidden):
        confirmed(auditor, uploaded(staff, FIRST))


def test_undoing_goes_backwards_and_restores_the_earlier_values():
    first, second = ingest("prices", FIRST), ingest("prices", SECOND)
    with pytest.raises(Refused, match=f"Import {second.pk} has changed"):
        undo(SYSTEM, first.pk, "Wrong file")
    before = clock.now()
    undo(SYSTEM, second.pk, "Wrong file")
    assert stored() == [(100, 101), (102, 103)]
    assert list(days_touched(before)) == second.touched_days
    undo(SYSTEM, first.pk, "Wrong file")
    assert stored() == []


def test_instruments_can_be_taken_back_only_while_nothing_else_refers_to_them():
    added = ingest("instruments", "code,kind,currency\nEUR,currency,KZT\nEURKZT_TOD,fx_spot,KZT")
    prices = ingest("prices", FIRST.replace("ALFA", "EUR"))
    with pytest.raises(Refused, match="other records now refer"):
        undo(SYSTEM, added.pk, "Wrong file")
    assert Instrument.objects.get(code="EURKZT_TOD").underlying.code == "EUR"
    undo(SYSTEM, prices.pk, "Wrong file")
    undo(SYSTEM, added.pk, "Wrong file")
    assert not Instrument.objects.filter(code__startswith="EUR").exists()


def test_a_file_that_gives_a_whole_set_removes_the_rest_of_that_set_only(monkeypatch):
    monkeypatch.setattr(declaring.IMPORT_KINDS, "_entries", dict(declaring.IMPORT_KINDS))
    ImportKind(
        "all-splits",
        "All splits",
        declaring.import_kind("splits").layout,
        prepare=lambda table, _: [Rows(Split, table.frame, ["instrument", "date"], replaces=["instrument"])],
    )
    ingest("splits", "instrument,date,ratio\nALFA,2023-01-05,2\nBETA,2023-01-05,3")
    entry = ingest("all-splits", "instrument,date,ratio\nALFA,2024-01-05,4")
    assert (entry.new, entry.removed) == (1, 1)
    assert sorted(Split.objects.values_list("ratio", flat=True)) == [3, 4]
    undo(SYSTEM, entry.pk, "Wrong file")
    assert sorted(Split.objects.values_list("ratio", flat=True)) == [2, 3]


def test_the_number_of_queries_does_not_grow_with_the_file():
    def queries(count):
        codes = [f"S{count}N{number}" for number in range(count)]
        with CaptureQueriesContext(connection) as sent:
            ingest("instruments", "\n".join(["code,kind,currency", *(f"{code},share,KZT" for code in codes)]))
            ingest("prices", "\n".join(["date,code,price", *(f"2024-04-01,{code},5" for code in codes)]))
        return len(sent)

    assert queries(3) >= queries(300)


PRICE_FILES = st.dictionaries(
    st.tuples(st.sampled_from(["ALFA", "BETA"]), st.integers(0, 3)), st.sampled_from([1.1, 1.2]), min_size=1
)


@settings(max_examples=12)
@given(PRICE_FILES)
def test_importing_agrees_with_updating_a_dictionary(rows):
    def table():
        return {(code, day): price for code, day, price in Price.objects.values_list(*names)}

    names = ("instrument__code", "date", "price")
    rows = {(code, date(2024, 4, 1) + timedelta(day)): price for (code, day), price in rows.items()}
    before = table()
    entry = ingest("prices", "code,date,price\n" + "\n".join(f"{c},{d},{p}" for (c, d), p in rows.items()))
    assert table() == before | rows
    assert (entry.new, entry.unchanged) == (len(rows.keys() - before), len(rows.items() & before.items()))
