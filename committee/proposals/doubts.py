"""Values that look like a slip of the hand. A page asks before saving one, and members see the doubt too."""

import hashlib
from collections.abc import Callable
from decimal import Decimal
from typing import Any, TypeVar

from django.http import HttpRequest

from audit.trail.services import action
from committee.proposals.following import CONCENTRATION, MARGIN
from committee.proposals.models import SHARP_POINTS, Edit, Item, Proposal, Revision, Source
from core.access import Actor, actor_of
from core.errors import InvalidInput
from core.forms import Redisplay
from core.i18n import Message, msg
from core.numbers import plain, round_half_up
from riskparams.catalogue import Unit
from riskparams.register.wording import in_percent, named, worded

Saved = TypeVar("Saved", Proposal, Revision)

_WATCHED = (MARGIN, "min_rate_rise", "min_rate_fall")
FAR = 10
"""A value this many times the known ones, or this many times smaller, is doubted."""


def doubts_of(item: Item) -> list[Message]:
    """Why a value that a person typed may not be the one that they meant."""
    typed = item.edit == Edit.OVERRIDE or (item.source == Source.ENTERED and not item.edit)
    if not (typed and item.proposed and item.definition.is_numeric) or item.proposed == item.in_force:
        return []
    definition, value = item.definition, Decimal(item.proposed)
    known = [number for text in (item.in_force, item.calculated) if text and (number := Decimal(text))]
    if definition.unit is Unit.PERCENT and 0 < value < 1:
        nearer = all(each * each > 100 * value * value for each in known)  # to the percent, as a ratio
        if nearer and (known or item.parameter in (MARGIN, CONCENTRATION)):
            sides = {"typed": in_percent(value), "meant": in_percent(plain(value * 100))}
            return [msg("Rates are in percent, so this is %(typed)s. Was %(meant)s meant?", **sides)]
    if known and all(not Decimal(1) / FAR < value / each < FAR for each in known):
        facts = {"typed": worded(definition, item.proposed), "known": worded(definition, plain(known[0]))}
        return [msg("%(typed)s is very far from %(known)s. Check the digits and the unit.", **facts)]
    return []


def sharp_change(item: Item) -> Message | None:
    """A remark on a calculated rate that at least doubles or halves, and by several points."""
    is_calculated = item.source == Source.CALCULATED and not item.edit and item.parameter in _WATCHED
    if not (is_calculated and item.definition.unit is Unit.PERCENT and item.in_force and item.proposed):
        return None
    low, high = sorted(sides := (Decimal(item.in_force), Decimal(item.proposed)))
    if high - low < SHARP_POINTS or high < 2 * low:
        return None
    if sides[1] == low:
        return msg("A sharp fall, to half of the value in force or less. Check the prices behind it.")
    if low <= 0:
        return msg("A sharp rise. Check the prices behind it.")
    times = plain(round_half_up(high / low, 1))
    return msg(
        "A sharp rise, to %(times)s times the value in force. Check the prices behind it.", times=times
    )


class _Unconfirmed(InvalidInput):
    def __init__(self, doubts: list[str], token: str) -> None:
        super().__init__(doubts[0])
        self.context = {"doubts": doubts[:10], "doubts_token": token}


def once_confirmed(request: HttpRequest, save: Callable[[], Saved]) -> Saved | Redisplay:
    """Save, unless a value is doubtful and the person has not confirmed exactly that; then ask.

    The form's template includes `doubts.html`.
    """
    try:
        return _save_or_undo(actor_of(request), save, request.POST.get("confirmed", ""))
    except _Unconfirmed as asked:
        return Redisplay(asked.context)


def confirming(
    request: HttpRequest, propose: Callable[[dict[str, Any]], Proposal]
) -> Callable[[dict[str, Any]], Proposal | Redisplay]:
    """`once_confirmed` for a form page that drafts a proposal."""
    return lambda values: once_confirmed(request, lambda: propose(values))


@action()
def _save_or_undo(actor: Actor, save: Callable[[], Saved], confirmed: str) -> Saved:
    saved = save()
    proposal = saved.proposal if isinstance(saved, Revision) else saved
    changed, flags = (
        proposal.items.kept().filter(revised_in=proposal.latest_revision().number),
        proposal.rules.flags,
    )
    found = [
        (item, doubt)
        for item in changed.order_by("pk")
        for doubt in (flags(item) if flags else doubts_of(item))
    ]
    token = hashlib.sha256(repr([(item.key, item.proposed) for item, _doubt in found]).encode()).hexdigest()
    if found and confirmed != token:
        raise _Unconfirmed([f"{named(item.key)}: {doubt}" for item, doubt in found], token)
    return saved
