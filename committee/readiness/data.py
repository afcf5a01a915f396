"""The market data that each market's first day needs. Only what its instruments use is asked for."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from django.db.models import Exists, Max, Min, OuterRef, Q, QuerySet

from committee.readiness.needs import Need, Progress, importing
from committee.reviews.going_live import WARM_UP
from core.i18n import Message, msg
from marketdata.calendar.queries import trading_calendar
from marketdata.formulas.gaps import STALE_DAYS
from marketdata.history.models import Price
from marketdata.instruments.models import EQUITIES, SECURITIES, STOCK_MARKET, TENGE, Instrument, Kind
from marketdata.instruments.queries import selected, with_standing
from marketdata.reading.problems import listed
from marketdata.reference.models import Reference, ReferenceValue
from marketdata.trading.models import Deal, ExternalQuote, Order, Placement
from riskparams.catalogue import Market
from riskparams.futures.models import Specification
from riskparams.register.queries import snapshot
from riskparams.reviews.latest import last_data_day
from valuation.bond_groups.queries import members, membership
from valuation.bonds.queries import outstanding_bonds
from valuation.curves.models import GovernmentYield, PublishedCurve
from valuation.formulas.bond_terms import CouponKind
from valuation.formulas.swaps import DOLLAR

INSTRUMENTS, HISTORY, CURVES = msg("Instruments"), msg("Price history"), msg("Yield curves")
OLDEST = 5  # trading days
_DAILY = (Reference.OFFICIAL_RATE, Reference.OVERNIGHT, Reference.SWAP_1D, Reference.SWAP_2D)
_KINDS_OF_FILE = {
    (Reference.BASE_RATE, TENGE): "base-rate",
    (Reference.OVERNIGHT, TENGE): "tonia",
    (Reference.OVERNIGHT, DOLLAR): "sofr",
    (Reference.INFLATION, TENGE): "inflation",
    (Reference.MCI, TENGE): "mci",
}


def stock_needs(day: date) -> Iterator[Need]:
    listed_now = with_standing(selected(STOCK_MARKET).listed(day), day)
    t_plus = listed_now.filter(t_plus=True, kind__in=SECURITIES).exclude(bond__maturity__lte=day)  # type: ignore[misc]
    bonds = outstanding_bonds(day)
    if bare := _codes(listed_now.filter(kind=Kind.BOND, bond=None)):
        detail = msg("Bonds without terms: %(count)s (%(codes)s).", count=len(bare), codes=listed(bare, 5))
        yield Need("instruments", INSTRUMENTS, Progress.MISSING, detail, importing("bonds"))
    else:
        counts = {"shares": listed_now.filter(kind__in=EQUITIES).count(), "bonds": bonds.count()}
        detail = msg(
            "Shares: %(shares)s. Bonds: %(bonds)s. In the T+ list: %(t_plus)s.",
            **counts,
            t_plus=t_plus.count(),
        )
        absent = "bonds" if not counts["bonds"] else "instruments"
        yield Need("instruments", INSTRUMENTS, Progress.DONE, detail, importing(absent))
    if not t_plus.exists() or (bonds.exists() and not t_plus.filter(kind=Kind.BOND).exists()):
        detail = msg("Securities outside the T+ list are fully covered, and get no calculated margin rate.")
        yield Need("t_plus", msg("T+ list"), Progress.ADVISED, detail, importing("t-plus"))
    yield _history(Market.STOCK, t_plus.filter(kind__in=EQUITIES, initiator_price=None), day)
    if unsized := _codes(t_plus.filter(bond__isnull=False, bond__outstanding=None)):
        detail = msg(
            "Without the number outstanding, a bond's limit needs an expert value: %(count)s (%(codes)s).",
            count=len(unsized),
            codes=listed(unsized, 5),
        )
        yield Need("outstanding", msg("Bonds outstanding"), Progress.ADVISED, detail, importing("bonds"))

    margined = set(t_plus.filter(kind=Kind.BOND).values_list("currency", flat=True))
    for currency in sorted(set(bonds.values_list("instrument__currency", flat=True))):
        yield _curve(currency, day, needed=currency in margined)
    yield from _spreads(t_plus.filter(kind=Kind.BOND), day)
    yield _series(Reference.BASE_RATE, day)
    foreign = listed_now.exclude(currency=TENGE).values_list("currency", flat=True)
    yield from (_series(Reference.OFFICIAL_RATE, day, currency) for currency in sorted(set(foreign)))
    if any(model.objects.filter(instrument__kind__in=SECURITIES).exists() for model in (Deal, Order)):
        yield _series(Reference.MCI, day)
    coupons = set(bonds.values_list("coupon_type", flat=True))
    for coupon, series in (
        (CouponKind.TONIA, Reference.OVERNIGHT),
        (CouponKind.INFLATION, Reference.INFLATION),
    ):
        if coupon in coupons:
            yield _series(series, day)


def fx_needs(day: date) -> Iterator[Need]:
    currencies = selected([Kind.CURRENCY]).listed(day)
    codes = _codes(currencies)
    yield Need("instruments", INSTRUMENTS, Progress.DONE, msg("Currencies: %(codes)s.", codes=listed(codes)))
    dealt = Deal.objects.filter(instrument__underlying=OuterRef("pk"), instrument__kind=Kind.FX_SPOT)
    yield _history(Market.FX, currencies.filter(~Exists(dealt)), day, each=False)
    yield _curve(TENGE, day)
    for currency in codes:
        yield _curve(currency, day, yields_only=True)
    yield _series(Reference.BASE_RATE, day)
    for currency in codes:
        yield _series(Reference.OFFICIAL_RATE, day, currency)
        yield _series(Reference.OVERNIGHT, day, currency)
    swapped = set(
        selected([Kind.FX_SWAP])
        .filter(Exists(Deal.objects.filter(instrument=OuterRef("pk"), date__lte=day)))
        .values_list("underlying__code", flat=True)
    )
    if unswapped := set(codes) - swapped:
        if DOLLAR not in swapped:
            yield from (_series(series, day, DOLLAR) for series in (Reference.SWAP_1D, Reference.SWAP_2D))
        if unswapped - {DOLLAR} and DOLLAR not in codes:
            detail = msg("Other currencies' swap rates rest on the dollar's. Add the currency USD.")
            yield Need("dollar", INSTRUMENTS, Progress.MISSING, detail, importing("instruments"))


def derivatives_needs(day: date) -> Iterator[Need]:
    futures = selected([Kind.FUTURE]).listed(day)
    if bare := _codes(futures.exclude(pk__in=Specification.objects.values("instrument"))):
        detail = msg("Futures without a specification: %(codes)s.", codes=listed(bare, 5))
        yield Need("instruments", INSTRUMENTS, Progress.MISSING, detail, importing("futures"))
    else:
        yield Need(
            "instruments", INSTRUMENTS, Progress.DONE, msg("Futures: %(count)s.", count=futures.count())
        )
    underlyings = Instrument.objects.filter(pk__in=futures.values("underlying")).exclude(kind=Kind.CURRENCY)
    yield _history(Market.DERIVATIVES, underlyings, day)
    yield _series(Reference.BASE_RATE, day)


def _codes(instruments: QuerySet[Instrument]) -> list[str]:
    return sorted(instruments.values_list("code", flat=True))


def _history(market: Market, wanted: QuerySet[Instrument], day: date, *, each: bool = True) -> Need:
    """The market needs some prices. With `each`, so does every wanted instrument, or it has no figures."""

    def without_data(since: date) -> list[str]:
        own = {"instrument": OuterRef("pk"), "date__range": (since, day)}
        return _codes(wanted.filter(*(~Exists(model.objects.filter(**own)) for model in (Price, Deal))))

    last, recent = last_data_day(market), trading_calendar().shift(day, -STALE_DAYS)
    if last is None:
        state, detail = Progress.MISSING, msg("There are no prices yet. Import a file of them.")
    elif unpriced := without_data(date.min):
        state = Progress.MISSING if each else Progress.ADVISED
        detail = msg(
            "Without any price: %(count)s (%(codes)s).", count=len(unpriced), codes=listed(unpriced, 5)
        )
    elif stale := without_data(recent):
        state = Progress.ADVISED
        detail = msg(
            "The data reaches %(day)s, but these have no price since %(since)s: %(count)s (%(codes)s).",
            day=last,
            since=recent,
            count=len(stale),
            codes=listed(stale, 5),
        )
    else:
        state, detail = Progress.DONE, msg("The data reaches %(day)s.", day=last)
    return Need("history", HISTORY, state, detail, importing("prices"))


def _spreads(margined: QuerySet[Instrument], day: date) -> Iterator[Need]:
    """A bond is valued at its group's spread, which a daily price does not give. VM 19.3.

    With no observation at all, bonds whose prices are known would all go out at face value.
    """
    wanted = set(_codes(margined))
    bonds = {code: (it.issuer or code, it.currency) for code, it in members(day).items() if it.uses_spread}
    if not wanted & bonds.keys():
        return
    period = snapshot(Market.STOCK, day, instruments=()).number("spread_period_days")
    own, recent = Q(instrument=OuterRef("pk")), Q(date__range=(day - timedelta(period), day))
    seen = selected([Kind.BOND]).filter(
        Exists(Deal.objects.filter(own, recent))
        | Exists(Order.objects.filter(own, recent))
        | Exists(ExternalQuote.objects.filter(own, recent, last__isnull=False))
        | Exists(Placement.objects.filter(own, date__lte=day))
    )
    groups = {**bonds, **membership(day)}
    observed = {groups[code] for code in _codes(seen) if code in bonds}
    state, detail = Progress.DONE, msg("Every group has a deal, an order, a quote or a placement.")
    if blind := sorted(code for code in wanted & bonds.keys() if groups[code] not in observed):
        is_priced = Price.objects.filter(recent, instrument__in=margined).exists()
        state = Progress.MISSING if is_priced and not observed else Progress.ADVISED
        detail = msg(
            "A spread comes from deals, orders, external quotes or placements, and not from daily prices. "
            "Without one, these are valued at face value: %(count)s (%(codes)s).",
            count=len(blind),
            codes=listed(blind, 5),
        )
    yield Need("spreads", msg("Spreads of bond groups"), state, detail, importing("external-quotes"))


def _curve(currency: str, day: date, *, needed: bool = True, yields_only: bool = False) -> Need:
    """Swap rates read a foreign government's yields themselves, so a curve's parameters cannot stand in."""
    own = {"currency": currency, "date__lte": day}
    days = _ends(GovernmentYield.objects.filter(**own))
    days += [] if yields_only else _ends(PublishedCurve.objects.filter(**own))
    state, detail = _reach(days, day, daily=True)
    return Need(
        f"curve {currency}",
        msg("%(currency)s curve", currency=currency),
        state if needed or state is Progress.DONE else Progress.ADVISED,
        detail,
        importing("curve-parameters" if currency == TENGE else "government-yields"),
    )


def _series(series: Reference, day: date, currency: str = TENGE) -> Need:
    label = msg("%(series)s, %(currency)s", series=series.label, currency=currency)
    official = series == Reference.OFFICIAL_RATE
    way = importing("official-rates" if official else _KINDS_OF_FILE.get((series, currency), "reference"))
    days = _ends(ReferenceValue.objects.filter(series=series, currency=currency, date__lte=day))
    state, detail = _reach(days, day, daily=series in _DAILY)
    return Need(f"{series} {currency}", label, state, detail, way)


def _ends(rows: QuerySet[Any]) -> list[date]:
    return list(filter(None, rows.aggregate(first=Min("date"), last=Max("date")).values()))


def _reach(ends: list[date], day: date, *, daily: bool) -> tuple[Progress, Message]:
    """A series must cover the warm-up, and a daily one must not stop long before the market's prices."""
    if not ends:
        return Progress.MISSING, msg("Nothing is on record up to %(day)s.", day=day)
    calendar, first, last = trading_calendar(), min(ends), max(ends)
    if daily and last < calendar.shift(day, -OLDEST):
        return Progress.MISSING, msg("It ends on %(last)s, and is needed up to %(day)s.", last=last, day=day)
    if first > (warm_up := calendar.shift(day, -WARM_UP)):
        return Progress.MISSING, msg(
            "It begins on %(first)s, and the warm-up needs it from %(day)s.", first=first, day=warm_up
        )
    return Progress.DONE, msg("The data reaches %(day)s.", day=last)
