from collections.abc import Collection
from datetime import date

from audit.trail.services import action
from committee.proposals.drafting import ItemDraft, draft
from committee.proposals.models import Proposal
from committee.readings.kinds import SIGN_OFF, no_such_reading
from committee.readings.queries import PARAMETER, standings
from core.access import Actor, Permission
from core.errors import InvalidInput, required_reason
from core.i18n import msg
from riskparams.catalogue import Market
from riskparams.register.keys import Key


@action(Permission.PROPOSE)
def propose_sign_off(
    actor: Actor, market: str, *, effective_from: date, reason: str, readings: Collection[int] | None = None
) -> Proposal:
    """Draft the sign-off of a market's `readings`, by number; by default, of all that are still open."""
    reason = required_reason(reason)
    known = {each.reading.number: each for each in standings(market, effective_from)}
    numbers = [number for number, each in known.items() if each.is_open] if readings is None else readings
    for number in set(numbers) - known.keys():
        raise InvalidInput(no_such_reading(number, market))
    items = [
        ItemDraft(
            Key(PARAMETER, market, qualifier=str(each.number)),
            proposed=True,
            reason=reason,
            notes=[msg("%(article)s: %(choice)s", article=each.article, choice=each.choice)],
        )
        for each in (known[number].reading for number in sorted(set(numbers)))
    ]
    title = msg("%(kind)s: %(subject)s", kind=SIGN_OFF.label, subject=Market(market).label)
    return draft(
        actor,
        SIGN_OFF,
        title=title,
        market=market,
        effective_from=effective_from,
        items=items,
        summary=reason,
    )
