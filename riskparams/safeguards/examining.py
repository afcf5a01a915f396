"""What a check is given, and what it gives back. A check reads, and never changes a number."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

import pandas as pd

from audit.runs.models import Run
from audit.runs.queries import versions
from audit.runs.services import load_results
from core.bulk import read_frame
from core.i18n import Message
from marketdata.calendar.queries import trading_calendar
from marketdata.formulas.calendar import TradingCalendar
from marketdata.instruments.models import STOCK_MARKET, Kind
from marketdata.instruments.queries import instrument_frame
from riskparams.catalogue import Market
from riskparams.daily.queries import run_kind
from riskparams.daily.results import Figures
from riskparams.register.queries import snapshot
from riskparams.register.snapshot import Snapshot
from riskparams.safeguards.models import Check
from riskparams.safeguards.thresholds import MoveLimit


@dataclass(frozen=True)
class Found:
    """One thing that a check found."""

    check: Check
    subject: str
    message: Message
    key: str = ""
    """Says when two days' findings are the same one. By default, they are if check and subject are."""
    about: Mapping[str, Any] = field(default_factory=dict)
    """What `evidence` needs: an `instrument`, a reference `series` or a `curve`, and a `currency`."""
    imports: Sequence[int] | None = None
    """The imports that it rests on, where those do not follow from `about`."""

    @property
    def identity(self) -> str:
        return (self.key or f"{self.check} {self.subject}")[:200]


@dataclass
class Examination:
    """The `runs` that would be published for `day`. `ahead` are earlier days' that would go out with them."""

    day: date
    runs: Sequence[Run]
    ahead: Sequence[Run] = ()
    is_end_of_day: bool = False
    _kept: dict[tuple[str, str], Any] = field(default_factory=dict)

    @cached_property
    def calendar(self) -> TradingCalendar:
        return trading_calendar()

    @cached_property
    def applies_on(self) -> date:
        return self.calendar.next(self.day)

    @cached_property
    def instruments(self) -> pd.DataFrame:
        """Every instrument by code, with its standing on the day of applying."""
        return instrument_frame(self.applies_on, listed=False).set_index("instrument")

    def results(self, kind: str) -> Any:
        """The results of the run of that kind, or None if there is none."""
        run = next((run for run in self.runs if run.kind == kind), None)
        return run and self.once("results", kind, lambda: run.computed or load_results(run))

    def before(self, kind: str) -> Run | None:
        """The run that the public would have had last: a published one, or one that goes out first."""

        def find() -> Run | None:
            public = versions(kind, published=True).filter(as_of__lt=self.day).order_by("as_of", "version")
            known = [run for run in (public.last(), *self.ahead) if run and run.kind == kind]
            return max(known, key=lambda run: (run.as_of, run.version), default=None)

        return self.once("before", kind, find)

    def values(self, market: Market) -> Snapshot:
        return self.once("values", market, lambda: snapshot(market, self.applies_on))

    def last_figures(self, market: Market) -> pd.DataFrame:
        """By code, the `price` and the `margin_rate`, as a fraction, that the market last published."""

        def read() -> pd.DataFrame:
            rows = Figures.objects.filter(run=self.before(run_kind(market)), revision=0)
            frame = read_frame(rows, "instrument__code", "price", "margin_rate").set_index("instrument__code")
            return frame.assign(margin_rate=frame["margin_rate"] / 100)

        return self.once("figures", market, read)

    def move_limits(self, market: Market, codes: Iterable[str]) -> pd.Series:
        """By code, the largest move that needs nobody."""
        rates = self.last_figures(market)["margin_rate"].reindex(list(codes))
        return pd.Series(MoveLimit.of(self.values(market)).at(rates), rates.index)

    def strictest(self, name: str) -> float:
        """A threshold of a series that both spot markets read, in those of them that have instruments."""
        kinds = set(self.instruments["kind"])
        used = {Market.STOCK: kinds & set(STOCK_MARKET), Market.FX: Kind.CURRENCY in kinds}
        markets = [market for market, is_used in used.items() if is_used] or [Market.STOCK]
        return min(self.values(market).number(name) for market in markets)

    def once(self, what: str, of: str, make: Callable[[], Any]) -> Any:
        """What `make` gives, worked out once for all the checks."""
        if (what, of) not in self._kept:
            self._kept[what, of] = make()
        return self._kept[what, of]
