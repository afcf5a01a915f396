"""Calculating a review, and working through a stored one again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from audit.runs.models import Run
from audit.runs.services import Computed, compute, inputs_of, results_of, store
from core import clock
from core.access import Actor
from core.errors import InvalidInput
from core.i18n import Message, msg
from marketdata.calendar.queries import trading_calendar
from riskparams.bonds.suggestions import suggest_minimums
from riskparams.catalogue import CATALOGUE, Market, Value
from riskparams.formulas.bond_minimums import MinimumResults
from riskparams.formulas.volatility import Fundamentals
from riskparams.register.queries import snapshot
from riskparams.reviews.runs import (
    REVIEW,
    ReviewResults,
    calculate,
    fundamentals_of,
    gather,
    items_of,
    section_inputs,
)
from riskparams.reviews.sections import SECTIONS, Item, Scope
from riskparams.reviews.workbook import Book
from valuation.bond_groups.queries import membership


@dataclass(frozen=True)
class Review:
    """A calculated review that is not stored yet."""

    scope: Scope
    computed: Computed[ReviewResults]
    known_at: datetime
    suggested: Computed[MinimumResults] | None = None
    """Minimums by another method, for bonds that have too little history."""

    @property
    def items(self) -> list[Item]:
        return items_of(self.computed.results)

    @property
    def basis(self) -> dict[str, Value]:
        """The market-wide parameters that the calculation read, adopted or not."""
        values = self.scope.snapshot
        names = {*vars(self.scope.fundamentals), *values.unadopted}
        return {name: value for name in sorted(names) if (value := values.value(name)) is not None}

    def store(self, actor: Actor) -> Run:
        days: dict[str, Any] = {"as_of": self.scope.as_of, "applies_on": self.scope.applies_on}
        if self.suggested:
            store(actor, self.suggested, market=self.scope.market, known_at=self.known_at, **days)
        return store(actor, self.computed, market=self.scope.market, known_at=self.known_at, **days)


def check_day(as_of: date) -> None:
    """Refuse a day whose prices cannot be known yet."""
    if as_of > clock.today():
        raise InvalidInput(msg("%(day)s is in the future. Choose today or an earlier day.", day=as_of))


def scope_of(market: str, as_of: date, applies_on: date | None = None) -> Scope:
    """A review on prices up to `as_of`, with the parameters of the first day on which it could apply.

    A market's first review may apply from a stated day. If that is past, it still takes today's parameters.
    """
    check_day(as_of)
    calendar = trading_calendar()
    values = snapshot(market, max(applies_on or calendar.next(as_of), clock.today()))
    values.day = applies_on or values.day
    return Scope(Market(market), as_of, calendar, values, Fundamentals.read(values.number))


def calculate_review(
    market: str,
    as_of: date,
    progress: Callable[[int, Message], None] = lambda done, what: None,
    *,
    applies_on: date | None = None,
    groups: Mapping[str, str] | None = None,
) -> Review:
    """Read the market's data and calculate every section. Call it outside any transaction.

    `groups` are the bonds' groups, where the same decision will set them.
    """
    progress(0, msg("Reading the market data."))
    known_at, scope = clock.now(), scope_of(market, as_of, applies_on)
    inputs = gather(scope)
    progress(1, msg("Calculating."))
    computed, groups = compute(REVIEW, inputs), groups or membership(scope.applies_on)
    return Review(scope, computed, known_at, suggest_minimums(scope, items_of(computed.results), groups))


def halfway(earlier: Run, later: Run, subject: str) -> tuple[list[Item], bool]:
    """The subject's items with one run's market data and the other's parameters, and which way round.

    It takes the later data and the earlier parameters (true), unless those look further back than the later
    run stored; then the earlier data and the later parameters (false).
    """
    then, now = inputs_of(REVIEW, earlier), inputs_of(REVIEW, later)
    data_first = fundamentals_of(then).days_needed <= fundamentals_of(now).days_needed
    data, parameters = (now, then) if data_first else (then, now)
    sections = {}
    for name, given in data["sections"].items():
        theirs = parameters["sections"].get(name, {})
        swapped = {key: {**given[key], **theirs.get(key, {})} for key in given if key in CATALOGUE}
        sections[name] = given | swapped
    mixed = calculate({**data, "fundamentals": parameters["fundamentals"], "sections": sections})
    return items_of(mixed, subject), data_first


def has_workbook(run: Run, subject: str) -> bool:
    return bool(_writers(results_of(REVIEW, run), subject))


def workbook(
    run: Run, subject: str, title: str, proposed: Mapping[str, Decimal], overrides: Mapping[str, Decimal]
) -> bytes | None:
    """The subject's calculation as live Excel formulas; None if its section has no such form.

    It should arrive at `proposed`, or else at the calculated values, given the `overrides` that people made.
    """
    results = results_of(REVIEW, run)
    writers = _writers(results, subject)
    if not writers:
        return None
    inputs = inputs_of(REVIEW, run)
    calculated = {item.parameter: item.value for item in items_of(results, subject)}
    book = Book(title, fundamentals_of(inputs), {**calculated, **proposed}, overrides)
    for name, write in writers.items():
        write(book, section_inputs(inputs, name), book.fundamentals, subject)
    return book.close()


def _writers(results: ReviewResults, subject: str) -> dict[str, Callable[..., None]]:
    frame = results["items"]
    names = frame.loc[frame["subject"] == subject, "section"].unique()
    return {name: write for name in names if (write := SECTIONS[name].workbook)}
