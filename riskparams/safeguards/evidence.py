"""What a person needs to judge a finding: the rows that it rests on, a chart, and the way to mend it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.db.models import Q
from django.utils.safestring import SafeString

from audit.trail.models import Event
from core.charts import BLUE, RED, chart
from core.i18n import Message, msg
from core.numbers import to_decimal
from marketdata.formulas.series import EXCHANGE
from marketdata.history.models import Price
from marketdata.importing.models import Import
from marketdata.instruments.models import Kind
from marketdata.reference.models import Reference, ReferenceValue
from marketdata.trading.models import Deal, ExternalQuote, Order, RepoDeal
from riskparams.catalogue import Market
from riskparams.daily.queries import market_runs
from riskparams.daily.results import Figures
from riskparams.safeguards.examining import Found
from riskparams.safeguards.models import Check, Finding
from valuation.curves.models import GovernmentYield, PublishedCurve
from valuation.curves.queries import usable_curves
from valuation.prices.queries import price_rows
from valuation.rates.queries import central_rate_rows

SHOWN_DAYS = timedelta(days=45)
MOST_ROWS = 5

REMEDIES: dict[str, Message] = {
    Check.MOVE: msg(
        "If a row is wrong, import it again or undo its import, then run the day again. If the security has "
        "split, record the split. If the move is real, confirm it."
    ),
    Check.RATE: msg("Rates are in percent. If the value is wrong, import it again, then run the day again."),
    Check.CAP: msg(
        "Look for the move that raised it. If that was an error, correct that day and run it again."
    ),
    Check.PLACEHOLDER: msg(
        "Import the security's prices or its initiator's price, put a bond into a group that has a spread, "
        "or have the Committee set a price."
    ),
    Check.DISAGREEMENT: msg(
        "Either the row or the settlement price is wrong. Correct the row, or have the Committee set a price."
    ),
    Check.COVERAGE: msg("Import the day's whole file, then run the day again."),
    Check.AGE: msg("Import the latest values, then run the day again."),
    Check.SHAPE: msg("Check the instrument's minimum rates and limits. A minimum of 0 leaves no width."),
    Check.BASIS: msg("Run that day again or publish it. This day follows by itself."),
    Check.FAILURES: msg("The day's page lists them. What failed stays without figures, or has a fallback."),
}


def imports_of(day: date, found: Sequence[Found]) -> list[set[int]]:
    """For each finding, the imports that wrote the rows behind it. Without a subject, all of the day's."""
    by_code: dict[str, set[int]] = defaultdict(set)
    if any(each.imports is None for each in found):
        for model in (Price, Deal, Order, RepoDeal, ExternalQuote):
            names = ("instrument__code", "instrument__kind", "source")
            for code, kind, source in model.objects.filter(date=day).values_list(*names).distinct():
                by_code[code[:3] if kind in (Kind.FX_SPOT, Kind.FX_SWAP) else code].add(source)
                by_code[code].add(source)
    everything = set().union(*by_code.values())

    def behind(each: Found) -> set[Any]:
        if each.imports is not None:
            return set(each.imports)
        if "series" in each.about or "curve" in each.about:
            return {row.source_id for row in source_rows(day, each.about)}
        own = by_code.get(each.about.get("instrument", ""))
        return own or everything | {row.source_id for row in source_rows(day, each.about)}

    return [behind(each) - {None} for each in found]


def entered_by(imports: Iterable[int]) -> set[int]:
    """The accounts that uploaded, confirmed or undid these imports."""
    numbers = list(imports)
    acted = Event.objects.filter(subject__in=[f"import {number}" for number in numbers])
    uploaded = Import.objects.filter(pk__in=numbers).values_list("uploaded_by", flat=True)
    return {user for user in (*acted.values_list("user", flat=True), *uploaded) if user}


def source_rows(day: date, about: Mapping[str, Any]) -> list[Any]:
    """The imported rows that a finding most likely rests on: the last values, or the day's extreme deals."""
    if "curve" in about:
        same = {"currency": about["curve"], "date": about["day"]}
        return [
            *PublishedCurve.objects.filter(**same),
            *GovernmentYield.objects.filter(**same).order_by("term"),
        ]
    code = about.get("instrument")
    if "series" not in about and code is None:
        return []
    series = {"series": about.get("series", Reference.OFFICIAL_RATE), "currency": about.get("currency", code)}
    values = ReferenceValue.objects.filter(**series, date__lte=day + timedelta(7)).order_by("-date")
    latest = [*values.filter(date__gt=day).reverse()[:1], *values.filter(date__lte=day)[:2]]
    if code is None:
        return latest
    own = Q(instrument__code=code) | Q(instrument__kind=Kind.FX_SPOT, instrument__code__startswith=code[:3])
    deals = Deal.objects.filter(own if len(code) == 3 else Q(instrument__code=code), date=day).order_by(
        "price"
    )
    closes = Price.objects.filter(instrument__code=code, venue=EXCHANGE, date__lte=day).order_by("-date")
    return [*dict.fromkeys([*deals[:1], *deals.reverse()[:1]]), *closes[:1], *latest[:2]][:MOST_ROWS]


def chart_of(finding: Finding) -> SafeString | None:
    """The last weeks of the finding's series, with the day in question marked."""
    points = sorted(_series(finding.date, finding.about).items())
    if len(points) < 2:
        return None
    days, values = zip(*((day, float(value)) for day, value in points), strict=True)
    traces = [
        {"x": days, "y": values, "mode": "lines+markers", "line": {"color": BLUE}, "name": finding.subject},
        {"x": days[-1:], "y": values[-1:], "marker": {"color": RED, "size": 11}, "hoverinfo": "skip"},
    ]
    return chart(traces, finding.words, height=190, showlegend=False)


def _series(day: date, about: Mapping[str, Any]) -> dict[date, Any]:
    first = day - SHOWN_DAYS
    if "series" in about:
        own = ReferenceValue.objects.filter(series=about["series"], currency=about["currency"])
        return dict(
            own.filter(date__lte=day + timedelta(4)).order_by("-date").values_list("date", "value")[:30]
        )
    if "curve" in about:
        curves = (
            usable_curves().filter(currency=about["curve"], date__lte=about["day"]).order_by("-date")[:30]
        )
        return {row.date: row.curve(np.array([about["term"]]))[0] * 100 for row in curves if row.curve}
    if (code := about.get("instrument")) is None:
        return {}
    futures = market_runs(Market.DERIVATIVES, published=False).filter(as_of__range=(first, day))
    sources: list[tuple[Any, str, str]] = [
        (price_rows(first, day), "date", "price"),
        (central_rate_rows(first, day), "date", "rate"),
        (Figures.objects.filter(run__in=futures, revision=0), "run__as_of", "price"),
    ]
    for rows, when, value in sources:
        if found := dict(
            rows.filter(instrument__code=code).exclude(**{value: None}).values_list(when, value)
        ):
            closes = Price.objects.filter(instrument__code=code, venue=EXCHANGE, date__range=(first, day))
            return (dict(closes.values_list("date", "price")) if len(found) == 1 else {}) | found
    return {}


def row_in_words(row: Any) -> Message:
    """One of `source_rows`."""
    if isinstance(row, Deal):
        return msg(
            "Deal %(number)s in %(code)s: %(quantity)s at %(price)s",
            number=row.number,
            code=row.instrument.code,
            quantity=to_decimal(row.quantity),
            price=to_decimal(row.price),
        )
    if isinstance(row, PublishedCurve):
        return msg("The curve's parameters of %(day)s", day=row.date)
    if isinstance(row, GovernmentYield):
        return msg(
            "Yield at %(years)s years: %(value)s", years=to_decimal(row.term), value=to_decimal(row.value)
        )
    if isinstance(row, Price):
        return msg("Close of %(day)s: %(value)s", day=row.date, value=to_decimal(row.price))
    return msg("Value of %(day)s: %(value)s", day=row.date, value=to_decimal(row.value))
