"""What changed, and why, for a visitor who is not signed in."""

import csv
import io
import json
import re
from collections import defaultdict
from datetime import date, timedelta

import pytest

from audit.trail import triggers
from core import clock
from core.access import SYSTEM
from public.why import queries
from riskparams.daily.results import Figures
from riskparams.formulas.shifts.moves import Side
from riskparams.shifts.services import shift_by_hand
from tests.files import ingest
from tests.history import listed, priced
from tests.intraday import ALFA
from tests.stock_market import LAST_PRICED, market, monday, unadopted_market
from tests.support import put
from tests.trading import MONDAY, TUESDAY, deal
from tests.witnessing import published

__all__ = ["market", "monday", "unadopted_market"]
WEDNESDAY = date(2025, 6, 18)


def text(client, address):
    response = client.get(address)
    assert response.status_code == 200, address
    return " ".join(re.sub(r"<[^>]+>", " ", response.text).replace("&nbsp;", " ").split())


@pytest.fixture
def fall(market):
    """BETA falls 16.5% on Tuesday. That exceeds its rate of 10%, so the rate jumps to the next step, 17%."""
    priced(listed("BETA"), [1000] * 16 + [835] * 4, LAST_PRICED)
    published(MONDAY, TUESDAY)


def test_a_fall_leads_the_front_page_and_is_told_in_tables_a_sentence_and_steps(client, fall):
    front = text(client, "/")
    assert "Figures for 2025-06-18" in front
    assert "Margin rates up: 1. Down: 0. BETA 10% → 17% Largest price moves: BETA -16.5%" in front

    table = text(client, "/daily/?sort=-margin_rate_change")
    assert "BETA 835.00 -16.50 KZT 17 10 +7" in table
    assert table.index("BETA") < table.index("ALFA")
    beta = list(csv.DictReader(io.StringIO(client.get("/downloads/latest/stock-figures.csv").text)))[1]
    assert list(beta.items())[-5:-1] == [
        ("price_previous", "1000.00"),
        ("price_change", "-165.00"),
        ("margin_rate_previous", "10"),
        ("margin_rate_change", "7"),
    ]
    # 835 × (1 − 17%), against 1,000 × (1 − 10%) the day before
    assert "693.05 900.00 -206.95" in text(client, "/daily/?table=ranges&q=BETA")
    first = client.get("/api/v1/public/daily/changes/").json()["results"][0]
    assert [first[name] for name in ("instrument", "figure", "previous", "change")] == [
        "BETA",
        "margin_rate",
        "10",
        "7",
    ]

    page = text(client, "/instruments/BETA/")
    assert "The margin rate is 17%, up from 10%, after a fall of 16.5% on 2025-06-17." in page
    assert "Minimum of 10%: decision MR-2000-001" in page
    assert "That is the approved minimum." in text(client, "/instruments/ALFA/")

    assert 'href="/why/stock/2025-06-17/BETA/?day_version=1&amp;at=margin_rate"' in client.get("/daily/").text
    steps = text(client, "/why/stock/2025-06-17/BETA/")
    for line in ("deviation d 16.5%", "a jump.", "Preliminary rate p 17%", "693.05 … 976.95"):
        assert line in steps
    assert "/work/runs" not in client.get("/why/stock/2025-06-17/BETA/").text
    chapters = client.get("/api/v1/public/why/stock/2025-06-17/BETA:7/").json()["chapters"]
    assert [each["heading"] for each in chapters[:3]] == [
        "Repo rate",
        "Interest-rate risk",
        "Interest-risk range",
    ]
    assert "Base rate R_KZT 10%" in text(client, "/why/stock/2025-06-17/KZT/")


def test_the_cause_outlasts_a_weekend(client, fall):
    published(WEDNESDAY, WEDNESDAY + timedelta(days=1))
    page = text(client, "/instruments/BETA/")
    assert "as of 2025-06-20, because days without trading lie ahead" in page  # times √2
    assert "It was last raised for volatility after a fall of 16.5% on 2025-06-17." in page


def test_odd_looking_figures_explain_themselves(client, market):
    priced(listed("OFF", t_plus=False), [50] * 20, LAST_PRICED)
    ingest("dividends", f"instrument,record_date,amount\nALFA,{WEDNESDAY},11")
    published(MONDAY)
    assert "The margin rate is 100% because OFF is outside the T+ list" in text(client, "/instruments/OFF/")
    # 11 / 1000 × 365 is 401.5%, rounded away from zero.
    assert (
        "The default rate is -402% a year because a dividend of 11 KZT has its record day on 2025-06-18."
        in text(client, "/instruments/ALFA/")
    )


def test_explanations_and_public_inputs_hold_no_deal_and_no_imported_price(client, market):
    priced(listed("BETA"), [987.65] * 15 + [1000] * 5, LAST_PRICED)
    ingest("mci", "date,value\n2025-01-01,4000")
    for price, quantity in ((1003.21, 7654), (996.79, 7654), (1234.56, 1)):
        deal("BETA", price, quantity=quantity, amount=price * quantity)
    published(MONDAY)
    addresses = [
        f"{root}/why/{what}/"
        for root in ("", "/api/v1/public")
        for what in ("stock/2025-06-16/BETA", "stock/2025-06-16/BETA:1", "prices/2025-06-16/BETA")
    ]
    shown = " ".join(text(client, each) for each in [*addresses, "/instruments/BETA/", "/log/4/inputs.jsonl"])
    assert "Deals alone" in shown
    assert "Deal 3 2 Buy order 0 0" in shown
    assert re.findall(r"987\.65|003\.21|996\.79|234\.56|7,?654\b", shown) == []


def drawn(client, code):
    """The lines of an instrument's charts, by name."""
    charts = re.findall(r'application/json">(.*?)</script>', client.get(f"/instruments/{code}/").text)
    lines = defaultdict(list)
    for line in (line for chart in charts for line in json.loads(chart)["data"]):
        lines[line["name"]].append(dict(zip(line["x"], line["y"], strict=True)))
    return lines


def test_the_charts_draw_a_price_on_its_day_and_a_range_on_the_next_as_shifted(client, fall):
    monday, tuesday, wednesday, thursday = (str(MONDAY + timedelta(days)) for days in range(4))
    beta = drawn(client, "BETA")
    assert beta["Price"] == beta["Settlement price"] == [{monday: 1000, tuesday: 835}]
    assert beta["Margin rate"] == [{tuesday: 10, wednesday: 17, thursday: 17}]
    assert beta["Level 1"] == [
        {tuesday: 900, wednesday: 693.05, thursday: 693.05},  # 835 × (1 − 17%)
        {tuesday: 1100, wednesday: 976.95, thursday: 976.95},
    ]
    with clock.travel(clock.at(WEDNESDAY, 12)):
        shift_by_hand(SYSTEM, WEDNESDAY, ALFA, Side.HIGH, reason="Orders stand at the bound", seen=0)
        assert drawn(client, "ALFA")["Level 1"][1] == {tuesday: 1100, wednesday: 1125, thursday: 1125}


def test_an_explanation_is_worked_out_once_in_turn_and_includes_the_shifts(client, monday, monkeypatch):
    address, calls, recalculate = "/why/stock/2025-06-16/ALFA/", [], queries.markets.recalculate
    monkeypatch.setattr(queries.markets, "recalculate", lambda *given: calls.append(1) or recalculate(*given))
    monkeypatch.setattr(queries, "PATIENCE_SECONDS", 0)
    with queries._turn:
        assert [client.get(root + address).status_code for root in ("", "/api/v1/public")] == [429, 429]
    assert "Intraday shifts" not in text(client, address)
    shift_by_hand(SYSTEM, TUESDAY, ALFA, Side.HIGH, reason="confidential", seen=0)
    shown = text(client, f"{address}?again")
    assert "1,050.00 1,075.00" in shown
    assert "confidential" not in shown
    assert len(calls) == 1
    for absent in (
        "stock/2025-06-17/ALFA",
        "stock/2025-06-16/NONE",
        "fx/2025-06-16/ALFA",
        "x/2025-06-16/ALFA",
        "stock/2025-13-01/ALFA",
        "stock/2025-06-16/ALFA:5",
        "prices/2025-06-16/NONE",
    ):
        assert client.get(f"/why/{absent}/").status_code == 404, absent


def test_no_steps_are_shown_for_a_figure_that_they_do_not_give(client, monday):
    with triggers.lifted():
        Figures.objects.update(margin_rate=9)
    page = text(client, "/why/stock/2025-06-16/ALFA/")
    assert "do not give the published figures" in page
    assert "Preliminary rate" not in page
    assert client.get("/api/v1/public/why/stock/2025-06-16/ALFA/").status_code == 409


def test_a_day_that_is_not_out_says_so_and_coming_changes_are_listed(client, monday):
    assert "not out yet" not in text(client, "/") + text(client, "/daily/")
    assert "market data of 2025-06-17 are not out yet. These are from 2025-06-16." in text(
        client, f"/daily/?date={TUESDAY}"
    )
    for rate in (11, 12):  # the second decision replaces the first
        put("min_margin_rate", "stock", rate, since=WEDNESDAY, decision=f"MR-2025-0{rate}", instrument="ALFA")
    assert "Decision MR-2025-012 changes values from 2025-06-18." in text(client, "/")
    assert [row["value"] for row in client.get("/api/v1/public/parameters/coming/").json()["results"]] == [
        "12"
    ]
    assert "MR-2025-012" in text(client, "/parameters/coming/")
    assert "Decided, not yet in force" in text(client, "/instruments/ALFA/")
    with clock.travel(clock.at(WEDNESDAY, 9)):
        front = text(client, "/")
    assert "These figures are old: those from the trading of 2025-06-17 are not out yet." in front
    assert "Decided, not yet in force" not in front
