from collections import defaultdict
from datetime import date

from committee.decisions.models import Notice
from committee.members.models import Committee
from committee.proposals.declaring import ProposalKind
from committee.proposals.models import Item, Proposal
from core import clock
from core.access import Actor
from core.errors import InvalidInput, required_reason
from core.i18n import Message, msg
from riskparams.fixings.queries import PARAMETER, excluded_deal, exclusion_key
from riskparams.fixings.services import refix
from valuation.fixings.queries import fixing_deals
from valuation.formulas.fixings import FIXING_INSTRUMENT


def no_such_deal(day: date, number: str) -> Message:
    return msg(
        "On %(day)s there is no open-market %(code)s deal up to 17:00 with the number “%(number)s”.",
        day=day,
        code=FIXING_INSTRUMENT,
        number=number,
    )


def items_by_day(proposal: Proposal) -> dict[date, dict[str, Item]]:
    """The items that are kept, by their deal's day and number."""
    found: dict[date, dict[str, Item]] = defaultdict(dict)
    for item in proposal.items.kept().order_by("pk"):
        try:
            day, number = excluded_deal(item.qualifier)
        except ValueError:
            day, number = date.min, ""
        if item.key != exclusion_key(day, number):
            raise InvalidInput(msg("%(key)s does not name a day and a deal.", key=item.key))
        found[day][number] = item
    return found


def _validate(proposal: Proposal) -> None:
    """Each deal is one that counts, has its reason (FM 15), and is excluded at once and for good (FM 14)."""
    for day, items in items_by_day(proposal).items():
        counting = {deal.number for deal in fixing_deals(day) if deal.counts}
        for number, item in items.items():
            if number not in counting:
                raise InvalidInput(no_such_deal(day, number))
            required_reason(item.reason)
            if item.last_day or proposal.applies_from(item.effective_from) > clock.today():
                raise InvalidInput(
                    msg("An exclusion applies as soon as it is published, and has no last day.")
                )


def _recalculate(actor: Actor, notice: Notice) -> None:
    """The decision and the corrected fixings become public in one transaction."""
    for day in sorted(items_by_day(notice.proposal)):
        refix(actor, day, notice.decision.number)


EXCLUSION = ProposalKind(
    "exclusion",
    msg("Deals excluded from a fixing"),
    [PARAMETER],
    description=msg(
        "For the Indices and Indicators Committee: leave out deals that distort the USD/KZT fixings, "
        "which are then recalculated at once. FM 14-15."
    ),
    start="exclusions:new",
    committee=Committee.INDICES,
    validate=_validate,
    on_publish=_recalculate,
)
