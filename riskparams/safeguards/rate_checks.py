"""The checks Move and Rate, of exchange rates, futures, reference rates, curves and interest rates."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
from django.conf import settings
from django.db.models import Q
from django.utils import translation

from audit.runs.figures import pairs
from audit.runs.tables import RESULT_TABLES
from core.i18n import Message, msg
from marketdata.history.models import Split
from marketdata.instruments.models import SECURITIES, TENGE
from marketdata.reference.models import UNITS, Reference, ReferenceValue
from marketdata.reference.queries import value_on
from marketdata.trading.models import RepoDeal
from riskparams.catalogue import Market
from riskparams.daily.queries import run_kind
from riskparams.safeguards.examining import Examination, Found
from riskparams.safeguards.models import Check
from riskparams.safeguards.price_checks import brief, move
from riskparams.safeguards.thresholds import NOISE, MoveLimit, moved
from valuation.curves.queries import usable_curves
from valuation.fixings.queries import current_fixings
from valuation.fixings.runs import FIXINGS
from valuation.formulas.central import DOLLAR, CentralRule
from valuation.prices.runs import SETTLEMENT_PRICES
from valuation.rates.models import CentralRate
from valuation.rates.runs import CENTRAL_RATES

_INTEREST_TABLES = ("repo_rates", "swap_rates", "default_rates", "terms")


def rate_move(subject: str, name: Any, before: float, after: float, limit: float, **about: Any) -> Found:
    """The finding of an interest rate, in percent, that has moved too far."""
    message = msg(
        "%(subject)s has moved from %(before)s to %(after)s percent. The limit is %(limit)s points.",
        subject=name,
        before=brief(round(before, 4)),
        after=brief(round(after, 4)),
        limit=brief(limit),
    )
    return Found(Check.RATE, subject, message, f"rate {subject} {before:g} {after:g}", about)


def central_rates(exam: Examination) -> Iterator[Found]:
    """A central rate against the last published one, or failing that against the official rate."""
    if not (results := exam.results(CENTRAL_RATES.name)):
        return
    rows = CentralRate.objects.filter(run=exam.before(CENTRAL_RATES.name), rate__isnull=False)
    public, limits = (
        dict(rows.values_list("instrument__code", "rate")),
        exam.move_limits(Market.FX, results["rates"]),
    )
    for code, central in results["rates"].items():
        is_official = central["rule"] == CentralRule.OFFICIAL
        official = (
            None if code in public or is_official else value_on(Reference.OFFICIAL_RATE, exam.day, code)
        )
        before = public.get(code, official and official.value)
        if before and moved(float(before), central["rate"], limits[code]):
            key = _official_key(code, central["rate"]) if is_official else ""  # one confirmation serves both
            yield move(code, float(before), central["rate"], limits[code], key, instrument=code)


def fixings(exam: Examination) -> Iterator[Found]:
    """A fixing against the last one of an earlier day, or failing that against the official rate."""
    if not (results := exam.results(FIXINGS.name)):
        return
    last = current_fixings().filter(date__lt=exam.day, rate__isnull=False).order_by("date", "window").last()
    official = value_on(Reference.OFFICIAL_RATE, exam.day, DOLLAR)
    recent = last if last and not (official and official.date > exam.calendar.next(last.date)) else None
    before = recent.rate if recent else official and official.value
    limit = exam.move_limits(Market.FX, [DOLLAR])[DOLLAR]
    for window, result in results.items():
        if before and result["rate"] and moved(float(before), float(result["rate"]), limit):
            yield move(f"USD/KZT {window}", float(before), float(result["rate"]), limit, instrument=DOLLAR)


def futures(exam: Examination) -> Iterator[Found]:
    """A future's price, unless the Committee has set it or its underlying has split."""
    market = Market.DERIVATIVES
    results, earlier = exam.results(run_kind(market)), exam.before(run_kind(market))
    if not results or not earlier or results["figures"].empty:
        return
    prices = results["figures"].set_index("instrument")["price"]
    before, limits = (
        exam.last_figures(market)["price"].reindex(prices.index),
        exam.move_limits(market, prices.index),
    )
    splits = Split.objects.filter(date__gt=earlier.applies_on, date__lte=exam.applies_on)
    for code, ratio in splits.values_list("instrument__code", "ratio"):
        before = before.mask(exam.instruments["underlying"].reindex(prices.index) == code, before / ratio)
    decided = exam.values(market).by_instrument("settlement_price")
    for code in prices.index[moved(before, prices, limits) & ~prices.index.isin(decided)]:
        yield move(code, before[code], prices[code], limits[code], instrument=code)


def reference_series(exam: Examination) -> Iterator[Found]:
    """Each series' value in force against the one before it. Some figures read official rates a day ahead."""
    if not any(exam.results(kind.name) for kind in (CENTRAL_RATES, SETTLEMENT_PRICES)):
        return
    latest, central = {}, (exam.results(CENTRAL_RATES.name) or {}).get("rates", {})
    converted = set(exam.instruments.loc[exam.instruments["kind"].isin(SECURITIES), "currency"])
    for series, currency in series_in_use(exam):
        ahead = series == Reference.OFFICIAL_RATE
        own = ReferenceValue.objects.filter(series=series, currency=currency).order_by("-date")
        rows = list(own.filter(date__lte=exam.applies_on if ahead else exam.day)[:3])
        is_next = bool(rows) and rows[0].date > exam.day
        if is_next and currency not in converted and central.get(currency, {}).get("rate") != rows[0].value:
            rows, is_next = rows[1:], False
        in_force = 1 + is_next
        for after, before in pairwise(rows[: in_force + 1]):
            yield from _reference_move(exam, before, after)
        latest[series, currency] = rows
    base, overnight = latest.get((Reference.BASE_RATE, TENGE)), latest.get((Reference.OVERNIGHT, TENGE))
    if base and overnight and len(base) == 1:  # a first base rate has only TONIA to be held against
        yield from _reference_move(exam, overnight[0], base[0])


def series_in_use(exam: Examination) -> list[tuple[str, str]]:
    """The series on record, less the official rates of currencies that no instrument has."""

    def read() -> list[tuple[str, str]]:
        currencies = {*exam.instruments["currency"], *exam.instruments.index.str[:3]}
        wanted = ~Q(series=Reference.OFFICIAL_RATE) | Q(currency__in=currencies)
        return sorted(ReferenceValue.objects.filter(wanted).values_list("series", "currency").distinct())

    return exam.once("series", "", read)


def series_name(series: str, currency: str) -> Message:
    return msg("%(series)s, %(currency)s", series=Message(_untranslated(series)), currency=currency)


def curves(exam: Examination) -> Iterator[Found]:
    """Each new curve against the one before it, at the key tenor where they differ most."""
    if not (runs := [run for run in exam.runs if run.kind in RESULT_TABLES["curves"].kinds]):
        return
    tenors, limit = np.array(settings.CURVE_KEY_TENORS, float), exam.strictest("rate_move") * 100
    last: dict[str, Any] = {}
    for row in usable_curves().filter(run__in=runs).order_by("date"):
        earlier = usable_curves().filter(currency=row.currency, date__lt=row.date).order_by("date")
        before, last[row.currency] = last.get(row.currency) or earlier.last(), row
        if before and before.curve and row.curve:
            was, now = before.curve(tenors) * 100, row.curve(tenors) * 100
            at = np.argmax(np.abs(now - was))
            if abs(now[at] - was[at]) > limit + NOISE:
                name = msg(
                    "The %(currency)s curve of %(day)s at %(years)s years",
                    currency=row.currency,
                    day=row.date,
                    years=brief(tenors[at]),
                )
                about = {"curve": row.currency, "term": float(tenors[at]), "day": row.date.isoformat()}
                yield rate_move(row.currency, name, was[at], now[at], limit, **about)


def interest_rates(exam: Examination) -> Iterator[Found]:
    """Repo, swap and default rates against the last published: one finding for a subject's largest move."""
    limit = exam.strictest("rate_move") * 100
    for table in map(RESULT_TABLES.__getitem__, _INTEREST_TABLES):
        largest: dict[str, tuple[float, float]] = {}
        for kind in table.kinds:
            if exam.results(kind) and (earlier := exam.before(kind)):
                for subject, was, now in _rate_pairs(exam, table, earlier, exam.results(kind)):
                    known = largest.get(subject, (0, limit + NOISE))
                    largest |= {subject: (was, now)} if abs(now - was) > abs(known[1] - known[0]) else {}
        for subject, (was, now) in largest.items():
            name = msg("%(series)s, %(currency)s", series=table.label, currency=subject)
            yield rate_move(subject, name, was, now, limit, table=table.name)


def _rate_pairs(
    exam: Examination, table: Any, earlier: Any, results: Any
) -> Iterator[tuple[str, float, float]]:
    rows, decided = table.rows_of(earlier), set()
    if table.name == "terms":  # the others follow the indicative and swap rates
        codes = _with_repos(exam.day) if earlier.market == Market.STOCK else []
        if not codes:
            return
        rows, terms = rows.filter(instrument__code__in=codes), results["terms"]
        results = {"terms": terms[terms["instrument"].isin(codes)]}
    if name := {"terms": "repo_rate", "swap_rates": "swap_rate", "default_rates": "default_rate"}.get(
        table.name
    ):
        decided = {each.key.instrument for each in exam.values(Market(earlier.market)).entries(name)}
    for pair in pairs({table.name: table.read(rows)}, {table.name: table.columns(results)}):
        if pair.figure == "rate" and None not in (pair.before, pair.after) and pair.subject not in decided:
            yield pair.subject, float(pair.before or 0), float(pair.after or 0)


def _with_repos(day: date) -> list[str]:
    return list(RepoDeal.objects.filter(date=day).values_list("instrument__code", flat=True).distinct())


def _reference_move(exam: Examination, before: ReferenceValue, after: ReferenceValue) -> Iterator[Found]:
    name, about = (
        series_name(after.series, after.currency),
        {"series": after.series, "currency": after.currency},
    )
    if after.series not in UNITS:
        limit = exam.strictest("rate_move") * 100
        if abs(after.value - before.value) > limit + NOISE:
            yield rate_move(
                f"{after.series} {after.currency}", name, before.value, after.value, limit, **about
            )
        return
    is_official = after.series == Reference.OFFICIAL_RATE
    rate = exam.last_figures(Market.FX)["margin_rate"].get(after.currency, np.nan) if is_official else np.nan
    limit = float(MoveLimit.of(exam.values(Market.FX)).at(rate))
    if moved(before.value, after.value, limit):
        key = _official_key(after.currency, after.value) if is_official else f"{after.series} {after.value:g}"
        yield Found(
            Check.RATE, after.currency, move(name, before.value, after.value, limit).message, key, about
        )


def _official_key(currency: str, rate: float) -> str:
    return f"official {currency} {rate:.6g}"


def _untranslated(series: str) -> str:
    with translation.override(None):
        return str(Reference(series).label)
