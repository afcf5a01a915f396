"""ALFA settles at 1,000 on Monday and splits ten for one on Tuesday."""

from datetime import date

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from marketdata.history.models import Split
from marketdata.instruments.models import Instrument
from riskparams.dividends.models import Dividend
from riskparams.futures.queries import constituent_frame
from tests.api_client import Caller
from tests.files import ingest
from tests.fx_market import figures, run
from tests.register import put
from tests.riskparams.futures.test_steps import contracts, market
from tests.trading import MONDAY, TUESDAY, instrument

__all__ = ["contracts", "market"]
pytestmark = pytest.mark.django_db
NEW_TERMS = """
    instrument,effective_from,lot_size,tick,tick_value
    ALFA-8,2025-06-17,100,0.01,1
    ALFA-9,2025-06-17,100,0.1,1
"""


def split():
    Split.objects.create(instrument=instrument("ALFA"), date=TUESDAY, ratio=10)


def test_a_future_on_a_split_share_fails_by_name_until_it_has_new_terms_and_then_keeps_its_worth(
    market, staff
):
    ingest(
        "futures",
        "instrument,underlying,last_trading_day,lot_size,tick,tick_value\nALFA-0,ALFA,2025-06-16,10,0.1,1",
    )
    dividend = Dividend.objects.create(instrument=instrument("ALFA"), record_date=date(2025, 7, 3), amount=50)
    run()
    codes = ("ALFA-0", "ALFA-8", "ALFA-9", "TOP-8")
    before = [figures("derivatives", code) for code in codes]

    split()
    dividend.amount = 5  # it is paid on the new shares
    dividend.save()
    failed = [code for code, reason in run() if "Import its new terms" in reason]
    assert failed == ["ALFA-6", "ALFA-8", "ALFA-9"]

    ingest("futures-terms", NEW_TERMS)
    assert [code for code, reason in run() if "Import its new terms" in reason] == ["ALFA-6"]
    # ALFA-8 is still quoted for one share, so a point is worth ten times more. ALFA-9 is quoted for ten.
    for code, old, points in zip(codes, before, (1, 10, 1, 1), strict=True):
        new = figures("derivatives", code)
        for name in ("price", "range_1_high", "range_2_low"):
            assert float(getattr(new, name)) * points == pytest.approx(float(getattr(old, name)), abs=0.1)
    [row] = Caller(staff).rows("futures/", date=TUESDAY, q="ALFA-8")
    assert (row["lot_size"], row["tick"]) == (100, "0.01")
    assert [constituent_frame(day)["weight"][0] for day in (MONDAY, TUESDAY)] == [200, 2000]


def test_a_contract_listed_with_the_split_needs_no_new_terms_but_an_older_price_is_outdated(market):
    split()
    Instrument.objects.filter(underlying__code="ALFA").update(listed_on=TUESDAY)
    put("settlement_price", "derivatives", 1020, MONDAY, TUESDAY, instrument="ALFA-9")
    assert [(code, "Committee's price" in reason) for code, reason in run() if "-" in code] == [
        ("ALFA-9", True)
    ]
    assert figures("derivatives", "ALFA-6").price == pytest.approx(100, abs=0.1)


def test_a_day_on_which_every_contract_is_outdated_still_runs(market):
    split()
    Instrument.objects.filter(code__in=["USD-8", "TOP-8"]).update(delisted_on=MONDAY)
    assert [code for code, _reason in run() if "-" in code] == ["ALFA-6", "ALFA-8", "ALFA-9"]


@pytest.mark.any_database
def test_no_split_changes_a_futures_margin_rate_or_what_its_holder_has(market):
    run()
    old = figures("derivatives", "ALFA-8")

    @settings(max_examples=3)
    @given(st.sampled_from([2, 4, 5, 20, 25]))
    def check(ratio):
        with transaction.atomic():
            Split.objects.create(instrument=instrument("ALFA"), date=TUESDAY, ratio=ratio)
            terms = f"ALFA-8,{TUESDAY},{10 * ratio},{0.1 / ratio:g},1"
            ingest("futures-terms", f"instrument,effective_from,lot_size,tick,tick_value\n{terms}")
            run()
            new = figures("derivatives", "ALFA-8")
            transaction.set_rollback(True)
        assert new.margin_rate == old.margin_rate
        for name in ("price", "range_1_low", "range_2_high"):
            assert float(getattr(new, name)) * ratio == pytest.approx(float(getattr(old, name)), abs=0.2)

    check()
