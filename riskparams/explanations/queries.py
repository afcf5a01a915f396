"""A run's trace for one subject, arranged for reading, with the decision behind each parameter."""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from audit.runs.comparison import Difference
from audit.runs.models import Run
from audit.runs.services import Explained, explain
from core import clock
from core.errors import Refused
from core.explain import Heading, Listing, ParameterUse, Shown, Step, Verdict
from core.i18n import Message, msg
from marketdata.instruments.models import Instrument, Kind
from marketdata.instruments.renaming import as_named_at
from riskparams.catalogue import CATALOGUE, Market, Parameter, Qualifier, Value
from riskparams.register.queries import snapshot
from riskparams.register.snapshot import InForce, Snapshot
from valuation.bond_groups.queries import membership

NOT_REPRODUCED = msg(
    "Calculating this run again does not give its stored results, so no steps are shown. "
    "The stored figures stand. Replay the run to see every difference, and tell the operators."
)


@dataclass(frozen=True)
class Chapter:
    """The steps and verdicts that lead to one result, in the order of the calculation."""

    heading: Message | None
    lines: list[Step | Verdict] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)

    @property
    def result(self) -> Step | None:
        return next((line for line in reversed(self.lines) if isinstance(line, Step)), None)


@dataclass(frozen=True)
class Setting:
    """A parameter as the run read it. Without a `source` in the register, it is the catalogue's default."""

    definition: Parameter
    tenor: int | None
    value: Value | None
    source: InForce | None
    fixed: bool
    """Whether the methodology itself fixes the value."""


@dataclass(frozen=True)
class Explanation:
    """What the "explanation" slot's panels are given."""

    run: Run
    subject: str
    instrument: Instrument | None
    chapters: list[Chapter]
    settings: list[Setting]
    differences: list[Difference] = field(default_factory=list)
    """Where the calculation no longer gives the stored results. With any, there are no chapters."""

    def confirmed(self) -> "Explanation":
        """Itself, for a file or a program, which cannot be shown a warning in place of the steps."""
        if self.differences:
            raise Refused(NOT_REPRODUCED)
        return self


def explanation(run: Run, subject: str) -> Explanation | None:
    """Calculate the run again from its stored inputs, following `subject`. None if it says nothing of it."""
    subject = as_named_at(subject, run.created_at)
    return arranged(run, subject, explain(run, subject))


def arranged(run: Run, subject: str, explained: Explained) -> Explanation | None:
    """A trace in chapters, with the parameters that it names."""
    chapters = [Chapter(None)]
    used: dict[ParameterUse, None] = {}
    if explained.differences:
        return Explanation(run, subject, None, [], [], explained.differences)
    for entry in explained.entries:
        if isinstance(entry, Heading):
            chapters.append(Chapter(entry.label))
        elif isinstance(entry, ParameterUse):
            used[entry] = None
        elif isinstance(entry, Listing):
            chapters[-1].listings.append(entry)
        else:
            chapters[-1].lines.append(entry)
    chapters = [each for each in chapters if each.lines or each.listings]
    if not chapters:
        return None
    codes = subject, as_named_at(_words(subject)[0], clock.now())
    instrument = (
        Instrument.objects.filter(code__in=codes).select_related("underlying").order_by("code").last()
    )
    return Explanation(run, subject, instrument, chapters, _settings(run, subject, instrument, list(used)))


def in_peoples_units(value: Any, shown: Shown) -> Any:
    """A traced value as pages and exports give it: a fraction becomes a percent."""
    return value * 100 if shown is Shown.PERCENT and value is not None else value


def _words(subject: str) -> list[str]:
    """A subject may add a tenor or a counterparty to a code: "USD 7d", "KZT:provider"."""
    return re.split("[ :]", subject)


def _settings(
    run: Run, subject: str, instrument: Instrument | None, used: list[ParameterUse]
) -> list[Setting]:
    owners, group, words = [""], subject.removeprefix("group:"), _words(subject)
    if instrument:
        owners = [instrument.code]
        group = membership(run.applies_on).get(instrument.code, "") if instrument.kind == Kind.BOND else ""
        if instrument.kind == Kind.FUTURE and instrument.underlying:
            owners.append(instrument.underlying.code)  # a contract without a value takes its underlying's
    qualifiers = {Qualifier.CURRENCY: words[0], Qualifier.COUNTERPARTY: words[-1]}

    @cache
    def values_of(market: str) -> Snapshot:
        return snapshot(market, run.applies_on, run.known_at, instruments=owners)

    def setting(use: ParameterUse) -> Setting:
        definition = CATALOGUE[use.name]
        market = next(each for each in (run.market, *Market) if each in definition.markets)
        qualifier = qualifiers.get(definition.qualifier, "") if definition.qualifier else ""
        for owner in owners:
            found = values_of(market).find(
                use.name, instrument=owner, group=group, tenor=use.tenor, qualifier=qualifier
            )
            if found and found.key.instrument:
                break
        value = found.value if found else definition.default
        return Setting(definition, use.tenor, value, found, market in definition.fixed_in)

    return [setting(use) for use in used]
