"""Bonds from the database, as the values that the formulas take."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

from django.db.models import QuerySet

from core.errors import InvalidInput
from core.i18n import msg
from marketdata.instruments.models import TENGE, Instrument
from marketdata.reference.models import Reference, ReferenceValue
from valuation.bonds.models import BondTerms, CouponPeriod, PriceMode
from valuation.formulas.bond_terms import Bond, CouponKind, GovernmentClass, Period
from valuation.formulas.bonds import BondBook
from valuation.formulas.daycount import DayCount
from valuation.formulas.indexation import Dated, Indices
from valuation.formulas.price_mode import Provisions, qualifies_as_clean

TONIA_LOOKBACK = timedelta(days=750)  # covers the longest coupon period that is likely to be running
FEW_CODES = 900  # more than these are picked out in Python rather than by SQL


def outstanding_bonds(day: date) -> QuerySet[BondTerms]:
    """Bonds that are listed on `day`, and neither redeemed nor yet to be issued."""
    listed = BondTerms.objects.filter(instrument__in=Instrument.objects.listed(day), issue_date__lte=day)
    return listed.exclude(maturity__lte=day)


def valued_bonds(day: date, next_day: date) -> QuerySet[BondTerms]:
    """The bonds that get a price on `day`: a new one is first valued on the eve of its first day."""
    return outstanding_bonds(day) | outstanding_bonds(next_day)


def bond_book(day: date, codes: Iterable[str] | None = None, *, since: date | None = None) -> BondBook:
    """The bonds as of `day`, in order of code, in four queries.

    Without `codes` they are the `outstanding_bonds`. A code with no terms on record is left out. `since` is
    the earliest day for which payments will be asked, when that is before `day`.
    """
    terms = outstanding_bonds(day) if codes is None else BondTerms.objects.all()
    wanted = None if codes is None else set(codes)
    if wanted is not None and len(wanted) <= FEW_CODES:
        terms = terms.filter(instrument__code__in=wanted)
    found = [bond for bond, _ in bonds_on(day, terms) if wanted is None or bond.code in wanted]
    return BondBook.of(found, indices(since or day, day))


def bonds_on(day: date, terms: QuerySet[BondTerms]) -> list[tuple[Bond, Provisions]]:
    """Each bond with its schedule and the price mode in force on `day`, in order of code."""
    instruments = terms.values("instrument")
    periods = defaultdict(list)
    given = CouponPeriod.objects.filter(instrument__in=instruments).order_by("end")
    for owner, start, end, rate, principal in given.values_list(
        "instrument", "start", "end", "rate", "principal"
    ):
        periods[owner].append(Period(start, end, _fraction(rate), principal or 0.0))
    modes = PriceMode.objects.filter(instrument__in=instruments, effective_from__lte=day)
    clean = dict(modes.order_by("effective_from", "pk").values_list("instrument", "clean_prices"))

    return [
        _bond_of(row, tuple(periods.get(row.instrument_id, ())), clean.get(row.instrument_id))
        for _code, row in sorted(stored_terms(terms).items())
    ]


@lru_cache(maxsize=10_000)  # a day's run asks for every bond several times
def _bond_of(row: Any, periods: tuple[Period, ...], clean: bool | None) -> tuple[Bond, Provisions]:
    bond = as_bond(row, row.instrument__code, row.instrument__currency, periods)
    provisions = provisions_of(row)
    if not (qualifies_as_clean(bond, provisions) if clean is None else clean):
        bond = replace(bond, clean=False)
    return bond, provisions


def stored_terms(terms: QuerySet[BondTerms]) -> dict[str, Any]:
    """Light rows with the fields of `BondTerms`, by code."""
    columns = [field.attname for field in BondTerms._meta.concrete_fields]
    rows = terms.values_list(*columns, "instrument__code", "instrument__currency", named=True)
    return {row.instrument__code: row for row in rows}


def bond_on(day: date, code: str) -> tuple[Bond, Provisions]:
    """One bond, or an error that says that there is none."""
    for found in bonds_on(day, BondTerms.objects.filter(instrument__code=code)):
        return found
    raise InvalidInput(msg("The terms of the bond %(code)s have not been imported.", code=code))


def doubtful_modes(day: date) -> list[str]:
    """The outstanding bonds whose recorded price mode is not what the test now gives. BM 9."""
    bonds = bonds_on(day, outstanding_bonds(day))
    return [bond.code for bond, provisions in bonds if bond.clean != qualifies_as_clean(bond, provisions)]


def as_bond(terms: Any, code: str, currency: str, periods: tuple[Period, ...] = ()) -> Bond:
    """`terms` is anything with the fields of `BondTerms`."""
    return Bond(
        code=code,
        currency=currency,
        face=terms.face_value,
        issue_date=terms.issue_date,
        maturity=terms.maturity,
        offer_date=terms.offer_date,
        day_count=DayCount(terms.day_count),
        kind=CouponKind(terms.coupon_type),
        coupon=_fraction(terms.coupon),
        frequency=terms.frequency or 0,
        margin=_fraction(terms.margin) or 0.0,
        fixed_until=terms.fixed_until,
        government_class=GovernmentClass(terms.government_class or 0),
        international_institution=terms.international_institution,
        periods=periods,
        first_coupon_date=terms.first_coupon_date,
        tonia_lag_days=terms.tonia_lag_days,
    )


def provisions_of(terms: Any) -> Provisions:
    """`terms` is anything with the fields of `BondTerms`."""
    return Provisions(*(getattr(terms, name) for name in Provisions.__slots__))


def indices(start: date, end: date) -> Indices:
    """What indexed coupons need for settlement from `start` on, as published by `end`."""
    daily = {"tonia": Reference.OVERNIGHT, "tci": Reference.TCI}
    names = {**daily, "inflation": Reference.INFLATION, "note_yield": Reference.NOTE_YIELD}
    published = ReferenceValue.objects.filter(currency=TENGE, series__in=names.values(), date__lte=end)
    published = published.exclude(series__in=daily.values(), date__lt=start - TONIA_LOOKBACK)
    rows = defaultdict(list)
    for series, day, value in published.values_list("series", "date", "value"):
        rows[series].append((day, value if series == Reference.TCI else value / 100))
    return Indices(**{n: Dated.of(*zip(*rows[s], strict=True)) for n, s in names.items() if rows[s]})


def _fraction(percent: float | None) -> float | None:
    return None if percent is None else percent / 100
