"""What a backtest or a study replays: a market's instruments, their prices and their parameters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
from django.conf import settings as django_settings

from audit.runs.queries import latest
from core import clock
from core.errors import InvalidInput
from core.i18n import msg
from core.numbers import Bools, Floats
from marketdata.calendar.queries import trading_calendar
from marketdata.formulas.series import Panel
from marketdata.history.queries import last_price_day
from marketdata.instruments.models import Kind
from riskparams.catalogue import CATALOGUE, Market, Scope
from riskparams.formulas.backtest import PARAMETERS, History, Settings
from riskparams.formulas.bond_moves import BondMoves
from riskparams.register.queries import snapshot
from riskparams.register.snapshot import Snapshot
from riskparams.reviews.history import load_series, reviewed_instruments, without_payments
from valuation.bond_groups.queries import membership
from valuation.bonds.queries import bond_book
from valuation.curves.queries import curve_book
from valuation.prices.runs import SETTLEMENT_PRICES

TESTED_DAYS = 750
YEAR = 250
QUARTER = 70
"""Trading days, rounded up: how old the minimum in force on the first tested day can be."""
PART_SIZE = 2000
"""Instruments replayed at once, which bounds the memory however large the market is."""
_ARRAYS = ("dates", "price", "high", "low", "quantity", "traded", "days")


@dataclass(frozen=True)
class Part:
    """Some of a market's instruments, ready to replay."""

    instruments: pd.DataFrame
    history: History
    settings: Settings

    @property
    def minimum_only(self) -> Bools:
        follows = np.logical_and(self.settings.read("monitoring"), self.settings.read("use_ewma"))
        unmoved = self.history.bonds.unmoved if self.history.bonds else False
        return np.broadcast_to(~follows | unmoved, len(self.instruments))


class Ground:
    """A market's partly collateralised instruments, with today's parameters and prices up to `as_of`."""

    def __init__(
        self,
        market: str,
        codes: Sequence[str] | None = None,
        as_of: date | None = None,
        listed_on: date | None = None,
    ) -> None:
        today = clock.today()
        self.market, self.calendar, self.as_of = Market(market), trading_calendar(), as_of or last_data_day()
        listed = reviewed_instruments(market, listed_on or today, codes)
        if market == Market.STOCK:
            listed = listed[listed["t_plus"].astype(bool) & (listed["kind"] != Kind.CERTIFICATE)]
        self.instruments = listed
        self.values: Snapshot = snapshot(market, today, instruments=codes)
        self.settings = Settings(
            {name: self.values.number(name) for name in PARAMETERS}, currencies=market == Market.FX
        )
        if market == Market.DERIVATIVES:  # futures start each day at their minimum: RM 11
            self.settings = self.settings.changed(use_ewma=False)

    def require_instruments(self) -> None:
        if self.instruments.empty:
            raise InvalidInput(
                msg("%(market)s has no instruments with a margin rate to test.", market=self.market.label)
            )

    def depth(self, tested_days: int, *others: Settings) -> int:
        """The trading days to read, so that the first of `tested_days` has its minimum."""
        return tested_days + QUARTER + max(each.fundamentals.days_needed for each in (self.settings, *others))

    def parts(self, depth: int) -> Iterator[Part]:
        """The instruments in turn, with the last `depth` trading days or as many as have prices."""
        days = self.calendar.last_days(self.as_of, depth)
        for start in range(0, len(self.instruments), PART_SIZE):
            some = self.instruments.iloc[start : start + PART_SIZE]
            panel, others = load_series(self.market, some, days, self.calendar)
            panel = _from_first_price(panel)
            bonds = self._bond_moves(some, panel)  # yields come from the prices as they were
            panel, others = without_payments(some, panel, others)
            history = History(panel, self.calendar, others if others.instruments else None, bonds)
            yield Part(some, history, replace(self.settings, own=self._own_values(some)))

    def _own_values(self, instruments: pd.DataFrame) -> dict[str, Floats]:
        today, codes = self.values.day, instruments["instrument"].tolist()
        groups = membership(today) if (instruments["kind"] == Kind.BOND).any() else {}
        own = {}
        for name in PARAMETERS:
            if any(entry.key.scope in (Scope.GROUP, Scope.INSTRUMENT) for entry in self.values.entries(name)):
                found = (
                    self.values.find(name, instrument=code, group=groups.get(code, "")) for code in codes
                )
                own[name] = np.array(
                    [
                        CATALOGUE[name].to_formula(each.value)
                        if each and each.key.scope != Scope.MARKET
                        else np.nan
                        for each in found
                    ]
                )
        return own

    def _bond_moves(self, instruments: pd.DataFrame, panel: Panel) -> BondMoves | None:
        codes = instruments.loc[instruments["kind"] == Kind.BOND, "instrument"].tolist()
        first = panel.days[0].item()
        book = bond_book(self.values.day, codes, since=first) if codes else None
        if not book:
            return None
        return BondMoves.of(panel, book, curve_book(first, self.as_of), django_settings.CURVE_KEY_TENORS)


def last_data_day() -> date:
    """The last day with an imported or a settlement price, but never a day to come."""
    valued = latest(SETTLEMENT_PRICES)
    days = filter(None, (last_price_day(), valued.as_of if valued else None))
    return min(max(days, default=clock.today()), clock.today())


def _from_first_price(panel: Panel) -> Panel:
    priced = np.flatnonzero(~np.isnan(panel.price).all(axis=1))
    first = priced[0] if len(priced) else -1
    return replace(panel, **{name: getattr(panel, name)[first:] for name in _ARRAYS})
