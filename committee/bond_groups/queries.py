"""The working draft, set against the groups as they are."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from hashlib import sha256

from django.db.models import Max

from audit.trail.models import Event
from committee.bond_groups.events import DRAFT_EDITED
from committee.bond_groups.kinds import BOND_GROUPS
from committee.bond_groups.models import DraftMove
from committee.proposals.models import Proposal
from core import clock
from core.i18n import Message
from valuation.bond_groups.models import GroupChange
from valuation.bond_groups.queries import members, membership
from valuation.formulas.grouping import Member, Move, moved


@dataclass(frozen=True)
class Grouping:
    """The bonds of a day, their groups then, and moves that are being considered."""

    day: date
    bonds: dict[str, Member]
    before: dict[str, str]
    moves: dict[str, Move]

    @cached_property
    def after(self) -> dict[str, str]:
        return moved(self.before, {code: move.group for code, move in self.moves.items()})

    @property
    def version(self) -> str:
        """Changes whenever the groups or the moves do, so that an edit of an older view can be refused."""
        return sha256(repr((sorted(self.before.items()), sorted(self.after.items()))).encode()).hexdigest()[
            :16
        ]


def grouping_on(day: date, moves: dict[str, Move] | None = None) -> Grouping:
    """Moves of bonds that are gone, or that are already where they would go, are left out."""
    bonds = members(day)
    before = {code: group for code, group in membership(day).items() if code in bonds}
    real = {c: m for c, m in sorted((moves or {}).items()) if c in bonds and m.group != before.get(c, "")}
    return Grouping(day, bonds, before, real)


def working_draft() -> Grouping:
    """It starts from today's groups, or from the last published change if that is still to take effect."""
    today = clock.today()
    day = max(today, GroupChange.objects.aggregate(last=Max("effective_from", default=today))["last"])
    rows = DraftMove.objects.values_list("instrument__code", "group", "reason")
    return grouping_on(day, {code: Move(group, Message.from_json(reason)) for code, group, reason in rows})


def editors_of(codes: Collection[str]) -> set[int]:
    """The accounts that have moved any of these bonds since the draft was last submitted."""
    edits = Event.objects.filter(kind=DRAFT_EDITED.name)
    if submitted := Proposal.objects.filter(kind=BOND_GROUPS.name, copied_from=None).order_by("pk").last():
        edits = edits.filter(at__gte=submitted.created_at)
    return {
        user for user, after in edits.values_list("user", "after") if user and after and after.keys() & codes
    }
