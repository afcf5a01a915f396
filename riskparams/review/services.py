"""Calculating a review, and working through a stored one again."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from audit.runs.bundles import Bundle
from audit.runs.models import Run
from audit.runs.services import Computed, compute, load_inputs, load_results, store
from core import clock
from core.access import Actor
from core.errors import InvalidInput
from core.i18n import msg
from marketdata.calendar.queries import trading_calendar
from riskparams.catalogue import CATALOGUE, Market
from riskparams.formulas.volatility import Fundamentals
from riskparams.register.queries import snapshot
from riskparams.review.runs import REVIEW, calculate, gather, items_of
from riskparams.review.sections import SECTIONS, Item, Scope
from riskparams.review.workbook import Book


@dataclass(frozen=True)
class Review:
    """A calculated review that is not stored yet."""

    scope: Scope
    computed: Computed

    @property
    def items(self) -> list[Item]:
        return items_of(self.computed.results)

    def store(self, actor: Actor) -> Run:
        scope = self.scope
        return store(
            actor, self.computed, market=scope.market, as_of=scope.as_of, applies_on=scope.applies_on
        )


def check_day(as_of: date) -> None:
    """Refuse a day whose prices cannot be known yet."""
    if as_of > clock.today():
        raise InvalidInput(msg("%(day)s is in the future. Choose today or an earlier day.", day=as_of))


def scope_of(market: str, as_of: date) -> Scope:
    """A review on prices up to `as_of`, with the parameters of the first day on which it could apply."""
    check_day(as_of)
    calendar = trading_calendar()
    values = snapshot(market, max(calendar.next(as_of), clock.today()))
    return Scope(Market(market), as_of, calendar, values, Fundamentals.read(values.number))


def calculate_review(market: str, as_of: date) -> Review:
    """Read the market's data and calculate every section. Call it outside any transaction."""
    scope = scope_of(market, as_of)
    return Review(scope, compute(REVIEW, gather(scope)))


def halfway(earlier: Run, later: Run, subject: str) -> tuple[list[Item], bool]:
    """The subject's items with one run's market data and the other's parameters, and which way round.

    It takes the later data and the earlier parameters (true), unless those look further back than the later
    run stored; then the earlier data and the later parameters (false).
    """
    then, now = load_inputs(earlier), load_inputs(later)
    data_first = _fundamentals(then).days_needed <= _fundamentals(now).days_needed
    data, parameters = (now, then) if data_first else (then, now)
    sections = {}
    for name, given in data["sections"].items():
        theirs = parameters["sections"].get(name, {})
        swapped = {key: {**given[key], **theirs.get(key, {})} for key in given if key in CATALOGUE}
        sections[name] = given | swapped
    mixed = calculate({"fundamentals": parameters["fundamentals"], "sections": sections})
    return items_of(mixed, subject), data_first


def workbook(run: Run, subject: str, overrides: Mapping[str, Decimal], title: str) -> bytes | None:
    """The subject's calculation as live Excel formulas; None if its section has no such form."""
    results = load_results(run)
    frame = results["items"]
    names = frame.loc[frame["subject"] == subject, "section"].unique()
    writers = {name: write for name in names if (write := SECTIONS[name].workbook)}
    if not writers:
        return None
    inputs = load_inputs(run)
    calculated = {item.parameter: item.value for item in items_of(results, subject)}
    book = Book(title, _fundamentals(inputs), calculated, overrides)
    for name, write in writers.items():
        write(book, inputs["sections"][name], book.fundamentals, subject)
    return book.close()


def _fundamentals(inputs: Bundle) -> Fundamentals:
    return Fundamentals(**inputs["fundamentals"])
