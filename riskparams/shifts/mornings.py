"""A published day of one market, as shifts need it: the morning's values, the parameters, the families."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property, lru_cache
from typing import Any

from audit.runs import bundles
from audit.runs.models import Run
from audit.runs.services import inputs_of, read_stored
from core import clock
from core.errors import Refused
from core.i18n import Message, msg
from marketdata.instruments.models import STOCK_MARKET, TENGE, Instrument, Kind
from marketdata.instruments.queries import former_codes
from marketdata.instruments.renaming import as_named_now
from riskparams.catalogue import Market
from riskparams.daily.queries import day_runs
from riskparams.formulas.futures_day import Contract
from riskparams.formulas.shifts.family import Family
from riskparams.formulas.shifts.moves import REPO, Corridor
from riskparams.formulas.stock.morning import Morning
from riskparams.register.queries import snapshot
from riskparams.register.snapshot import Snapshot
from riskparams.shifts.models import Revision
from riskparams.shifts.runs import SHIFT


def market_of(instrument: Instrument) -> Market:
    if instrument.kind in STOCK_MARKET:
        return Market.STOCK
    return Market.DERIVATIVES if instrument.kind == Kind.FUTURE else Market.FX


def family_of(instrument: Instrument) -> Instrument:
    """What shifts as one with an instrument that has corridors."""
    follows = instrument.kind in (Kind.FUTURE, Kind.CROSS_PAIR)
    return instrument.underlying if follows and instrument.underlying else instrument


def is_shiftable(instrument: Instrument, corridor: Corridor) -> bool:
    """Repos in baskets and in foreign currencies are never shifted. RM 30.1."""
    return corridor.kind != REPO or (corridor.currency == TENGE and instrument.kind != Kind.REPO_BASKET)


def open_day(market: str, day: date) -> MarketDay | Message:
    """The figures that apply on `day`, or why they cannot shift. The latest can, however old."""
    found = day_runs(market, applies_on=day, published=True)
    if not found:
        return msg("No published figures of this market apply on %(day)s.", day=day)
    if day < clock.today() and found != day_runs(market, published=True):
        return msg("%(day)s is over, and its bounds stay as they were applied.", day=day)
    return MarketDay(found[0])


def require_open_day(market: str, day: date) -> MarketDay:
    found = open_day(market, day)
    if isinstance(found, Message):
        raise Refused(found)
    return found


@lru_cache(maxsize=2 * len(Market))
def _morning(market: str, digest: str, former: frozenset[tuple[str, str]]) -> Any:
    """Results are named by their content, so they can be kept from one batch of quotes to the next."""
    return morning_of(market, as_named_now(bundles.decode(read_stored(digest)), dict(former)))


def morning_of(market: str, results: Mapping[str, Any]) -> Any:
    """What shifts start from, out of a daily run's results."""
    if market == Market.STOCK:
        whole = Morning(**results["morning"])
        return whole.only(whole.securities.index.tolist())  # a copy, which lets go of the rest of the bundle
    if market == Market.FX:
        return results["mornings"]
    return {row["instrument"]: Contract(**row) for row in results["contracts"].to_dict("records")}


@lru_cache(maxsize=2 * len(Market))
def _snapshot(market: str, day: date, known_at: datetime, former: frozenset[tuple[str, str]]) -> Snapshot:
    """What was known at a past moment never changes either, until a security is renamed."""
    return snapshot(market, day, known_at)


class MarketDay:
    """Parameters are those that the run saw: a later decision for the day brings a new run."""

    def __init__(self, run: Run) -> None:
        self.run, self.market, self.day = run, run.market, run.applies_on
        self._former = frozenset(former_codes().items())

    @cached_property
    def morning(self) -> Any:
        """The stock market's `Morning`, or by code each currency's stored one or each `Contract`."""
        return _morning(self.market, self.run.results_id, self._former)

    @cached_property
    def values(self) -> Snapshot:
        values = copy(_snapshot(self.market, self.day, self.run.known_at, self._former))
        values.unadopted = set()
        return values

    @property
    def size_name(self) -> str:
        return "futures_shift_size" if self.market == Market.DERIVATIVES else "shift_size"

    def has(self, code: str) -> bool:
        return code in (self.morning.securities.index if self.market == Market.STOCK else self.morning)

    def number(self, name: str, code: str) -> float:
        """A parameter of an instrument. A future without a value of its own takes its underlying's."""
        if self.market == Market.DERIVATIVES and self.has(code):
            own = self.values.find(name, instrument=code)
            code = code if own and own.key.instrument else self.morning[code].underlying
        group = self.morning.securities.at[code, "group"] if self.market == Market.STOCK else ""
        return self.values.number(name, instrument=code, group=group)

    def unshifted(self, head: Instrument) -> Family | None:
        """The family as it was in the morning; None if it has no figures."""
        morning: Any
        if self.market == Market.DERIVATIVES:
            morning = [vars(each) for each in self.morning.values() if each.underlying == head.code]
            codes = [head.code] if morning else []
        elif not self.has(head.code):
            return None
        elif self.market == Market.STOCK:
            morning, codes = vars(self.morning.only([head.code])), [head.code]
        else:
            pairs = Instrument.objects.filter(kind=Kind.CROSS_PAIR, underlying=head).order_by("code")
            codes = [head.code, *filter(self.has, pairs.values_list("code", flat=True))]
            morning = [self.morning[code] for code in codes]
        sizes = {code: self.number(self.size_name, code) for code in codes}
        return Family(self.market, morning, sizes) if codes else None

    def family(self, head: Instrument) -> Family | None:
        """The family after its shifts so far."""
        revisions = Revision.objects.filter(run=self.run, family=head).select_related("calculation")
        latest = revisions.order_by("number").last()
        if latest is None:
            return self.unshifted(head)
        stored = as_named_now(inputs_of(SHIFT, latest.calculation), dict(self._former))
        return replace(Family.from_bundle(stored), edition=None)
