"""A disclosure is one item, whose value names the figures by their hash. So a vote covers exactly them."""

from audit.runs.models import Run
from audit.runs.services import publish
from committee.decisions.models import Notice
from committee.proposals.declaring import ProposalKind
from committee.proposals.models import Proposal
from core import clock
from core.access import Actor
from core.errors import InvalidInput
from core.i18n import msg

PARAMETER = "disclosure"


def fingerprint(run: Run) -> str:
    return run.results_id[:32]


def _validate(proposal: Proposal) -> None:
    for item in proposal.items.kept():
        is_dated = item.last_day or proposal.applies_from(item.effective_from) > clock.today()
        if is_dated or not proposal.run or item.proposed != fingerprint(proposal.run):
            raise InvalidInput(msg("A disclosure cannot be edited. Withdraw it, and calculate another."))


def _publish_figures(actor: Actor, notice: Notice) -> None:
    assert notice.proposal.run is not None
    publish(actor, [notice.proposal.run])


DISCLOSURE = ProposalKind(
    "disclosure",
    msg("Quarterly disclosure"),
    [PARAMETER],
    description=msg(
        "Calculate a quarter's backtest coverage, largest rises of margin and overrides. Once approved, "
        "they appear on the public page of the method."
    ),
    start="disclosures:new",
    has_figures=False,
    validate=_validate,
    on_publish=_publish_figures,
)
