from collections.abc import Iterable
from datetime import date

from audit.trail.services import action
from committee.fixings.kinds import EXCLUSION, no_such_deal
from committee.proposals.drafting import ItemDraft, draft
from committee.proposals.models import Proposal
from core import clock
from core.access import Actor, Permission
from core.errors import InvalidInput
from core.i18n import Message, msg
from riskparams.catalogue import Market
from riskparams.fixings.queries import excluded_deals, exclusion_key
from valuation.fixings.queries import fixing_deals
from valuation.formulas.fixings import FixingDeal


@action(Permission.PROPOSE, recorded_as="committee.exclusions.propose_exclusion")
def propose_exclusion(
    actor: Actor, day: date, numbers: Iterable[str], *, reason: str, restore: bool = False
) -> Proposal:
    """Draft the exclusion of some of a day's deals or, with `restore`, their return to its fixings."""
    deals, excluded = {deal.number: deal for deal in fixing_deals(day)}, excluded_deals(day)
    items = []
    for number in dict.fromkeys(numbers):
        if number not in deals or not deals[number].counts:
            raise InvalidInput(no_such_deal(day, number))
        if restore and number not in excluded:
            raise InvalidInput(msg("Deal %(number)s is not excluded.", number=number))
        if not restore and number in excluded:
            raise InvalidInput(
                msg(
                    "Decision %(decision)s has already excluded deal %(number)s.",
                    decision=excluded[number],
                    number=number,
                )
            )
        items.append(
            ItemDraft(
                exclusion_key(day, number),
                proposed=not restore,
                reason=reason.strip(),
                notes=[_note(deals[number])],
            )
        )
    title = (
        msg("Deals restored to the fixings of %(day)s", day=day)
        if restore
        else msg("Deals excluded from the fixings of %(day)s", day=day)
    )
    return draft(
        actor,
        EXCLUSION,
        title=title,
        market=Market.FX,
        effective_from=clock.today(),
        items=items,
        summary=reason.strip(),
    )


def _note(deal: FixingDeal) -> Message:
    return msg(
        "Made at %(time)s: %(quantity)s dollars at %(price)s.",
        time=deal.time.isoformat("seconds"),
        quantity=deal.quantity,
        price=deal.price,
    )
