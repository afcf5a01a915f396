from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from rest_framework import serializers

from audit.jobs.api import JOB
from audit.jobs.models import Job
from committee.bond_groups import services, tables
from committee.bond_groups.effect import bond_rows, group_rows, price_effect
from committee.bond_groups.queries import Grouping, grouping_on, working_draft
from committee.bond_groups.views import SubmitForm
from committee.proposals.api import PROPOSAL_DETAIL
from committee.proposals.models import Proposal
from core import clock
from core.access import Permission, actor_of
from core.api import TODAY, BooleanField, CharField, DateField, IntegerField, JSONField, Routes, serializer
from core.forms import day_from
from valuation.bond_groups.models import GroupChange
from valuation.prices.queries import valuation_on

routes = Routes("Bond groups")
EDIT = Permission.EDIT_GROUPS

GROUP = serializer(
    "BondGroup",
    None,
    "spread",
    group=CharField(),
    currency=CharField(),
    issuer=CharField(),
    risk_class=CharField(),
    bonds=IntegerField(),
    fault=CharField(allow_null=True),
)
BOND = serializer(
    "GroupedBond",
    None,
    "own_spread group_spread price",
    instrument=CharField(),
    group=CharField(),
    needs_group=BooleanField(),
    far=BooleanField(),
)
EFFECT = serializer(
    "GroupEffect",
    None,
    "spread_before spread_after price_before price_after change",
    instrument=CharField(),
    was=CharField(),
    group=CharField(),
    reason=CharField(allow_null=True),
)
CHANGE = serializer("GroupChange", GroupChange, "*", instrument="instrument__code")
DRAFT = serializer(
    "GroupDraft",
    day=DateField(),
    version=CharField(help_text="An edit sends it as `seen`."),
    moves=JSONField(
        lambda draft: {code: move.group for code, move in draft.moves.items()}, "Each moved bond's new group."
    ),
)


class DraftSeen(serializers.Serializer):
    seen = serializers.CharField(max_length=64, help_text="The draft's `version` that was read.")


class UndoBody(DraftSeen):
    bonds = serializers.ListField(child=serializers.CharField(), required=False, help_text="By default, all.")


class MoveBody(DraftSeen):
    bonds = serializers.ListField(child=serializers.CharField())
    group = serializers.CharField(allow_blank=True)


class MergeBody(DraftSeen):
    group = serializers.CharField()
    into = serializers.CharField()


def _on_day(request: HttpRequest) -> tuple[Grouping, list[Any]]:
    grouping = grouping_on(day_from(request) or clock.today())
    return grouping, bond_rows(grouping, valuation_on(grouping.day))


@routes.rows("groups/", GROUP, table=tables.GROUPS, query=TODAY)
def groups(request: HttpRequest) -> list[Any]:
    """The bond groups on a day, those with a fault first."""
    return group_rows(*_on_day(request))


@routes.rows("groups/bonds/", BOND, match={"group": "group"}, query=TODAY)
def bonds(request: HttpRequest) -> list[Any]:
    """Each bond's group on a day, with its own spread against the group's."""
    return _on_day(request)[1]


@routes.rows("groups/history/", CHANGE, table=tables.CHANGES)
def history(request: HttpRequest) -> QuerySet[GroupChange]:
    """Every change of a bond's group, the latest first."""
    return GroupChange.objects.order_by("-effective_from", "-pk")


@routes.get("groups/editor/", DRAFT)
def draft(request: HttpRequest) -> Grouping:
    """The working draft, which all staff share."""
    return working_draft()


@routes.rows("groups/editor/effect/", EFFECT)
def effect(request: HttpRequest) -> list[Any]:
    """The prices that the draft would change."""
    return price_effect(working_draft(), valuation_on())


@routes.post("groups/editor/move/", DRAFT, EDIT, body=MoveBody)
def move(request: HttpRequest, bonds: list[str], group: str, seen: str) -> Grouping:
    """Put bonds into a group, which may be new. An empty `group` means none."""
    return services.move(actor_of(request), bonds, group, seen=seen)


@routes.post("groups/editor/split/", DRAFT, EDIT, body=MoveBody)
def split(request: HttpRequest, bonds: list[str], group: str, seen: str) -> Grouping:
    """Make a new group of some of one group's bonds."""
    return services.split(actor_of(request), bonds, group, seen=seen)


@routes.post("groups/editor/merge/", DRAFT, EDIT, body=MergeBody)
def merge(request: HttpRequest, group: str, into: str, seen: str) -> Grouping:
    """Move all of a group's bonds into another."""
    return services.merge(actor_of(request), group, into, seen=seen)


@routes.post("groups/editor/undo/", DRAFT, EDIT, body=UndoBody)
def undo(request: HttpRequest, seen: str, bonds: list[str] | None = None) -> Grouping:
    """Take moves out of the draft."""
    return services.undo(actor_of(request), bonds, seen=seen)


@routes.post("groups/editor/suggest/", JOB, EDIT, status=202)
def suggest(request: HttpRequest) -> Job:
    """Complete the draft by the rules."""
    return services.request_suggestion(actor_of(request))


@routes.post("groups/editor/submit/", PROPOSAL_DETAIL, EDIT, body=SubmitForm, status=201)
def submit(request: HttpRequest, **values: Any) -> Proposal:
    """Turn the draft into a proposal. A token needs the scope `propose` too."""
    return services.submit(actor_of(request), **values)


urlpatterns = routes.patterns()
