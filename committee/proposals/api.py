from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from committee.members.models import Committee
from committee.proposals import drafting, editing, sheets, tables
from committee.proposals.declaring import KINDS, ProposalKind
from committee.proposals.forms import AmendForm, CommentForm, SheetForm, WithdrawForm
from committee.proposals.models import Attention, Comment, Item, Proposal, Revision
from committee.proposals.rules import outdated_basis
from core.access import Permission, actor_of
from core.api import BooleanField, CharField, NestedField, Routes, serializer
from core.api.bodies import StrictSerializer, day_input
from core.errors import InvalidInput
from core.i18n import msg
from core.tables import Filter
from riskparams.register.api import BY_KEY, KEY, VALUE

routes = Routes("Proposals")
PROPOSE = Permission.PROPOSE

KIND = serializer(
    "ProposalKind",
    name=CharField(),
    label=CharField(),
    description=CharField(allow_null=True),
    committee=CharField(choices=Committee),
    public=BooleanField(),
    parameters=CharField(many=True),
)
REVISION = serializer("Revision", Revision, "number hash at", author="author__username", what=CharField())
PROPOSAL = serializer(
    "Proposal",
    Proposal,
    "id kind committee market state effective_from created_at",
    title=CharField(str),
    created_by="created_by__username",
    run="run_id",
    copied_from="copied_from_id",
    decision=CharField(
        lambda each: str(each.decision) if hasattr(each, "decision") else None, allow_null=True
    ),
)
PROPOSAL_DETAIL = serializer(
    "ProposalDetail",
    Proposal,
    "summary basis",
    PROPOSAL,
    warnings=CharField(outdated_basis, "The parameters of `basis` that have since changed.", many=True),
    revision=NestedField(
        REVISION, Proposal.latest_revision, help_text="The latest. A write sends its `hash` as `seen`."
    ),
)
ITEM = serializer(
    "Item",
    Item,
    "id source edit effective_from last_day method reason less_strict revised_in explains carried_from",
    KEY,
    in_force=CharField(help_text=VALUE, allow_null=True),
    calculated=CharField(allow_null=True),
    proposed=CharField(help_text="Empty where it ends the subject's own value.", allow_null=True),
    attention=CharField(
        lambda item: Attention(item.attention).name.lower(), choices=[each.name.lower() for each in Attention]
    ),
    flags=CharField(tables.flags_of, many=True),
    notes=CharField(lambda item: item.notes or (), many=True),
)
COMMENT = serializer("Comment", Comment, "id at text", author="author__username", item="item_id")
_VIEW = Filter(
    "view",
    "",
    [(name, name) for name in tables.VIEWS],
    apply=lambda rows, name: rows.filter(attention__in=tables.VIEWS[name][2]),
)


class OverrideInput(StrictSerializer):
    item = serializers.IntegerField(min_value=1, max_value=2**53)
    value = serializers.CharField(max_length=60, help_text=VALUE)
    reason = serializers.CharField(max_length=2000)
    last_day = day_input(required=False, allow_null=True, help_text="After it, the calculated value applies.")


class RevisionSeen(serializers.Serializer):
    seen = serializers.CharField(max_length=64, help_text="The hash of the revision that was read.")


class PreviewBody(serializers.Serializer):
    overrides = OverrideInput(many=True, allow_empty=False)


class OverridesBody(RevisionSeen, PreviewBody):
    pass


class SelectionBody(RevisionSeen):
    items = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=2**53), allow_empty=False
    )
    reason = serializers.CharField(max_length=2000)


class BulkBody(SelectionBody):
    operation = serializers.ChoiceField(list(editing.Operation))
    value = serializers.CharField(max_length=60, allow_blank=True, default="")
    last_day = day_input(required=False, allow_null=True)


class CommentBody(CommentForm):
    item = forms.IntegerField(required=False, help_text="The item that it is about, if any.")


@routes.rows("proposal-kinds/", KIND)
def kinds(request: HttpRequest) -> list[ProposalKind]:
    """The kinds of proposal, with the parameters that each may set."""
    return [kind for _name, kind in sorted(KINDS.items())]


@routes.rows("proposals/", PROPOSAL, table=tables.PROPOSALS)
def proposals(request: HttpRequest) -> QuerySet[Proposal]:
    """Proposals, the latest first."""
    return Proposal.objects.select_related("decision").order_by("-pk")


@routes.get("proposals/<int:id>/", PROPOSAL_DETAIL)
def proposal(request: HttpRequest, id: int) -> Proposal:
    """One proposal."""
    return get_object_or_404(Proposal, pk=id)


@routes.patch("proposals/<int:id>/", PROPOSAL_DETAIL, PROPOSE, body=AmendForm)
def amend(request: HttpRequest, id: int, **values: Any) -> Proposal:
    """Change a proposal's title, grounds or day."""
    found = proposal(request, id)
    present = {"title": str(found), "summary": found.summary, "effective_from": found.effective_from}
    editing.amend(actor_of(request), found, **present | values)
    return proposal(request, id)


@routes.rows("proposals/<int:id>/items/", ITEM, match=BY_KEY, filters=[_VIEW])
def items(request: HttpRequest, id: int) -> QuerySet[Item]:
    """The values in force, calculated and proposed, with what needs attention first."""
    return proposal(request, id).items.by_attention()


@routes.get("proposals/<int:id>/items/<int:item>/", ITEM)
def one_item(request: HttpRequest, id: int, item: int) -> Item:
    """One item."""
    return get_object_or_404(proposal(request, id).items, pk=item)


@routes.post("proposals/<int:id>/overrides/", REVISION, PROPOSE, body=OverridesBody, status=201)
def override(request: HttpRequest, id: int, overrides: list[Any], seen: str) -> Revision:
    """Give items other values, as one revision. It is refused if one of them changed after `seen`."""
    return editing.override(
        actor_of(request), proposal(request, id), [editing.Override(**each) for each in overrides], seen=seen
    )


@routes.post(
    "proposals/<int:id>/overrides/preview/",
    serializer("Effects", effects=CharField(many=True)),
    PROPOSE,
    body=PreviewBody,
)
def preview(request: HttpRequest, id: int, overrides: list[Any]) -> dict[str, Any]:
    """What these overrides would mean. Nothing is saved."""
    return {
        "effects": editing.effects(proposal(request, id), [editing.Override(**each) for each in overrides])
    }


@routes.post("proposals/<int:id>/overrides/bulk/", REVISION, PROPOSE, body=BulkBody, status=201)
def bulk(
    request: HttpRequest, id: int, items: list[int], operation: str, seen: str, **terms: Any
) -> Revision:
    """Apply one operation to several items."""
    found = proposal(request, id)
    chosen = found.items.in_bulk(items)
    for number in set(items) - chosen.keys():
        raise InvalidInput(msg("Item %(number)s is not in this proposal, or is named twice.", number=number))
    overrides = editing.bulk_overrides(list(chosen.values()), editing.Operation(operation), **terms)
    return editing.override(actor_of(request), found, overrides, seen=seen)


@routes.post("proposals/<int:id>/overrides/sheet/", REVISION, PROPOSE, body=SheetForm, status=201)
def sheet(request: HttpRequest, id: int, file: bytes, reason: str, seen: str) -> Revision:
    """Override from an edited export of the items."""
    found = proposal(request, id)
    return editing.override(actor_of(request), found, sheets.read_overrides(found, file, reason), seen=seen)


@routes.post("proposals/<int:id>/take-out/", REVISION, PROPOSE, body=SelectionBody, status=201)
def take_out(request: HttpRequest, id: int, items: list[int], **values: Any) -> Revision:
    """Leave items out of the decision, so that whatever is in force stays."""
    return editing.take_out(actor_of(request), proposal(request, id), items, **values)


@routes.post("proposals/<int:id>/restore/", REVISION, PROPOSE, body=SelectionBody, status=201)
def restore(request: HttpRequest, id: int, items: list[int], **values: Any) -> Revision:
    """Undo overrides, and put back items that were taken out."""
    return editing.restore(actor_of(request), proposal(request, id), items, **values)


@routes.rows("proposals/<int:id>/revisions/", serializer("RevisionDetail", Revision, "changes", REVISION))
def revisions(request: HttpRequest, id: int) -> QuerySet[Revision]:
    """Every revision with what it changed, the latest first."""
    return proposal(request, id).revisions.order_by("-number")


@routes.rows("proposals/<int:id>/comments/", COMMENT)
def comments(request: HttpRequest, id: int) -> QuerySet[Comment]:
    """The discussion, in order."""
    return proposal(request, id).comments.order_by("pk")


@routes.post("proposals/<int:id>/comments/", COMMENT, Permission.COMMENT, body=CommentBody, status=201)
def comment(request: HttpRequest, id: int, text: str, item: int | None) -> Comment:
    """Comment on a proposal or on one of its items."""
    about = None if item is None else one_item(request, id, item)
    return drafting.comment(actor_of(request), proposal(request, id), text, about)


@routes.post("proposals/<int:id>/withdraw/", PROPOSAL_DETAIL, Permission.READ, body=WithdrawForm)
def withdraw(request: HttpRequest, id: int, reason: str) -> Proposal:
    """End a proposal that has not been published. It also needs `propose` or `keep_committee`."""
    drafting.withdraw(actor_of(request), proposal(request, id), reason=reason)
    return proposal(request, id)


@routes.post("proposals/<int:id>/redraft/", PROPOSAL_DETAIL, PROPOSE, status=201)
def redraft(request: HttpRequest, id: int) -> Proposal:
    """Copy a rejected or withdrawn proposal into a new draft."""
    return drafting.redraft(actor_of(request), proposal(request, id))


urlpatterns = routes.patterns()
