"""The checks of what a day rests on: Coverage, Age and Basis."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.db.models import Count, QuerySet, Sum

from core.i18n import Message, msg
from marketdata.formulas.series import EXCHANGE
from marketdata.history.models import Price
from marketdata.instruments.models import SECURITIES, TENGE, Kind
from marketdata.reading.problems import listed
from marketdata.reference.models import Reference
from marketdata.reference.queries import value_on
from marketdata.trading.models import Deal
from riskparams.catalogue import Market
from riskparams.daily.history import changed_days
from riskparams.daily.models import EndOfDay
from riskparams.safeguards.examining import Examination, Found
from riskparams.safeguards.models import Check, Finding
from riskparams.safeguards.rate_checks import series_in_use, series_name
from valuation.curves.queries import latest_curves
from valuation.formulas.central import CentralRule
from valuation.prices.runs import SETTLEMENT_PRICES
from valuation.rates.runs import CENTRAL_RATES

RESUMES = "resumes "
"""Begins the key of a finding that ends by itself when the day before is published."""


def coverage(exam: Examination) -> Iterator[Found]:
    """Most of the securities that trade every day lack data, as when a file was cut short."""
    if not exam.results(SETTLEMENT_PRICES.name):
        return
    values = exam.values(Market.STOCK)
    days = exam.calendar.last_days(exam.calendar.previous(exam.day), int(values.number("coverage_days")))
    active, present = set[int](), set[int]()
    for rows in (Price.objects.filter(venue=EXCHANGE), Deal.objects.all()):
        counted = (
            rows.filter(date__in=days.tolist())
            .values("instrument")
            .annotate(days=Count("date", distinct=True))
        )
        active.update(counted.filter(days=len(days)).values_list("instrument", flat=True))
        present.update(rows.filter(date=exam.day).values_list("instrument", flat=True).distinct())
    known = exam.instruments
    trading = (
        known["kind"].isin(SECURITIES) & ~(known["delisted_on"] <= str(exam.day)) & known["id"].isin(active)
    )
    absent = known.index[trading & ~known["id"].isin(present)].tolist()
    if trading.sum() - len(absent) < values.number("coverage_share") * trading.sum():
        message = msg(
            "Of %(count)s securities that traded on each of the last %(days)s days, %(absent)s have no data: "
            "%(codes)s.",
            count=int(trading.sum()),
            days=len(days),
            absent=len(absent),
            codes=listed(absent, 10),
        )
        yield Found(Check.COVERAGE, "", message, f"coverage {exam.day} {len(absent)}")


def repeats(exam: Examination) -> Iterator[Found]:
    """The day's prices or deals are the day before's, as when an old file is given a new date."""
    if not any(exam.results(kind.name) for kind in (SETTLEMENT_PRICES, CENTRAL_RATES)):
        return
    before = exam.calendar.previous(exam.day)
    for label, rows in ((msg("Prices"), Price.objects.all()), (msg("Deals"), Deal.objects.all())):
        for kinds in (SECURITIES, [Kind.FX_SPOT]):
            today, earlier = (
                _totals(rows.filter(date=day, instrument__kind__in=kinds)) for day in (exam.day, before)
            )
            if today["rows"] > 1 and today == earlier:
                message = msg("%(kind)s: the day's rows repeat those of %(day)s.", kind=label, day=before)
                yield Found(Check.COVERAGE, "", message, f"repeats {exam.day} {rows.model.__name__}")


def ages(exam: Examination) -> Iterator[Found]:
    """A daily series that the day used has not been brought up to date."""
    central = (exam.results(CENTRAL_RATES.name) or {}).get("rates", {})
    valued = exam.results(SETTLEMENT_PRICES.name)
    securities = exam.instruments.reindex(valued["prices"]["instrument"] if valued else [])
    official = {code for code, each in central.items() if each["rule"] == CentralRule.OFFICIAL}
    official |= set(securities["currency"]) - {TENGE}
    for series, currency in series_in_use(exam):
        used = currency in official if series == Reference.OFFICIAL_RATE else exam.is_end_of_day
        daily = series in (Reference.OFFICIAL_RATE, Reference.OVERNIGHT)
        if used and daily and (last := value_on(series, exam.day, currency)):
            about = {"series": series, "currency": currency}
            yield from _aged(exam, f"{series} {currency}", series_name(series, currency), last.date, about)
    with_bonds = set(securities.loc[securities["kind"] == Kind.BOND, "currency"])
    for row in latest_curves(exam.day) if with_bonds else ():
        if row.currency in with_bonds:
            name = msg("%(series)s, %(currency)s", series=msg("Yield curve"), currency=row.currency)
            yield from _aged(exam, f"curve {row.currency}", name, row.date, {})


def basis(exam: Examination) -> Iterator[Found]:
    """Margins carry over, so a day inherits whatever is wrong with the one that it resumes from."""
    finished = EndOfDay.objects.filter(date__lt=exam.day, finished_at__isnull=False)
    if not exam.is_end_of_day or (previous := finished.order_by("date", "version").last()) is None:
        return
    goes_first = previous.batches.filter(runs__in=exam.ahead).exists()
    if not (previous.published_at or previous.unadopted or goes_first):
        message = msg(
            "The day resumes from version %(version)s of %(day)s, which is not published.",
            version=previous.version,
            day=previous.date,
        )
        rests_on = Finding.imports.through.objects.filter(finding__batch__versions=previous)
        imports = {*rests_on.values_list("import_id", flat=True), *imports_behind(previous.date)}
        about = {"address": previous.get_absolute_url()}
        yield Found(Check.BASIS, "", message, f"{RESUMES}{previous.pk}", about, sorted(imports))
    lasting = Finding.objects.filter(batch__versions=previous, check_name=Check.BASIS, about__has_key="since")
    moments = [datetime.fromisoformat(about["since"]) for about in lasting.values_list("about", flat=True)]
    since = min([previous.started_at, *moments])
    if changed := changed_days(since, previous.date):
        first, imports = min(changed), {each for found in changed.values() for each in found}
        message = msg(
            "The market data of %(day)s has changed since that day was run, and this day rests on it.",
            day=first,
        )
        about = {"since": since.isoformat(), "rerun": first.isoformat()}
        yield Found(
            Check.BASIS, "", message, f"basis {first} {max(imports)} {len(imports)}", about, sorted(imports)
        )


def imports_behind(day: date) -> set[int]:
    """The imports that have changed a day's data, or the data before it, since it was last published."""
    public = EndOfDay.objects.filter(date=day, published_at__isnull=False).order_by("version").last()
    if public is None:
        return set()
    return {each for found in changed_days(public.started_at, day, public=True).values() for each in found}


def _totals(rows: QuerySet[Any]) -> dict[str, Any]:
    totals = rows.aggregate(
        rows=Count("pk"), codes=Sum("instrument"), prices=Sum("price"), all=Sum("quantity")
    )
    return {name: float(f"{value or 0:.12g}") for name, value in totals.items()}


def _aged(
    exam: Examination, subject: str, name: Message, last: date, about: dict[str, str]
) -> Iterator[Found]:
    age = len(exam.calendar.between(exam.calendar.next(last), exam.day)) if last < exam.day else 0
    if age > exam.strictest("series_age"):
        message = msg("%(series)s: the last value dates from %(day)s.", series=name, day=last)
        yield Found(Check.AGE, subject, message, about=about, imports=())
