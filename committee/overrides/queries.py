"""Published overrides, each with the days on which it really was the value in force."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

from django.db.models import Q

from committee.decisions.queries import succession
from committee.proposals.models import Edit, Item, Source, State
from core.i18n import Labelled, msg
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED, Entry

_DAY = timedelta(days=1)


class Status(Labelled):
    IN_FORCE = "in_force", msg("In force")
    COMING = "coming", msg("Not yet in force")
    EXPIRED = "expired", msg("Expired")
    REPLACED = "replaced", msg("Replaced")


@dataclass(frozen=True)
class Override:
    """`spans` are the first and last days of each stretch in force, up to today.

    There can be several: a later value with a last day interrupts an override, and then gives way to it.
    """

    item: Item
    decision: str
    spans: list[tuple[date, date]]
    status: Status

    @property
    def first_day(self) -> date | None:
        return self.spans[0][0] if self.spans else None

    @property
    def days(self) -> int:
        return sum((last - first).days + 1 for first, last in self.spans)

    @property
    def size(self) -> Decimal | None:
        """How far it departs from the calculated value, in percent of that value."""
        item = self.item
        if not (
            item.definition.is_numeric and item.proposed and item.calculated and Decimal(item.calculated)
        ):
            return None
        return 100 * (Decimal(item.proposed) - Decimal(item.calculated)) / abs(Decimal(item.calculated))


def published_overrides(today: date) -> list[Override]:
    """Overridden items, and values that a person entered beside a calculated one. The latest first."""
    departs = Q(edit=Edit.OVERRIDE) | Q(edit=Edit.NONE, source=Source.ENTERED, calculated__isnull=False)
    items = Item.objects.filter(departs, proposal__state=State.PUBLISHED).exclude(proposed=LIFTED)
    entries = Entry.objects.filter(
        **{f"{name}__in": items.values(name) for name in ("market", "instrument", "parameter")}
    )
    histories: dict[Key, list[Entry]] = defaultdict(list)
    for entry in entries.order_by("-effective_from", "-pk"):
        histories[entry.key].append(entry)
    ordered = items.select_related("proposal__decision").order_by("-proposal__decision", "pk")
    return [_traced(item, histories[item.key], today) for item in ordered]


def _traced(item: Item, history: list[Entry], today: date) -> Override:
    decision = item.proposal.decision.number
    # There is no such entry if the override's last day had passed by the time of publication.
    own = next(
        (each for each in history if (each.decision, each.last_day) == (decision, item.last_day)), None
    )
    stretches = [
        (first, following - _DAY)
        for (first, entry), (following, _next) in pairwise([*succession(history), (date.max, None)])
        if own and entry is own
    ]
    if any(first <= today <= last for first, last in stretches):
        status = Status.IN_FORCE
    elif any(first > today for first, _last in stretches):
        status = Status.COMING
    else:
        ran_out = own is None or (stretches and stretches[-1][1] == item.last_day)
        status = Status.EXPIRED if ran_out else Status.REPLACED
    return Override(
        item, decision, [(first, min(last, today)) for first, last in stretches if first <= today], status
    )
