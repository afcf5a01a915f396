"""What a proposal would put in the register, and how that meets what other decisions have put there."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import Q

from committee.proposals import rules
from committee.proposals.models import Proposal
from riskparams.catalogue import CATALOGUE, Value
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED, Entry
from riskparams.register.queries import snapshot
from riskparams.register.services import NewEntry
from valuation.bond_groups.queries import membership


def new_entries(proposal: Proposal) -> Iterator[NewEntry]:
    """An override with a last day goes in above its calculated value, which shows once it expires."""
    day = proposal.applies_from()
    values, groups = snapshot(proposal.market, day), membership(day)
    for item in proposal.items.kept().order_by("pk"):
        if item.proposed is None:
            continue
        first = proposal.applies_from(item.effective_from) if item.effective_from else day
        old = rules.value_in_force(values, item.key, groups) or ""
        lapsed = item.last_day is not None and item.last_day < first
        if item.fallback is not None:
            yield NewEntry(item.key, item.fallback, first, None, old, is_fallback=not lapsed)
        if not lapsed:
            yield NewEntry(item.key, item.proposed, first, item.last_day, old)


class Layer(NamedTuple):
    """One of a key's entries. `decision` is empty for the proposal's own."""

    effective_from: date
    last_day: date | None
    value: str
    decision: str
    is_fallback: bool

    def covers(self, day: date) -> bool:
        return self.effective_from <= day <= (self.last_day or day)


def prevailing(layers: Sequence[Layer], day: date) -> Layer | None:
    """The entry in force on `day`, of one key's in the order of recording. It is the register's own rule."""
    return max(
        reversed([it for it in layers if it.covers(day)]), key=lambda it: it.effective_from, default=None
    )


def layers_of(proposal: Proposal) -> dict[Key, list[Layer]]:
    """For each of the proposal's keys, the other decisions' entries and then its own.

    Once it is published, they are those that the register held at that moment.
    """
    own: dict[Key, list[Layer]] = defaultdict(list)
    others = Entry.objects.filter(market=proposal.market).order_by("pk")
    decision = getattr(proposal, "decision", None)
    if decision and (entered := list(others.filter(decision=decision.number, carried_from=None))):
        others, mine = others.filter(pk__lt=entered[0].pk), list[Entry | NewEntry](entered)
    else:
        mine = list(new_entries(proposal))
    for each in mine:
        own[each.key].append(Layer(each.effective_from, each.last_day, each.value, "", each.is_fallback))
    first = min((each.effective_from for each in mine), default=date.max)
    others = others.filter(Q(last_day=None) | Q(last_day__gte=first), parameter__in={key[0] for key in own})
    layers: dict[Key, list[Layer]] = {key: [] for key in own}
    for row in others.values_list(*Layer._fields, *Key._fields).iterator():
        if (key := Key(*row[len(Layer._fields) :])) in layers:
            layers[key].append(Layer(*row[: len(Layer._fields)]))
    return {key: [*found, *own[key]] for key, found in layers.items()}


def values_on(layers: dict[Key, list[Layer]], day: date) -> dict[Key, Value | None]:
    """What the proposal's keys would hold on `day`. A bond that is in no group has the empty code."""
    found = {key: prevailing(each, day) for key, each in layers.items()}
    values: dict[Key, Value | None] = {}
    for key, layer in found.items():
        if key.parameter == "bond_group":
            values[key] = layer.value if layer else ""
        else:
            values[key] = (
                CATALOGUE[key.parameter].load(layer.value) if layer and layer.value != LIFTED else None
            )
    return values
