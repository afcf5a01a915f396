"""The margin engine against a plain loop, and one more day after one and after five years of history.

Engine: deviations, EWMA, jump and step rules and both final rates, for 2,000 instruments and 750 days of
fat-tailed prices. The plain side is the tests' twin, a loop over Python floats for each instrument; both
sides must give the same rates.

One more day: the whole end-of-day job (valuation, the stock market's step, storing and publishing) for 500
shares on SQLite, resuming from the day before. Each side has a database of its own in a process of its own,
with imported prices for every day of its history. The two run their days side by side, each timed in
processor seconds, and the figure is the best of eight days.
"""

import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from multiprocessing import get_context
from threading import Barrier

import numpy as np
from django.db import transaction

from benchmarks.harness import Result, in_turns, scratch_database
from core.numbers import Floats
from marketdata.formulas.calendar import TradingCalendar
from riskparams.formulas.margin import Closures, MarginRule, daily_deviations, margin_rates
from riskparams.formulas.step_rule import StepRule
from riskparams.formulas.volatility import quantile
from tests.riskparams.formulas.plain_margin import plain_margins

LAST_DAY, YEAR, TIMED_DAYS = date(2025, 6, 20), 250, 8


def run() -> list[Result]:
    context = get_context("spawn")
    with context.Manager() as manager, ProcessPoolExecutor(2, context, max_tasks_per_child=1) as pool:
        one, five = pool.map(one_more_day, (1, 5), [manager.Barrier(2, timeout=600)] * 2)
    return [
        _engine(),
        Result(
            "One more day: five years of history against one",
            five / one,
            at_most=1.2,
            detail=f"{five:.2f} s against {one:.2f} s, 500 shares",
        ),
    ]


def one_more_day(years: int, together: Barrier, shares: int = 500) -> float:
    """Processor seconds of an end-of-day run that resumes from the day before."""
    with scratch_database():
        from core.access import SYSTEM
        from core.bulk import insert_rows
        from marketdata.history.models import Price
        from marketdata.instruments.models import BEGINNING, Instrument, TPlusChange
        from marketdata.reference.models import ReferenceValue
        from riskparams.daily.models import EndOfDay
        from riskparams.daily.services import run_days
        from tests.register import adopt

        days = TradingCalendar.kazakhstan().last_days(LAST_DAY, years * YEAR + TIMED_DAYS).tolist()
        listed = Instrument.objects.bulk_create(
            Instrument(code=f"S{n:05}", kind="share") for n in range(shares)
        )
        TPlusChange.objects.bulk_create(
            TPlusChange(instrument=each, effective_from=BEGINNING, t_plus=True) for each in listed
        )
        ReferenceValue.objects.create(series="base_rate", date=days[0], value=14)
        rows = (
            (each.pk, "KASE", day.isoformat(), price)
            for each, series in zip(listed, _prices(len(days), shares).T.round(2).tolist(), strict=True)
            for day, price in zip(days, series, strict=True)
        )
        with transaction.atomic():
            insert_rows(Price, ["instrument", "venue", "date", "price"], rows, prepared=True)
        adopt("stock", min_margin_rate=5, min_concentration_rate=8, min_rate_rise=2, min_rate_fall=2)
        times = []
        for day in days[-TIMED_DAYS - 1 :]:
            together.wait()
            started = time.process_time()
            run_days(SYSTEM, day)
            times.append(time.process_time() - started)
        assert not EndOfDay.objects.filter(published_at=None).exists()
        return min(times[1:])


def _engine(days: int = 750, instruments: int = 2000) -> Result:
    calendar, prices, alpha = TradingCalendar.kazakhstan(), _prices(days, instruments), quantile(0.99)
    closures = Closures.of(calendar, calendar.last_days(LAST_DAY, days), 2, count_weekends=True)
    rule = MarginRule(StepRule(alpha, 0.06, 0.03, 0.01, 5), 2, 5)
    series, may_jump, ahead = (
        prices.T.tolist(),
        closures.may_jump[:, 0].tolist(),
        closures.days_ahead[:, 0].tolist(),
    )

    def engine() -> Floats:
        return margin_rates(daily_deviations(prices), rule, closures).margin_rate

    def loop() -> list[float]:
        return [plain_margins(each, may_jump, ahead, alpha=alpha)[-1][0] for each in series]

    np.testing.assert_allclose(engine()[-1], loop(), atol=1e-12)
    fast, plain = in_turns(engine, loop)
    return Result(
        "Margins of 2,000 instruments × 750 days against a plain loop",
        plain / fast,
        at_least=25,
        detail=f"{fast:.3f} s against {plain:.2f} s",
    )


def _prices(days: int, instruments: int) -> Floats:
    moves = np.random.default_rng(1).standard_t(4, (days, instruments)) * 0.01
    return 1000 * np.exp(moves.cumsum(axis=0))
