"""Explanations for anyone. They are kept, and each process works out only one at a time."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache, wraps
from threading import BoundedSemaphore
from typing import Any, TypeVar, cast

from audit.runs import figures
from audit.runs.comparison import Difference
from audit.runs.models import Run
from audit.runs.queries import versions
from audit.runs.services import Explained, RunKind, explain
from core.errors import Refused
from core.explain import Entry, Heading, Listing, Shown, Step, Trace, Verdict
from core.i18n import msg
from marketdata.instruments.queries import former_codes
from public.log import days
from public.log.models import LogEntry
from public.log.queries import entry_of
from public.log.sources import DAYS
from public.workings import markets
from public.workings.inputs import PublicInputs
from riskparams.catalogue import Market
from riskparams.daily.storing import TABLES
from riskparams.explanations.queries import Explanation, arranged
from riskparams.register.queries import snapshot
from riskparams.shifts.models import Revision
from valuation.formulas.central import CentralRule
from valuation.formulas.price_rules import Rule
from valuation.formulas.samples import SIDE_LABELS, USE_LABELS, Use
from valuation.prices.models import GroupSpread, SettlementPrice
from valuation.prices.runs import SETTLEMENT_PRICES
from valuation.rates.models import CentralRate
from valuation.rates.runs import CENTRAL_RATES

KEPT = 512
PATIENCE_SECONDS = 1
_turn = BoundedSemaphore()
Work = TypeVar("Work", bound=Callable[..., Any])


class Busy(Refused):
    """Another explanation is being worked out, and the other threads must stay free for the pages."""


@dataclass(frozen=True)
class Logged:
    """A published run. Its entry's checkpoint names it, in whichever database."""

    checkpoint: str
    run: Run = field(compare=False)


def logged(entry: LogEntry, run: Run) -> Logged:
    return Logged(entry.checkpoint, run)


def _kept_and_in_turn(work: Work) -> Work:
    @lru_cache(KEPT)
    @wraps(work)
    def in_turn(*arguments: Any) -> Any:
        if not _turn.acquire(timeout=PATIENCE_SECONDS):
            raise Busy(msg("Wait a minute, and try again."))
        try:
            return work(*arguments)
        finally:
            _turn.release()

    return cast(Work, in_turn)


@lru_cache(maxsize=len(Market) + 1)
def _content(day: Logged) -> bytes:
    return days.stored_inputs(day.run)


def public_inputs_of(run: Run, code: str) -> PublicInputs | None:
    """What a published day's figures for one instrument rest on."""
    entry = entry_of(DAYS.kind, run.pk)
    if entry is None:
        return None
    return markets.inputs_for(run.market, _content(logged(entry, run)), code, former_codes())


def day_explanation(run: Run, subject: str) -> Explanation | None:
    """How the price was set, the morning's steps, and then those of the day's shifts."""
    entry, (code, colon, tenor) = entry_of(DAYS.kind, run.pk), subject.partition(":")
    code = former_codes().get(code, code)
    subject = code + colon + tenor
    morning = entry and _morning(logged(entry, run), subject)
    if not morning or not (morning.entries or morning.differences):
        return None
    steps = [
        *(_price_steps(run, code) if subject == code else ()),
        *morning.entries,
        *_shift_steps(run, code),
    ]
    return arranged(run, subject, replace(morning, entries=steps))


def price_explanation(price: SettlementPrice) -> Explanation | None:
    return arranged(price.run, price.instrument.code, Explained(_settlement_steps(price), []))


@_kept_and_in_turn
def _morning(day: Logged, subject: str) -> Explained:
    run, code, trace = day.run, subject.partition(":")[0], Trace(subject)
    given = markets.inputs_for(run.market, _content(day), code, former_codes())
    owners = [*given.codes, *given.columns.get("contract.underlying", ())]
    if run.market == Market.STOCK:
        owners.append(code)  # a currency's default rate
    values = snapshot(run.market, run.applies_on, run.known_at, instruments=owners)
    results = markets.recalculate(given, values, run.edition, trace).results
    stored = {
        name: table.read(table.rows_of(run).filter(**{"instrument__code": code} if table.ids else {}))
        for name, table in TABLES.items()
    }
    found = [
        Difference(f"{each.table} {each.key} {each.figure}", str(each.before), str(each.after))
        for each in figures.compare(stored, figures.calculated(run.kind, results))
        if each.subject == code
    ]
    return Explained([] if found else trace.entries, found)


def _shift_steps(run: Run, code: str) -> list[Entry]:
    """A shift's own run reads nothing but the morning's figures and the moves."""
    moved = [
        table.model.objects.filter(run=run, instrument__code=code, revision__gt=0)
        for table in TABLES.values()
        if table.is_revised
    ]
    last = max((number for rows in moved for number in rows.values_list("revision", flat=True)), default=0)
    revision = Revision.objects.filter(run=run, number=last).select_related("calculation").first()
    entry = revision and entry_of("shift", revision.pk)
    return _shifted(logged(entry, revision.calculation), code) if revision and entry else []


@_kept_and_in_turn
def _shifted(shift: Logged, code: str) -> list[Entry]:
    return [Heading(msg("Intraday shifts")), *explain(shift.run, code).entries]


def _published_with(run: Run, kind: RunKind[Any, Any]) -> Run | None:
    """The day's public prices or rates that this version of its figures read."""
    return versions(kind, published=True).filter(as_of=run.as_of, pk__lt=run.pk).order_by("version").last()


def _price_steps(run: Run, code: str) -> list[Entry]:
    own = {"instrument__code": code, "date": run.as_of}
    if run.market == Market.STOCK:
        prices = SettlementPrice.objects.filter(
            run=_published_with(run, SETTLEMENT_PRICES), price__isnull=False, **own
        )
        return [
            step for price in prices.select_related("run", "instrument") for step in _settlement_steps(price)
        ]
    rates = CentralRate.objects.filter(run=_published_with(run, CENTRAL_RATES), rate__isnull=False, **own)
    return [
        step
        for rate in rates
        for step in (
            Heading(msg("Central rate")),
            Verdict(CentralRule(rate.rule).label, "RM 39"),
            Step(msg("Central rate"), rate.rate),
        )
    ]


def _settlement_steps(price: SettlementPrice) -> list[Entry]:
    """Deals and orders are private, so a price has its rule and its counts."""
    steps: list[Entry] = [Heading(msg("Settlement price"))]
    if price.overridden:
        steps.append(Verdict(msg("The Committee set this price."), "VM 23"))
    else:
        rule, entry = Rule(price.rule), entry_of("prices", price.run_id)
        steps.append(Verdict(rule.label, rule.article))
        steps += _counts(logged(entry, price.run), price.instrument.code) if entry else []
        by_spread = rule in (Rule.THEORETICAL, Rule.BOUNDED_THEORETICAL)
        for group in GroupSpread.objects.filter(run=price.run_id, group=price.group) if by_spread else ():
            steps.append(Step(msg("Bonds in its group"), group.bonds))
            steps.append(Step(msg("Observations behind the group's spread"), group.observations))
    return [*steps, Step(msg("Settlement price"), price.price, "P")]


@_kept_and_in_turn
def _counts(valuation: Logged, code: str) -> list[Entry]:
    explained = explain(valuation.run, code)
    lists = [
        each
        for each in explained.entries
        if isinstance(each, Listing) and each.label == msg("Deals and orders")
    ]
    if not lists:
        nothing = Verdict(msg("There were no deals or orders on the Exchange that day."))
        return [] if explained.differences else [nothing]
    uses = {side: [row[-1] for row in lists[0].rows if row[0] == side] for side in SIDE_LABELS.values()}
    columns = ((msg("Kind"), Shown.TEXT), (msg("On the day"), Shown.NUMBER), (msg("Used"), Shown.NUMBER))
    rows = tuple((side, len(own), own.count(USE_LABELS[Use.USED])) for side, own in uses.items())
    return [Listing(msg("Deals and orders"), columns, rows)]
