from datetime import date

from committee.proposals.declaring import ProposalKind
from committee.proposals.models import Proposal
from committee.values.rules import check_keys
from core import clock
from core.errors import InvalidInput
from core.i18n import msg
from marketdata.calendar.queries import trading_calendar
from riskparams.register.models import LIFTED

START, PRELIMINARY = "series_start", "preliminary_rate"


def _validate(proposal: Proposal) -> None:
    """A series starts on a day that has come. A preliminary rate is set once, and then follows the market."""
    check_keys(proposal)
    for item in proposal.items.kept():
        first = trading_calendar().on_or_after(proposal.applies_from(item.effective_from))
        if item.parameter == PRELIMINARY and item.last_day != first:
            raise InvalidInput(
                msg(
                    "A preliminary rate is set for one trading day, so its last day must be %(day)s.",
                    day=first,
                )
            )
        if item.parameter == START and item.proposed != LIFTED and not _has_come(str(item.proposed)):
            raise InvalidInput(
                msg(
                    "A series starts on a day that has come, written as YYYY-MM-DD, not “%(value)s”.",
                    value=item.proposed,
                )
            )


def _has_come(text: str) -> bool:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        return False
    return day.isoformat() == text and day <= clock.today()


RESTART = ProposalKind(
    "restart",
    msg("A stuck margin rate"),
    [START, PRELIMINARY],
    description=msg(
        "Start an instrument's price series again from a day, or set its preliminary rate, after a bad price "
        "has left its margin rate too high."
    ),
    start="restarts:new",
    validate=_validate,
)
