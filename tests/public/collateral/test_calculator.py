import logging
from datetime import date, timedelta
from io import BytesIO

import pandas as pd
import pytest
from django.core.cache import caches
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from core import clock
from core.access import SYSTEM
from core.errors import InvalidInput
from marketdata.history.models import Price
from marketdata.instruments.models import Instrument
from public.collateral.reading import as_text, from_text
from riskparams.shifts.services import accept_signal
from tests.api_client import Caller
from tests.files import ingest
from tests.history import listed
from tests.intraday import OPENING, signal_for
from tests.register import put
from tests.stock_market import run
from tests.trading import MONDAY, TUESDAY, WEDNESDAY

NEXT_WEEK = TUESDAY + timedelta(7)


def ask(*rows, status=200, **more):
    positions = [dict(zip(("instrument", "quantity", "settles_on"), row, strict=False)) for row in rows]
    return Caller().post("public/collateral/", status, positions=positions, **more)


def numbers(row, names):
    return [None if row[name] is None else float(row[name]) for name in names.split()]


@pytest.mark.parametrize(
    "text",
    [
        "ALFA 1500\nBETA -2.5 2025-06-19",
        "ALFA\t1 500\t\r\nBETA\t-2,5\t19.06.2025\r\n",
        "ALFA;1500;\n\nBETA;-2,5;19.06.2025",
        "ALFA, 1500\nBETA,-2.5,2025-06-19",
        "Количество;Тикер;Дата расчетов\n1500;ALFA;\n-2,5;BETA;19.06.2025",
    ],
)
def test_positions_are_read_as_people_type_and_paste_them(text):
    for found in (from_text(text), from_text(as_text(from_text(text)))):
        assert found[["instrument", "quantity"]].to_numpy().tolist() == [["ALFA", 1500], ["BETA", -2.5]]
        assert found["settles_on"].tolist() == [pd.NaT, pd.Timestamp(2025, 6, 19)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ALFA 1\nBETA ten", "Row 2.*ten"),
        ("ALFA", "Row 1"),
        ("ALFA,1500,5", "Row 1"),
        ("ALFA 1 2025-13-45", "Row 1"),
        ("ALFA\t10\t500", "Row 1"),
    ],
)
def test_a_faulty_line_is_named_by_its_own_number(text, cause):
    with pytest.raises(InvalidInput, match=cause):
        from_text(text)


def test_the_api_estimates_names_what_it_cannot_and_keeps_nothing(market, caplog):
    put("concentration_limit", "stock", 300, instrument="ALFA")
    put("min_margin_rate", "stock", 50, participant="WEAK")
    Instrument.objects.update(isin="KZ0000000001")
    run(MONDAY)
    listed("SECRET")
    with caplog.at_level(logging.DEBUG), CaptureQueriesContext(connection) as queries:
        answer = ask(("KZ0000000001", 365, str(NEXT_WEEK)), ("alfa", "35"), ("SECRET", 5), ("TYPO", 98765))
    assert numbers(answer, "market_risk concentration interest_risk total") == [46000, 6000, 140, 46140]
    alfa, secret, typo = answer["instruments"]
    assert (alfa["instrument"], *numbers(alfa, "quantity total")) == ("ALFA", 400, 46140)
    assert (secret["total"], secret["gap"]) == (typo["total"], typo["gap"]) == (None, "figures")
    assert answer["left_out"] == ["SECRET", "TYPO"]
    assert "estimate" in answer["note"]
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
    assert "TYPO" not in caplog.text
    assert "nothing to estimate" in ask(("ALFA", 1), date="2025-06-13", status=400)["detail"]


def test_decided_changes_and_shifts_count(monday):
    assert ask(("ALFA", -100))["decided"] == []
    put("min_margin_rate", "stock", 13, NEXT_WEEK, last_day=date(2025, 6, 30), instrument="ALFA")
    put("min_margin_rate", "stock", 15, WEDNESDAY, participant="WEAK")
    raised, expired = ask(("ALFA", -100))["decided"]
    assert (raised["effective_from"], *numbers(raised, "total change")) == (str(NEXT_WEEK), 13000, 3000)
    assert (expired["effective_from"], *numbers(expired, "total change")) == ("2025-07-01", 10000, 0)
    with clock.travel(OPENING + timedelta(minutes=2)):
        accept_signal(SYSTEM, signal_for("ALFA", bid="1045").pk)
    short, long = ask(("ALFA", -100)), ask(("ALFA", 100))
    assert [float(each["total"]) for each in (short, long, short["decided"][0])] == [12500, 10000, 15500]


def test_the_stress_test_rests_on_published_prices_alone(market):
    prices = Price.objects.filter(instrument__code="ALFA")
    prices.filter(date=date(2025, 6, 2)).update(price=900)  # imported, but never a settlement price
    prices.filter(date__gte=WEDNESDAY).update(price=950)
    run(MONDAY)
    assert ask(("ALFA", 100))["stress"] is None
    run(TUESDAY, WEDNESDAY)
    stress = ask(("ALFA", 100))["stress"]
    assert (stress["first_day"], *numbers(stress, "loss excess")) == (str(MONDAY), 95000 * 0.05, 0)
    typed = ask(("ALFA", 100), moves="alfa -60")
    assert numbers(typed["stress"], "loss excess") == [57000, 57000 - float(typed["total"])]
    assert "ALFFA" in ask(("ALFA", 100), moves="ALFFA -60", status=400)["detail"]


def test_the_page_takes_a_workbook_without_a_cookie_and_exports(monday):
    visitor, workbook = Client(enforce_csrf_checks=True), BytesIO()
    pd.DataFrame({"instrument": ["ALFA"], "quantity": [-120]}).to_excel(workbook, index=False)
    page = visitor.post("/collateral/", {"file": SimpleUploadedFile("book.xlsx", workbook.getvalue())})
    assert "12,000.00" in page.text
    assert "ALFA -120</textarea>" in page.text
    assert (page["Cache-Control"], page.cookies) == ("private, no-store", {})
    file = visitor.post("/collateral/", {"positions": "ALFA -120", "format": "csv"})
    assert pd.read_csv(BytesIO(file.content))["total"].tolist() == [12000]


def test_size_and_frequency_are_limited_on_the_page_and_in_the_api_together(monday, settings, client):
    for rows in ([("ALFA", 1)] * 1001, [(f"S{at}", 1) for at in range(201)]):
        assert "at most 1" in ask(*rows, status=400)["detail"]
    assert client.post("/collateral/", {"positions": "ALFA 1\n" * 40_000}).status_code == 413
    caches["local"].clear()
    settings.API_REQUESTS_PER_MINUTE = 80
    assert client.post("/collateral/", {"positions": "ALFA 1"}).status_code == 200
    ask(("ALFA", 1))
    ask(("ALFA", 1), status=429)
    assert client.post("/collateral/", {"positions": "ALFA 1"}).status_code == 429
    caches["local"].clear()


def test_a_decided_limit_is_read_in_the_units_of_today_although_a_split_comes_first(market):
    put("concentration_limit", "stock", 500, instrument="ALFA")
    run(MONDAY)
    ingest("splits", f"instrument,date,ratio\nALFA,{WEDNESDAY},10")
    put("concentration_limit", "stock", 2000, NEXT_WEEK, decision="MR-2025-009", instrument="ALFA")
    (later,) = ask(("ALFA", 300))["decided"]
    assert numbers(later, "total change") == [200 * 100 + 100 * 160, 100 * 60]
