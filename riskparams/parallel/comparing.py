"""One day's figures of the present system beside the latest version of ours, published or not."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.urls import reverse

from audit.runs.figures import FigureSet, pairs, stored
from audit.runs.models import Run
from audit.runs.tables import RESULT_TABLES, columns_from
from core.i18n import Labelled, msg
from core.numbers import round_half_up, to_decimal
from marketdata.calendar.queries import trading_calendar
from marketdata.instruments.models import Kind
from marketdata.instruments.queries import instrument_frame
from riskparams.catalogue import Market
from riskparams.daily.queries import day_runs
from riskparams.daily.results import BoundKind, Figures
from riskparams.parallel.models import IN_MONEY, PresentFigures
from riskparams.register.models import Entry
from riskparams.register.queries import snapshot
from riskparams.reviews.history import reviewed_instruments
from valuation.bond_groups.queries import membership
from valuation.prices.models import SettlementPrice
from valuation.prices.queries import valuation_on


class Figure(Labelled):
    """The fields of `PresentFigures` that are compared."""

    PRICE = "price", msg("Price")
    YIELD = "yield_rate", msg("Yield")
    MARGIN_RATE = "margin_rate", msg("Margin rate")
    CONCENTRATION_RATE = "concentration_rate", msg("Concentration rate")
    MIN_MARGIN_RATE = "min_margin_rate", msg("Minimum margin rate")
    MIN_CONCENTRATION_RATE = "min_concentration_rate", msg("Minimum concentration rate")
    LIMIT = "concentration_limit", msg("Concentration limit")
    LOW = "corridor_low", msg("Corridor's lower bound")
    HIGH = "corridor_high", msg("Corridor's upper bound")


class Verdict(Labelled):
    DIFFERS = "differs", msg("Differs")
    ABSENT = "absent", msg("We have none")
    AGREES = "agrees", msg("Agrees")


APPROVED = (Figure.MIN_MARGIN_RATE, Figure.MIN_CONCENTRATION_RATE, Figure.LIMIT)
"""These are read from the register, and the others from runs."""
RELATIVE = (Figure.PRICE, Figure.LOW, Figure.HIGH, Figure.LIMIT)
"""These differ in percent of the present system's figure, and the others in points."""


class Tolerances(NamedTuple):
    prices: Decimal = Decimal("0.01")
    """Prices and corridors, in percent of the present system's figure."""
    rates: Decimal = Decimal("0.01")
    """Yields and rates, in points."""
    limits: Decimal = Decimal(1)
    """Concentration limits, in percent of the present system's figure."""

    def of(self, figure: Figure) -> Decimal:
        return self.limits if figure is Figure.LIMIT else self.prices if figure in RELATIVE else self.rates


@dataclass(frozen=True)
class Compared:
    """One figure in both systems. `source` is the run or the register's key that ours comes from."""

    date: date
    instrument: str
    figure: Figure
    theirs: Decimal
    ours: Decimal | None
    tolerance: Decimal
    source: Run | Entry | None

    @property
    def difference(self) -> Decimal | None:
        return None if self.ours is None else self.ours - self.theirs

    @property
    def gap(self) -> Decimal | None:
        """The difference in the tolerance's unit. Any departure from zero counts as 100 percent."""
        if not self.difference or self.figure not in RELATIVE:
            return self.difference
        return self.difference / abs(self.theirs or self.difference) * 100

    @property
    def verdict(self) -> Verdict:
        gap = self.gap
        return (
            Verdict.ABSENT
            if gap is None
            else Verdict.AGREES
            if abs(gap) <= self.tolerance
            else Verdict.DIFFERS
        )

    @property
    def explanation(self) -> str | None:
        if self.ours is None or self.source is None:
            return None
        if isinstance(self.source, Entry):
            return self.source.history_url()
        return reverse("explain:run", args=[self.source.pk, self.instrument])


def our_runs(day: date) -> list[Run]:
    """The day's valuation, if there is one, and then each market's run."""
    valuation = valuation_on(day)
    return [
        *([valuation] if valuation and valuation.as_of == day else []),
        *day_runs(day=day, published=False),
    ]


def compare_day(day: date, tolerances: Tolerances) -> list[Compared]:
    """Every figure that the present system gave, the widest differences first and those that agree last."""
    rows = list(
        PresentFigures.objects.filter(date=day).values("code", "unit", *(each.value for each in Figure))
    )
    ours: dict[tuple[str, Figure], tuple[Decimal | None, Run | Entry]] = {}
    for run in (
        reversed(our_runs(day)) if rows else ()
    ):  # a settlement price prevails: splits do not restate it
        ours |= {key: (value, run) for key, value in _from_run(run, rows) if value is not None}
    ours |= dict(_from_register(day, rows))
    found = [
        Compared(day, row["code"], figure, to_decimal(theirs), value, tolerances.of(figure), source)
        for row in rows
        for figure in Figure
        if (theirs := row[figure.value]) is not None
        for value, source in [ours.get((row["code"], figure), (None, None))]
    ]
    order = list(Verdict)
    return sorted(
        found, key=lambda each: (order.index(each.verdict), -abs(each.gap or Decimal(0)), each.instrument)
    )


def _from_run(run: Run, rows: list[dict[str, Any]]) -> Iterator[tuple[tuple[str, Figure], Decimal | None]]:
    """Put their rows in the shape of the run's tables, and pair the two sets."""
    ours = stored([run], ("prices", "figures"))
    corridors = _nearest_corridors(run) if any(row[Figure.LOW] or row[Figure.HIGH] for row in rows) else {}
    ours["bounds"] = columns_from(corridors.values())
    of_face = set(
        SettlementPrice.objects.filter(run=run, in_percent=True).values_list("instrument__code", flat=True)
    )
    in_tenge = {row["code"] for row in rows if row["unit"] == IN_MONEY} & of_face
    rates = ("margin_rate", "concentration_rate")
    theirs: FigureSet = {
        "prices": columns_from(
            {
                "instrument": row["code"],
                "price": None if row["code"] in in_tenge else row["price"],
                "tenge_price": row["price"] if row["code"] in in_tenge else None,
                "yield_rate": row["yield_rate"],
            }
            for row in rows
        ),
        "figures": columns_from(
            {"instrument": row["code"], **{name: row[name] for name in ("price", *rates)}} for row in rows
        ),
        "bounds": columns_from(
            corridors[row["code"]] | {"low": row["corridor_low"], "high": row["corridor_high"]}
            for row in rows
            if row["code"] in corridors
        ),
    }
    names = {"tenge_price": Figure.PRICE, "low": Figure.LOW, "high": Figure.HIGH}
    for pair in pairs({name: columns for name, columns in theirs.items() if ours.get(name)}, ours):
        if (
            pair.before is not None and pair.figure == Figure.YIELD
        ):  # it is stored with all of a float's digits
            yield (pair.subject, Figure.YIELD), pair.after and round_half_up(pair.after, 4)
        elif pair.before is not None:
            yield (pair.subject, names.get(pair.figure) or Figure(pair.figure)), pair.after


def _nearest_corridors(run: Run) -> dict[str, dict[str, Any]]:
    """Each instrument's morning corridor for the nearest settlement day, in its price's own currency."""
    table = RESULT_TABLES["bounds"]
    currencies = dict(Figures.objects.filter(run=run, revision=0).values_list("instrument__code", "currency"))
    columns = table.read(table.rows_of(run).filter(kind=BoundKind.PRICE).order_by("-days"))
    rows = (dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True))
    return {
        row["instrument"]: {name: row[name] for name in (*table.key, "low", "high")}
        for row in rows
        if row["currency"] == currencies.get(row["instrument"])
    }


def _from_register(
    day: date, rows: list[dict[str, Any]]
) -> Iterator[tuple[tuple[str, Figure], tuple[Decimal, Entry]]]:
    """The values in force on the next trading day, in the market in which the instrument has its figures."""
    wanted = [(row["code"], figure) for row in rows for figure in APPROVED if row[figure.value] is not None]
    if not wanted:
        return
    applies_on = trading_calendar().next(day)
    groups, values = membership(applies_on), {market: snapshot(market, applies_on) for market in Market}
    homes = {code: (market, owner) for market in Market for code, owner in _subjects(market, applies_on)}
    for code, figure in wanted:
        market, owner = homes.get(code, (None, ""))
        if market and (found := values[market].find(figure, instrument=owner, group=groups.get(code, ""))):
            yield (code, figure), (Decimal(found.value), Entry(**found.key._asdict()))


def _subjects(market: Market, day: date) -> Iterator[tuple[str, str]]:
    """Each instrument of the market, with the one whose approved values it takes: a future's underlying's."""
    if market == Market.DERIVATIVES:
        futures = instrument_frame(day, [Kind.FUTURE])
        return zip(futures["instrument"], futures["underlying"], strict=True)
    return ((code, code) for code in reviewed_instruments(market, day)["instrument"])
