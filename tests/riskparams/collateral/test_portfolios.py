"""Positions, who may see them, the evidence on them, and what other figures do to them."""

from datetime import date

import pytest

from audit.jobs.models import Job
from audit.trail.models import Event
from core import clock
from core.access import SYSTEM
from core.errors import InvalidInput
from marketdata.history.models import Price
from marketdata.importing.undoing import undo
from marketdata.inbox.collecting import collect
from marketdata.instruments.models import Instrument
from riskparams.collateral.changes import record_change
from riskparams.collateral.corrections import record_correction
from riskparams.collateral.figures import published_runs, stored_day
from riskparams.collateral.models import Portfolio, PortfolioDay, Position
from riskparams.collateral.queries import alias, book_on
from riskparams.collateral.services import refresh_evidence
from riskparams.register.keys import Key
from riskparams.register.queries import snapshot
from riskparams.safeguards.models import Batch
from tests.api_client import Caller
from tests.files import ingest
from tests.guarded_market import publish_held
from tests.history import listed, priced
from tests.inbox import inbox, leave
from tests.portfolios import hold
from tests.register import put
from tests.stock_market import LAST_PRICED, run
from tests.support import seat_committee
from tests.trading import MONDAY, TUESDAY, WEDNESDAY

__all__ = ["inbox"]


def stored():
    return sorted(Position.objects.values_list("participant", "settles_on", "quantity"))


def test_rows_of_one_position_add_up_and_a_file_replaces_its_participants_day(market):
    hold((MONDAY, "ONE", "ALFA", 5), (MONDAY, "ONE", "alfa", 5), (MONDAY, "TWO", "ALFA", -7, WEDNESDAY))
    assert stored() == [("ONE", MONDAY, 10), ("TWO", WEDNESDAY, -7)]
    second = hold((MONDAY, "ONE", "ALFA", 3, TUESDAY))
    assert stored() == [("ONE", TUESDAY, 3), ("TWO", WEDNESDAY, -7)]
    undo(SYSTEM, second.pk, "The wrong file.")
    assert stored() == [("ONE", MONDAY, 10), ("TWO", WEDNESDAY, -7)]
    with pytest.raises(InvalidInput, match="before the day of the position"):
        hold((TUESDAY, "ONE", "ALFA", 3, MONDAY))


def test_a_split_on_the_day_of_applying_multiplies_the_positions(market):
    hold((MONDAY, "ONE", "ALFA", 5))
    ingest("splits", f"instrument,date,ratio\nALFA,{TUESDAY},10\nALFA,{MONDAY},2")
    assert book_on(MONDAY, TUESDAY).quantity.tolist() == [50]


@pytest.fixture
def fallen(market):
    """ALFA falls by 15 percent on Wednesday, and once fell by 30. NEW has no history before Friday.

    Nearly ten years without a price lie between its 2,000 and its 1,000, so that is no move.
    """
    alfa = Price.objects.filter(instrument__code="ALFA")
    alfa.filter(date__gte=WEDNESDAY).update(price=850)
    for day, price in ((date(2015, 8, 18), 1000), (date(2015, 8, 20), 700), (date(2015, 8, 25), 2000)):
        Price.objects.create(instrument=Instrument.objects.get(code="ALFA"), date=day, price=price)
    put("use_ewma", "stock", False)
    priced(listed("NEW"), [100] * 6, LAST_PRICED)
    run(MONDAY, WEDNESDAY)
    with clock.travel(clock.at(WEDNESDAY, 20)):
        publish_held()
        entry = hold(
            *((day, "LONGBANK", code, 100) for day in (MONDAY, WEDNESDAY) for code in ("ALFA", "NEW")),
            *((day, "SHORTBANK", "ALFA", -10) for day in (MONDAY, WEDNESDAY)),
        )
        refresh_evidence(SYSTEM)
        yield entry


def test_the_backtest_and_the_stress_test_name_the_loss_and_its_instruments(fallen, staff):
    days = PortfolioDay.objects.order_by("participant").values_list(
        "date", "total", "loss", "excess", "causes"
    )
    assert list(days) == [(MONDAY, 10000 + 1000, 15000, 4000, ["ALFA"]), (MONDAY, 1000, -1500, 0, [])]
    long = Portfolio.objects.get(participant="LONGBANK")
    assert long.total == 8500 + 1000
    assert long.periods[0] == {
        "first_day": "2015-08-18",
        "last_day": "2015-08-20",
        "loss": 100 * 850 * 0.3,
        "excess": 25500 - long.total,
        "causes": ["ALFA"],
        "no_history": ["NEW"],
    }
    first, second = Caller(staff).rows("portfolios/", moves="ALFA -90; * -50")
    assert (first["participant"], float(first["coverage"]), float(second["coverage"])) == ("LONGBANK", 0, 100)
    assert float(first["stress_excess"]) == pytest.approx(85000 * 0.9 + 10000 * 0.5 - long.total)

    kept = set(PortfolioDay.objects.values_list("pk", flat=True))
    refresh_evidence(SYSTEM)
    assert set(PortfolioDay.objects.values_list("pk", flat=True)) == kept
    with clock.travel(clock.at(WEDNESDAY, 21)):
        hold((MONDAY, "LONGBANK", "ALFA", 200))
        refresh_evidence(SYSTEM)
    assert PortfolioDay.objects.get(participant="LONGBANK").excess == 30000 - 20000


def test_only_staff_and_auditors_ever_see_a_name(fallen, client, auditor):
    before = stored_day(published_runs()[0])
    after = before.supposing(
        snapshot("stock", before.applies_on).supposing({Key("min_margin_rate", "stock"): 80})
    )
    record_change(SYSTEM, "proposal 7", [before], [after])
    short = alias("SHORTBANK")
    unnamed = [
        *("/work/portfolios/", "/work/portfolios/?stress-format=csv", f"/work/portfolios/{short}/"),
        *("/api/v1/portfolios/", "/api/v1/collateral-changes/proposal/7/"),
    ]
    closed = [
        *(f"/work/imports/{fallen.pk}/{page}" for page in ("", "original/")),
        *(f"/api/v1/imports/{fallen.pk}/{page}" for page in ("", "original/")),
        "/api/v1/positions/",
    ]
    client.force_login(auditor)
    assert [each for each in unnamed + closed if b"SHORTBANK" not in client.get(each).content] == []
    client.force_login(seat_committee().members[0])
    for address in unnamed:
        content = client.get(address).content.decode()
        assert short in content
        assert "BANK" not in content
    assert {
        client.get(each).status_code for each in [*closed, f"/api/v1/imports/{fallen.pk}/corrections/"]
    } == {403}
    assert "holdings" not in client.get(f"/work/portfolios/{short}/").content.decode()
    assert "BANK" not in str(list(Event.objects.values()))


def test_a_change_is_told_in_total_by_instrument_and_for_the_hardest_hit(market, client, staff):
    priced(listed("BETA"), [200] * 20, LAST_PRICED)
    run(MONDAY)
    publish_held()
    before, values = stored_day(published_runs()[0]), snapshot("stock", TUESDAY)
    higher = before.supposing(values.supposing({Key("min_margin_rate", "stock", instrument="ALFA"): 14}))
    assert record_change(SYSTEM, "proposal 1", [before], [higher]) is None

    hold((MONDAY, "ONE", "ALFA", 10), (MONDAY, "TWO", "ALFA", -30), (MONDAY, "THREE", "BETA", 50))
    change = record_change(SYSTEM, "proposal 1", [before], [higher])
    assert (change.before, change.after) == (40 * 100 + 50 * 20, 40 * 140 + 50 * 20)
    assert change.instruments == [["ALFA", 4000, 5600]]
    assert change.participants == [["TWO", 3000, 4200], ["ONE", 1000, 1400]]

    own = before.supposing(values.supposing({Key("min_margin_rate", "stock", participant="ONE"): 12}))
    assert record_change(SYSTEM, "proposal 1", [before], [own]).change == 10 * 20
    for user, instruments in ((staff, 1), (seat_committee().members[0], 0)):
        client.force_login(user)
        assert len(client.get("/api/v1/collateral-changes/proposal/1/").json()["instruments"]) == instruments


def test_a_correction_shows_its_cost_before_it_is_published(monday, staff_client):
    hold((MONDAY, "ONE", "ALFA", 100))
    ingest("prices", f"date,instrument,price\n{MONDAY},ALFA,1010")
    run(MONDAY)
    batch = Batch.objects.get(is_correction=True, published_at=None)
    record_correction(SYSTEM, batch)
    assert Job.objects.filter(kind="correction-collateral", key=batch.pk).exists()
    assert "100 ₸ more</b>: 10,100 ₸ in place of 10,000 ₸" in staff_client.get(batch.get_absolute_url()).text


def test_positions_come_through_the_inbox_and_a_faulty_file_gives_members_no_name(market, inbox, client):
    header = "Дата;Участник;Тикер;Количество\n"
    leave(inbox, "positions/good.csv", header + "16.06.2025;ONE;ALFA;-1 500")
    leave(inbox, "positions/swapped.csv", header + "16.06.2025;ALFA;SECRETBANK;5")
    arrivals = {arrival.outcome: arrival for arrival, _path in collect(SYSTEM)}
    assert stored() == [("ONE", MONDAY, -1500)]
    client.force_login(seat_committee().members[0])
    assert client.get(arrivals["failed"].entry.get_absolute_url()).status_code == 403
    assert "SECRETBANK" not in client.get("/work/inbox/").text + str(list(Event.objects.values()))
