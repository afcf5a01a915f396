"""Revisions and their hashes."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from audit.trail.services import record
from committee.proposals.events import REVISED
from committee.proposals.hooks import Moment, announce
from committee.proposals.models import Item, Proposal, Revision, State
from core import clock
from core.access import Actor, user_of
from core.errors import Refused, Stale
from core.i18n import Message, msg

# Stored hashes depend on these lists and on `content_hash`. None of them may change.
_PROPOSAL_FIELDS = ("pk", "kind", "committee", "market", "title", "summary", "effective_from", "run_id")
_ITEM_FIELDS = (
    *("parameter", "market", "group", "instrument", "participant", "tenor", "qualifier"),
    *(
        "source",
        "in_force",
        "calculated",
        "proposed",
        "effective_from",
        "last_day",
        "edit",
        "method",
        "reason",
    ),
)


def content_hash(proposal: Proposal, number: int) -> str:
    """SHA-256 of everything that a member votes on. The number tells apart a change that was undone."""
    items = list(proposal.items.order_by("pk").values_list(*_ITEM_FIELDS))
    content = [number, [getattr(proposal, name) for name in _PROPOSAL_FIELDS], items]
    return hashlib.sha256(json.dumps(content, default=str, separators=(",", ":")).encode()).hexdigest()


def state_of(item: Item) -> dict[str, Any]:
    """The part of an item that a revision can change."""
    last_day = item.last_day and item.last_day.isoformat()
    return {
        "in_force": item.in_force,
        "proposed": item.proposed,
        "last_day": last_day,
        "edit": str(item.edit),
        "reason": item.reason,
    }


def add_revision(
    actor: Actor, proposal: Proposal, number: int, what: Message, changes: Sequence[dict[str, Any]] = ()
) -> Revision:
    return Revision.objects.create(
        proposal=proposal,
        number=number,
        hash=content_hash(proposal, number),
        author=user_of(actor),
        at=clock.now(),
        what=what.to_json(),
        changes=list(changes),
    )


def revise(
    actor: Actor,
    proposal: Proposal,
    what: Message,
    edited: Sequence[tuple[Item, dict[str, Any]]] = (),
    *,
    reason: str = "",
    details: tuple[dict[str, Any], dict[str, Any]] | None = None,
) -> Revision:
    """Save a change as the next revision, which needs new votes.

    `edited` pairs each changed item with its `state_of` before the change. `details` holds the proposal's own
    changed fields, before and after.
    """
    number = intact_revision(proposal).number + 1
    for item, _before in edited:
        item.revised_in = number
        if proposal.rules.flags:
            item.flags = [flag.to_json() for flag in proposal.rules.flags(item)] or None
        item.reassess()
    fields = [
        "in_force",
        "proposed",
        "last_day",
        "edit",
        "reason",
        "edited_by",
        "revised_in",
        "carried_from",
        "flags",
        "attention",
        "change",
        "less_strict",
    ]
    items = [item for item, _before in edited]
    Item.objects.bulk_create(
        items, update_conflicts=True, unique_fields=["id"], update_fields=fields, batch_size=1000
    )
    changes = [{"item": item.pk, "before": before, "after": state_of(item)} for item, before in edited]
    before, after = (
        {str(item.key): state for item, state in states}
        for states in (edited, [(item, state_of(item)) for item in items])
    )
    if details:
        before, after = details
        for name, value in after.items():
            setattr(proposal, name, value)
        proposal.save()
        changes.append(json.loads(json.dumps({"item": None, "before": before, "after": after}, default=str)))
    revision = add_revision(actor, proposal, number, what, changes)
    params = {"number": number, "what": what}
    record(
        actor,
        REVISED,
        subject=proposal.label,
        before=before,
        after=after,
        reason=reason,
        params=params,
        seals=[revision],
    )
    if proposal.state == State.IN_VOTE:
        announce(Moment.REVISED_IN_VOTE, actor, proposal)
    return revision


def intact_revision(proposal: Proposal) -> Revision:
    """The latest revision, after checking that nobody changed the stored items behind its back."""
    revision = proposal.latest_revision()
    if content_hash(proposal, revision.number) != revision.hash:
        raise Refused(
            msg(
                "Proposal %(label)s no longer matches its revision %(number)s: it was changed "
                "outside kaserisk.",
                label=proposal.label,
                number=revision.number,
            )
        )
    return revision


def require_current(proposal: Proposal, seen: str) -> Revision:
    """The latest revision, if `seen` is its hash."""
    revision = proposal.latest_revision()
    if revision.hash != seen:
        raise Stale(
            msg(
                "The proposal has changed since you saw it. Read revision %(number)s, then try again.",
                number=revision.number,
            )
        )
    return revision


def require_unchanged(proposal: Proposal, items: Sequence[Item], seen: str | None) -> None:
    """Refuse to write over an item that changed after revision `seen`. Edits to other items do not matter."""
    if seen is None:
        return
    number = proposal.revisions.filter(hash=seen).values_list("number", flat=True).first() or 0
    for item in items:
        if item.revised_in > number:
            raise Stale(
                msg(
                    "%(key)s changed in revision %(number)s, after you saw it. Look at it again.",
                    key=item.key,
                    number=item.revised_in,
                )
            )
