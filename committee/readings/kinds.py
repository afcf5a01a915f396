from collections.abc import Sequence

from django.utils.html import escape

from committee.proposals.declaring import ProposalKind
from committee.proposals.models import Item, Proposal
from committee.readings.queries import PARAMETER, standings
from core.errors import InvalidInput
from core.i18n import Message, msg
from riskparams.catalogue import Market
from riskparams.catalogue.readings import READINGS


def no_such_reading(number: object, market: str) -> Message:
    return msg(
        "There is no reading “%(number)s” in this market: %(market)s.",
        number=number,
        market=Market(market).label,
    )


def _validate(proposal: Proposal) -> None:
    """Each item names one of the market's readings, and one that the Committee has not reversed."""
    known = {str(each.reading.number): each for each in standings(proposal.market, proposal.applies_from())}
    for number, value in proposal.items.kept().values_list("qualifier", "proposed"):
        if number not in known:
            raise InvalidInput(no_such_reading(number, proposal.market))
        if value == "yes" and known[number].reversed_by:
            raise InvalidInput(
                msg(
                    "Decision %(decision)s has reversed reading %(number)s, so it cannot be signed off.",
                    decision=known[number].reversed_by,
                    number=number,
                )
            )


def _choices(proposal: Proposal, items: Sequence[Item]) -> dict[int, str]:
    """What a member accepts, beside each number."""
    readings = {item.pk: READINGS[int(item.qualifier)] for item in items}
    return {pk: escape(f"{each.article}: {each.choice}") for pk, each in readings.items()}


SIGN_OFF = ProposalKind(
    "readings",
    msg("Sign-off of the readings"),
    [PARAMETER],
    description=msg(
        "Record that the Committee accepts how the doubtful places of the methodologies are read. "
        "It changes no figure."
    ),
    start="readings:new",
    validate=_validate,
    evidence=_choices,
)
