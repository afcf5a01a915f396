"""Giving a review's missing values in one step: suggested minimums by group, and one number for the rest."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from django.urls import reverse

from audit.runs.services import results_of
from committee.proposals import editing
from committee.proposals.models import Item, Proposal, Revision
from core.access import Actor
from core.errors import InvalidInput, required_reason
from core.i18n import Message, msg
from marketdata.instruments.models import Instrument, Kind
from marketdata.reading.problems import listed
from riskparams.bonds.suggestions import BOND_MINIMUMS, PARAMETER, suggestions_in, suggestions_run
from riskparams.catalogue import Unit

NO_GROUP = "-"
FOLLOWER = "min_concentration_rate"


class Suggested(NamedTuple):
    item: Item
    group: str
    rate: Decimal
    grounds: Message
    explanation: str


@dataclass(frozen=True)
class Blank:
    """The items of one parameter and one kind of instrument that have neither a value nor a suggestion."""

    kind: str
    items: list[Item]

    @property
    def label(self) -> str:
        definition = self.items[0].definition
        name = f"{definition.label}, %" if definition.unit is Unit.PERCENT else str(definition.label)
        return f"{name} · {Kind(self.kind).label}" if self.kind else name

    @property
    def subjects(self) -> Message:
        codes = list(dict.fromkeys(item.instrument for item in self.items if item.instrument))
        if not codes:
            return msg("For the whole market.")
        return msg("Instruments: %(count)s (%(codes)s).", count=len(codes), codes=listed(codes, 6))


class Gaps(NamedTuple):
    groups: dict[str, list[Suggested]]
    blanks: dict[str, Blank]
    """By the parameter's name, with the kind of instrument after a hyphen."""


def gaps_of(proposal: Proposal) -> Gaps:
    """The items without a value. A concentration rate is left to follow its margin rate."""
    run = proposal.run and suggestions_run(proposal.run)
    suggested = suggestions_in(results_of(BOND_MINIMUMS, run)) if run else {}
    kinds = dict(Instrument.objects.values_list("code", "kind"))
    items = list(proposal.items.kept().filter(proposed=None).order_by("pk"))
    leading = {item.instrument for item in items if item.parameter == PARAMETER}
    groups: dict[str, list[Suggested]] = defaultdict(list)
    blanks: dict[str, Blank] = {}
    for item in items:
        if run and item.parameter == PARAMETER and (found := suggested.get(item.instrument)):
            address = reverse("explain:run", args=[run.pk, item.instrument])
            groups[found.group or NO_GROUP].append(Suggested(item, *found, address))
        elif item.parameter != FOLLOWER or item.instrument not in leading:
            kind = kinds.get(item.instrument, "")
            name = "-".join(filter(None, (item.parameter, kind)))
            blanks.setdefault(name, Blank(kind, [])).items.append(item)
    return Gaps(dict(sorted(groups.items())), blanks)


def give_values(
    actor: Actor,
    proposal: Proposal,
    *,
    groups: Collection[str] = (),
    values: Mapping[str, Decimal] | None = None,
    reason: str,
    seen: str | None = None,
) -> Revision:
    """Accept the suggestions of `groups`, and give each blank of `values` its number, as one revision."""
    gaps, values, reason = gaps_of(proposal), values or {}, required_reason(reason)
    for name in sorted({*groups} - gaps.groups.keys() | values.keys() - gaps.blanks.keys()):
        raise InvalidInput(msg("Nothing under “%(name)s” lacks a value.", name=name))
    overrides = [
        editing.Override(item.pk, format(value, "f"), reason)
        for name, value in values.items()
        for item in gaps.blanks[name].items
    ] + [
        editing.Override(each.item.pk, format(each.rate, "f"), f"{reason}\n{each.grounds}")
        for group in dict.fromkeys(groups)
        for each in gaps.groups[group]
    ]
    return editing.override(actor, proposal, overrides, seen=seen)
