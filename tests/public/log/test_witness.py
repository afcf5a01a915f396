import json
import re
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.db import transaction
from django.db.models import F

from audit.trail import triggers
from core import clock
from core.access import SYSTEM
from core.errors import InvalidInput
from marketdata.instruments.renaming import rename_security
from public.log import services, signing
from public.log.formats import canonical
from public.log.models import LogEntry
from public.log.notes import Checkpoint, Verifier
from public.log.tree import Tree
from public.witness.memory import recall
from public.witness.site import Fault, Site
from public.workings import stock
from riskparams.daily.packs import BoundPack, BoundSlot
from riskparams.daily.results import Bound, Figures
from riskparams.formulas.shifts import stock as stock_shifts
from riskparams.formulas.shifts.moves import Corridor, Side
from riskparams.formulas.stock import day as stock_day
from riskparams.register.models import Entry
from riskparams.shifts.services import shift_by_hand
from riskparams.stock import gathering
from tests import tampering
from tests.files import ingest
from tests.guarded_market import publish_held
from tests.intraday import ALFA
from tests.riskparams.shifts.test_fx_and_futures import list_futures
from tests.stock_market import run
from tests.support import put
from tests.trading import MONDAY, TUESDAY
from tests.witnessing import TestSite, published, remembered, report, witness
from valuation.prices.models import SettlementPrice
from valuation.prices.services import adjust_balancing_price


def shift(side=Side.HIGH, seen=0, **how):
    return shift_by_hand(SYSTEM, TUESDAY, ALFA, side, reason="Orders stand at the bound", seen=seen, **how)


def resign(leaves):
    """What someone who holds the signing key can do: any log at all, under the same origin."""
    entries, tree = list(LogEntry.objects.all()), Tree()
    signer = signing.signer(entries[-1].key.partition("+")[0])
    with triggers.lifted():
        LogEntry.objects.filter(index__gte=len(leaves))._raw_delete("default")
        for index, leaf in enumerate(leaves):
            tree = tree.with_leaf(leaf.encode())
            note = signer.sign(str(Checkpoint(signer.verifier.name, tree.size, tree.root)))
            LogEntry.objects.filter(index=index).update(
                leaf=leaf, checkpoint=note, edge=b"".join(tree.edge).hex()
            )


def stored_leaves():
    return list(LogEntry.objects.values_list("leaf", flat=True))


def test_it_passes_across_shifts_a_decision_a_recalculated_day_and_the_next_day(monday):
    first = witness()
    assert "first visit" in report(first)
    assert "(day stock 2025-06-16). Margin rates: 1. Ranges: 9. Corridors: 21. Shifts: 0." in report(first)

    shift()
    shift(Side.LOW, seen=1, value=Decimal("911.11"))
    adjust_balancing_price(SYSTEM, "ALFA", Decimal("-5.5"), "A dividend")
    shifted = witness(first.memory)
    assert LogEntry.objects.get(kind="balancing-price").content["about"]["adjustment"] == "-5.5"
    assert "Shifts: 2." in report(shifted)

    put("min_margin_rate", "stock", 12, since=TUESDAY, instrument="ALFA")
    assert witness(shifted.memory)  # the day in force was calculated before the decision
    published(MONDAY, TUESDAY)
    later = witness(shifted.memory)
    assert "(day stock 2025-06-16). Margin rates: 1. Ranges: 9. Corridors: 21. Shifts: 1." in report(later)
    assert "(day stock 2025-06-17)" in report(later)
    assert report(later).count("do not go on from") == 1  # only Monday, whose history is private


def test_it_passes_across_a_correction_which_pages_and_routes_mark(client, monday):
    memory = remembered()
    ingest("prices", f"date,instrument,price\n{MONDAY},ALFA,1010")
    run(MONDAY)
    assert remembered() == memory  # it waits, so nothing of it is logged
    assert client.get("/api/v1/public/daily/").json()["results"][0]["correction"] is None
    publish_held()
    assert "(day stock 2025-06-16). Margin rates: 1." in report(witness(memory))
    assert LogEntry.objects.get(kind="correction").content["about"]["number"] == 1

    def served(route, **query):
        return client.get(f"/api/v1/public/daily/{route}", query).json()["results"][0]

    assert [served("")[name] for name in ("price", "correction", "outdated")] == ["1010.00", 1, False]
    assert served("bounds/")["correction"] == 1
    assert served("", market="stock", day_version=1)["price"] == "1000.00"
    assert "Corrected" in client.get("/daily/").text
    assert "Corrected" in client.get("/instruments/ALFA/").text
    earlier = client.get("/why/stock/2025-06-16/ALFA/?day_version=1").text
    assert "no longer in force" in earlier
    assert "1,010" not in earlier
    with clock.travel(clock.at(TUESDAY + timedelta(days=1), 9)):
        assert served("")["outdated"] is True


def test_it_recalculates_currencies_a_cross_pair_and_futures_with_their_shifts(client, db):
    with clock.travel(clock.at(TUESDAY, 9)):
        list_futures()
        for corridor in (Corridor("EUR", "swap", "KZT", 1), Corridor("USD-7", "price", "KZT")):
            shift_by_hand(SYSTEM, TUESDAY, corridor, Side.HIGH, reason="Orders stand at the bound", seen=9)
        said = report(witness())
        assert re.search(r"day fx 2025-06-16\). Margin rates: 3\. .* Shifts: 1", said)
        assert "derivatives 2025-06-16). Margin rates: 3. Ranges: 9. Corridors: 3. Shifts: 1." in said
        for subject in ("fx/2025-06-16/EURUSD", "fx/2025-06-16/KZT:provider", "derivatives/2025-06-16/USD-7"):
            assert "give the published figures." in client.get(f"/why/{subject}/").text, subject
        assert "raised by intraday shifts from 10%" in client.get("/instruments/USD-7/").text


def test_a_renaming_changes_no_logged_table(client, monday):
    shift()
    memory = remembered()
    rename_security(SYSTEM, "ALFA", new_code="OMEGA", reason="The issuer changed its name")
    memory = witness(memory, everything=True).memory
    assert "ALFA," in client.get("/log/4/figures.csv").text
    assert "give the published figures." in client.get("/why/stock/2025-06-16/OMEGA/").text
    published(TUESDAY)
    assert "do not go on from" not in report(witness(memory))


def test_it_catches_an_edited_figure_and_an_added_row(monday):
    for rows, change, table in (
        (Figures.objects.all(), {"margin_rate": 9}, "figures.csv"),
        (BoundSlot.objects.all(), {"high": F("low")}, "bounds.csv"),
        (BoundPack.objects.all(), {"cells": ["2000"] * 99}, "bounds.csv"),
        (SettlementPrice.objects.all(), {"price": 999}, "prices.csv"),
        (Entry.objects.filter(parameter="signal_width"), {"value": "0.2"}, "values.csv"),
    ):
        with transaction.atomic():
            triggers.drop()
            rows.update(**change)
            with pytest.raises(Fault, match=f"The table {table} has changed"):
                witness(remembered())
            transaction.set_rollback(True)

    row = Bound.objects.get(kind="price", days=0)
    row.pk, row.revision, row.high = None, 1, Decimal("1234.00")
    tampering.save(row)
    with pytest.raises(Fault, match=r"daily/ gives 1234.00 for ALFA corridor_high, but the log has 1050.00"):
        witness()


def test_it_catches_an_old_edit_on_a_full_visit_and_a_day_that_has_no_entry(monday):
    leaves = stored_leaves()
    published(TUESDAY)
    with transaction.atomic():
        triggers.drop()
        Figures.objects.filter(run__as_of=MONDAY).update(margin_rate=9)
        with pytest.raises(Fault, match=r"figures.csv has changed .*day stock 2025-06-16"):
            witness(remembered(), everything=True)
        transaction.set_rollback(True)
    resign(leaves)
    with pytest.raises(Fault, match="gives 2025-06-17 for ALFA date, but the log has 2025-06-16"):
        witness()


def test_it_catches_a_rewritten_log_and_one_cut_short(monday):
    memory, leaves = remembered(), stored_leaves()
    forged = canonical(json.loads(leaves[1]) | {"published_at": "2025-01-01T00:00:00.000000+05:00"})
    with triggers.lifted():
        LogEntry.objects.filter(index=1).update(leaf=forged)
    with pytest.raises(Fault, match="do not give the root"):
        witness()
    resign([leaves[0], forged, *leaves[2:]])
    with pytest.raises(Fault, match="was rewritten"):
        witness(memory)
    resign(leaves[:-1])
    with pytest.raises(Fault, match=r"cut short. Entries before: 5. Now: 4"):
        witness(memory)


def test_a_changed_key_fails_until_it_is_given_and_excuses_no_rewriting(client, monday, settings):
    memory = remembered()
    settings.LOG_SECRET = "another"
    services.open_log()
    with pytest.raises(Fault, match=r"not signed by the key .* pass it with --key"):
        witness(memory)
    assert "The signing key was replaced." in client.get("/log/").text
    key = Verifier.parse(client.get("/log/key").text)
    assert witness(memory, key).memory.key == key

    leaves = stored_leaves()
    resign([leaves[0].replace("first", "restored"), *leaves[1:]])
    with pytest.raises(Fault, match="was rewritten"):
        witness(memory, key)


def test_a_restore_is_announced_and_the_lost_entries_are_reported(client, monday):
    with transaction.atomic():
        shift()
        memory = remembered()
        transaction.set_rollback(True)
    services.open_log(restored=True)
    with pytest.raises(Fault, match="not signed by the key"):
        witness(memory)
    accepted = witness(memory, Verifier.parse(client.get("/log/key").text))
    assert "restored from a copy at entry 5, and you saw 6 entries" in report(accepted)


def test_it_catches_a_logged_rate_that_does_not_follow_from_its_inputs(market, monkeypatch):
    honest = stock_day.day_margins

    def generous(market, trace):
        found = honest(market, trace)
        return replace(found, margin_rate=found.margin_rate - 0.01)

    monkeypatch.setattr(stock_day, "day_margins", generous)
    run(MONDAY)
    with pytest.raises(Fault, match="ALFA margin_rate is 9, but its inputs and parameters give 10"):
        witness()


def test_it_catches_a_run_that_read_parameters_which_no_decision_set(market, monkeypatch):
    def wider(*arguments):
        found = stock.read_parameters(*arguments)
        return found | {"corridor_ratio": found["corridor_ratio"] / 2}

    monkeypatch.setattr(gathering, "read_parameters", wider)
    run(MONDAY)
    with pytest.raises(Fault, match=r"low is 900.00, but its inputs and parameters give 950.00"):
        witness()


def test_it_catches_a_shift_that_does_not_follow_from_its_moves(monday, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(stock_shifts, "steps_of", lambda *arguments: 2)
        shift()
    with pytest.raises(Fault, match=r"In entry 5 \(shift stock 2025-06-16 ALFA\), ALFA range_1"):
        witness()


def test_a_publication_during_the_visit_is_no_fault(monday, monkeypatch):
    fetch, waiting = TestSite.fetch, [shift]

    def busy(site, path):
        if "daily/" in path and waiting:
            waiting.pop()()
        return fetch(site, path)

    monkeypatch.setattr(TestSite, "fetch", busy)
    assert "Shifts: 1." in report(witness())


def test_the_command_keeps_its_file_only_after_a_sound_visit(monday, monkeypatch, tmp_path, capsys):
    state, served = tmp_path / "state.json", TestSite()
    monkeypatch.setattr(Site, "fetch", lambda site, path: served.fetch(path))
    call_command("witness", "http://testserver/", state=state)
    assert "The log is sound. Entries: 5." in capsys.readouterr().out
    assert recall(state).note == LogEntry.objects.last().checkpoint

    kept = state.read_bytes()
    monkeypatch.setattr(
        Site, "fetch", lambda site, path: served.fetch(path) if "api" not in path else (200, b"<html>")
    )
    with pytest.raises(Fault, match="not in the documented form"):
        call_command("witness", "http://testserver", state=state)
    assert state.read_bytes() == kept

    state.write_bytes(kept.replace(b"\\n5\\n", b"\\n3\\n"))
    for url, problem in (("http://testserver", "is damaged"), ("risk.example.org", "not a site's address")):
        with pytest.raises(InvalidInput, match=problem):
            call_command("witness", url, state=state)
