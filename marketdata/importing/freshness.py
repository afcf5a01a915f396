"""Whether an import's plan still holds, judged by what the trail has recorded since it was made."""

from django.db.models import Q

from audit.trail.models import Event
from audit.trail.services import head
from audit.trail.transactions import in_turn, take_turn
from marketdata.importing.declaring import ImportKind
from marketdata.importing.planning import Plan, make_plan
from marketdata.reading import Table

UNRELATED_EVENTS = (
    "account.",
    "action.refused",
    "balancing_price.",
    "daily.",
    "groups.draft_edited",
    "import.uploaded",
    "inbox.",
    "job.",
    "mail.",
    "methodology.",
    "minutes.",
    "proposal.",
    "run.",
    "safeguards.",
    "seat.",
    "shifts.",
    "study.",
    "token.",
    "verify.",
    "vote.",
)
"""The kinds, by their beginnings, that change nothing that a plan's rows rest on. Any other kind may."""

_UNRELATED = Q(*(("kind__startswith", kind) for kind in UNRELATED_EVENTS), _connector=Q.OR)


class Overtaken(Exception):
    """What the plan rests on changed while its rows were being written."""


class FreshPlan:
    """A file's plan, which is made again whenever it may have gone stale."""

    def __init__(self, kind: ImportKind, table: Table) -> None:
        self._make(kind, table)

    def current(self) -> Plan:
        """The plan for the data as it is now."""
        if self._is_stale():
            self._make(self.plan.kind, self.plan.table)
        return self.plan

    def to_write(self, *, alone: bool) -> Plan:
        """The plan for the open bulk action, which raises `Overtaken` at its turn if it no longer holds."""
        if alone or self.plan.kind.write:
            take_turn()
        plan = self.current()
        in_turn(self._must_hold)
        return plan

    def _make(self, kind: ImportKind, table: Table) -> None:
        latest = head()
        self.plan = make_plan(kind, table)
        self._after = latest.number if latest else 0

    def _is_stale(self) -> bool:
        return Event.objects.filter(number__gt=self._after).exclude(_UNRELATED).exists()

    def _must_hold(self) -> None:
        if self._is_stale():
            raise Overtaken
