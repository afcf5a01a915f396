"""The share of figures that agree, day by day."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from django.db.models import Count, Max, Sum

from marketdata.instruments.models import Instrument
from riskparams.parallel.comparing import Compared, Tolerances, Verdict, compare_day, our_runs
from riskparams.parallel.models import PresentFigures
from riskparams.register.queries import mark

MOST_DAYS = 30


class Agreement(NamedTuple):
    date: dt.date
    agrees: int
    differs: int
    absent: int

    @classmethod
    def of(cls, day: dt.date, figures: Iterable[Compared]) -> "Agreement":
        counts = Counter(each.verdict for each in figures)
        return cls(day, counts[Verdict.AGREES], counts[Verdict.DIFFERS], counts[Verdict.ABSENT])

    @property
    def compared(self) -> int:
        return self.agrees + self.differs + self.absent

    @property
    def share(self) -> float | None:
        """In percent, rounded down so that 100 means all. A figure that we lack does not agree."""
        return 10_000 * self.agrees // self.compared / 100 if self.compared else None


def imported_days(first: date = date.min, last: date = date.max) -> list[date]:
    """The days for which the present system's figures are on record, in order."""
    rows = PresentFigures.objects.filter(date__range=(first, last)).order_by("date")
    return list(rows.values_list("date", flat=True).distinct())


def agreement_over_time(tolerances: Tolerances, last: date = date.max) -> list[Agreement]:
    """The latest `MOST_DAYS` of those days up to `last`, in order."""
    return list(latest_first(tolerances, last))[::-1]


def latest_first(tolerances: Tolerances, last: date) -> Iterator[Agreement]:
    """The same, one day at a time. Only a day that has changed is compared again."""
    rows = PresentFigures.objects.filter(date__in=imported_days(last=last)[-MOST_DAYS:]).order_by("-date")
    states = rows.values_list("date").annotate(Count("pk"), Sum("source"), Max("source__imported_at"))
    shared = mark(), Instrument.objects.aggregate(Max("source"))["source__max"]
    for day, *state in list(states):
        yield _agreement(day, tolerances, (*state, *shared, *(run.pk for run in our_runs(day))))


@lru_cache(maxsize=1024)
def _agreement(day: date, tolerances: Tolerances, state: tuple[object, ...]) -> Agreement:
    """`state` changes with whatever the comparison reads."""
    return Agreement.of(day, compare_day(day, tolerances))
