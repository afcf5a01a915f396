"""The checks on KASE's share prices and the National Bank's rates."""

from datetime import date
from io import StringIO

import pandas as pd
from django.core.management import call_command

from core import clock
from core.access import SYSTEM
from marketdata.importing.services import import_bytes
from riskparams.safeguards.findings import CAP_MEMORY
from riskparams.safeguards.services import confirm
from riskparams.safeguards.thresholds import MoveLimit, moved
from tests.fx_market import MINIMUMS
from tests.guarded_market import CALENDAR, run
from tests.register import adopt
from tests.trading import instrument, reference
from valuation.rates.queries import central_rates


def test_the_devaluation_of_2015_is_held_and_is_out_after_one_confirmation(db, real_data, staff):
    days = CALENDAR.between(date(2015, 8, 19), date(2015, 8, 27)).tolist()
    held = {}
    with clock.travel(clock.at(days[0], 18)):
        adopt("fx", **MINIMUMS)
        instrument("USD", "currency")
        for series in ("base_rate", "swap_1d", "swap_2d"):
            reference(series, 12, day=date(2015, 1, 1), currency="KZT" if series == "base_rate" else "USD")
        import_bytes(SYSTEM, "official-rates", "usd.csv", (real_data / "nbk_usd_kzt.csv").read_bytes())
        for day in days:
            batch = run(day)
            if found := [
                str(each.words) for each in batch.findings.filter(is_new=True).exclude(check_name="failures")
            ]:
                held[day] = found
            if batch.state == "waiting":
                assert confirm(staff, batch.pk, "The tenge has been floated.").state == "published"
    assert len(held) == 1, held
    ((day, found),) = held.items()
    assert "from 188.38 to 255.26" in found[0]
    assert central_rates(day, published=True) == {"USD": 255.26}


def test_the_checks_on_prices_hold_under_one_day_in_a_hundred_of_ten_real_shares(real_data):
    """The checks' rules over the whole history at once, since 2,500 runs of the job would take half an hour.

    A close is the settlement price here, so no day has a disagreement or a placeholder.
    """
    file = real_data / "kase_shares.csv"
    rows = pd.read_csv(file, parse_dates=["date"])
    closes = rows.pivot(index="date", columns="instrument", values="price")
    closes = closes[CALENDAR.trades_on(closes.index.to_numpy("datetime64[D]"))]
    printed = StringIO()
    call_command("calc", "margins", file, "--set", "min_margin_rate=10", stdout=printed, stderr=StringIO())
    margins = pd.read_csv(StringIO(printed.getvalue()), parse_dates=["date"])
    rates = margins.pivot(index="date", columns="instrument", values="margin_rate").reindex_like(closes) / 100
    limits = MoveLimit(0.2, 3, 0.4).at(rates.shift())
    moves = pd.DataFrame(moved(closes.ffill().shift(), closes, limits), closes.index, closes.columns)
    at_cap = rates >= 1
    lately = (moves | at_cap).rolling(CAP_MEMORY, closed="left").sum() > 0
    active = closes.notna().rolling(5).sum().shift() == 5
    traded = rows.groupby("date")[["price", "turnover"]].sum().reindex(closes.index)
    held = pd.DataFrame(
        {
            "move": moves.any(axis=1),
            "cap": (at_cap & ~lately).any(axis=1),
            "coverage": (active & closes.notna()).sum(axis=1) < active.sum(axis=1) / 2,
            "repeats": (traded == traded.shift()).all(axis=1),
        }
    ).loc["2015":]
    assert len(held) == 2508
    assert held.sum().to_dict() == {"move": 1, "cap": 0, "coverage": 0, "repeats": 0}
    assert held.any(axis=1).mean() < 0.01
