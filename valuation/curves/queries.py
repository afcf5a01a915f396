"""Which curve is in force, and the yields behind it. With `published`, only what the public may see."""

from dataclasses import dataclass
from datetime import date

import pandas as pd
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from audit.runs.services import inputs_of
from core.bulk import read_frame
from core.i18n import Message, msg
from valuation.curves.models import GovernmentYield, YieldCurve
from valuation.curves.runs import CURVES
from valuation.formulas.curves import ENDS, PARAMETERS, CurveBook


@dataclass(frozen=True)
class InForce:
    """A currency's curve on a day, and what to know about it."""

    row: YieldCurve
    warning: Message | None


def current_curves(*, published: bool = False) -> QuerySet[YieldCurve]:
    """The latest result for each currency and day, failures included."""
    rows = YieldCurve.objects.filter(run__published_at__isnull=False) if published else YieldCurve.objects
    later = rows.filter(currency=OuterRef("currency"), date=OuterRef("date"), pk__gt=OuterRef("pk"))
    return rows.filter(~Exists(later))


def usable_curves(*, published: bool = False) -> QuerySet[YieldCurve]:
    """The `current_curves` that did not fail."""
    return current_curves(published=published).filter(tau__isnull=False)


def latest_curves(day: date, *, published: bool = False) -> list[YieldCurve]:
    """Each currency's last curve on or before `day`, in order of currency."""
    earlier = usable_curves(published=published).filter(date__lte=day).order_by("-date")
    last = Q(pk__in=[])
    for currency in YieldCurve.objects.values_list("currency", flat=True).distinct():
        last |= Q(pk=Subquery(earlier.filter(currency=currency).values("pk")[:1]))
    return list(YieldCurve.objects.filter(last).order_by("currency"))


def curves_in_force(day: date, *, published: bool = False) -> dict[str, InForce]:
    """By currency. A curve stays in force until the next, with a warning on the later days. RM 7.2."""
    found = {}
    for row in latest_curves(day, published=published):
        warning = Message.from_json(row.warning) if row.warning else None
        if row.date < day:
            warning = msg(
                "There is no %(currency)s curve for %(day)s, so that of %(earlier)s stays in force.",
                currency=row.currency,
                day=day,
                earlier=row.date,
            )
        found[row.currency] = InForce(row, warning)
    return found


def curve_book(start: date, end: date | None = None) -> CurveBook:
    """Every curve that is in force on some day from `start` to `end`, in three queries."""
    opening = Q(pk__in=[row.pk for row in latest_curves(start)])
    rows = usable_curves().filter(opening | Q(date__gt=start, date__lte=end or start))
    frame = read_frame(rows.order_by("currency", "date"), "currency", "date", *PARAMETERS, *ENDS)
    frame[list(PARAMETERS[:3])] /= 100
    return CurveBook(frame.rename(columns={"date": "day"}))


def published_yields(start: date, end: date | None = None) -> pd.DataFrame:
    """Government yields from `start` to `end`, with each currency's last day before them if it has none on
    `start`. The columns are `currency`, `date`, `term` in years and `value` as a fraction.
    """
    days = Q(date__gt=start, date__lte=end or start)
    for currency in GovernmentYield.objects.values_list("currency", flat=True).distinct():
        earlier = GovernmentYield.objects.filter(currency=currency, date__lte=start).order_by("-date")
        days |= Q(currency=currency, date=Subquery(earlier.values("date")[:1]))
    rows = GovernmentYield.objects.filter(days).order_by("currency", "date", "term")
    frame = read_frame(rows, "currency", "date", "term", "value")
    return frame.assign(value=frame["value"] / 100)


def points_of(row: YieldCurve) -> pd.DataFrame:
    """The `term` and `value` in percent of the yields that the curve's run read for its day."""
    yields = inputs_of(CURVES, row.run)["yields"]
    own = (yields["currency"] == row.currency) & (yields["date"] == pd.Timestamp(row.date))
    return yields.loc[own, ["term", "value"]]


def curve_currencies(*, published: bool = False) -> list[str]:
    """The currencies that have a result."""
    rows = YieldCurve.objects.filter(run__published_at__isnull=False) if published else YieldCurve.objects
    return sorted(rows.values_list("currency", flat=True).distinct())
