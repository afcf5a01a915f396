"""Invented participants and their positions. Importing them starts the backtest and the stress test."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from core.clock import at
from kaserisk_site.demo.stage import Demo, scene
from kaserisk_site.demo.world import generator
from riskparams.collateral.figures import published_runs, risks_of, stored_day
from riskparams.daily.results import Figures

BROKERS = 10
CONCENTRATED = {
    "SYNTHETIC-COMET": {"RIGEL": 2400, "USD": -300},  # has rates of its own
    "SYNTHETIC-METEOR": {"ANTARES": 150, "MEROPE": 4},  # is caught by the profit warning
    "SYNTHETIC-NEBULA": {"USD": -1500, "EUR": -400},  # would not survive the crisis
}
"""Million tenge, by instrument."""


@scene(lambda timeline: at(timeline.last_day, 19, 45))
def positions(demo: Demo) -> None:
    runs, still_listed = (
        published_runs(demo.timeline.recent_days[0]),
        Figures.objects.filter(run__in=published_runs()),
    )
    codes = sorted(set(still_listed.values_list("instrument__code", flat=True)))
    units = risks_of([stored_day(run) for run in runs], codes).table.dropna(subset=["exposure", "low_1"])
    units = units[units["margin_rate"].between(0, 1, inclusive="neither")]
    columns = ["date", "participant", "instrument", "quantity", "settles_on"]
    demo.load("positions", pd.DataFrame(_rows(demo, units), columns=columns))


def _rows(demo: Demo, units: pd.DataFrame) -> Iterator[tuple[date, str, str, int, date | None]]:
    random, books = generator("positions"), dict(CONCENTRATED)
    for number in range(1, BROKERS + 1):
        held = random.choice(units.index, 14, replace=False)
        books[f"SYNTHETIC-{number:02}"] = dict(
            zip(held, random.normal(0.4, 1, 14) * 400 / number, strict=True)
        )
    for day in demo.timeline.recent_days:
        for name, book in books.items():
            for code, millions in book.items():
                quantity = round(millions * 1e6 * random.uniform(0.9, 1.1) / units["exposure"][code])
                settles = demo.timeline.calendar.shift(day, int(random.integers(1, 3)))
                yield day, name, code, quantity, settles if pd.isna(units["term"][code]) else None
