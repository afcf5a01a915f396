"""The recalculations that a published decision queues, whatever its kind."""

from committee.proposals.hooks import Moment, on
from committee.proposals.models import Proposal
from core.access import Actor
from riskparams.daily.services import recalculate_after_decision
from riskparams.prices.services import revalue_after_decision
from riskparams.prices.steps import PARAMETERS


@on(Moment.PUBLISHED)
def recalculate_days_in_force(actor: Actor, proposal: Proposal) -> None:
    """A participant's figures are not stored, and a fixing is recalculated by its own decision."""
    if proposal.rules.public and proposal.rules.moves_figures:
        recalculate_after_decision(proposal.decision.notice.effective_from)


@on(Moment.PUBLISHED)
def revalue_days_in_force(actor: Actor, proposal: Proposal) -> None:
    """Days that were valued without an end-of-day run are valued again if the decision bears on prices."""
    if proposal.items.kept().filter(parameter__in=PARAMETERS).exists():
        revalue_after_decision(proposal.decision.notice.effective_from)
