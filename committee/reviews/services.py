"""Starting a review, and turning its calculation into a proposal."""

from datetime import date

from audit.jobs.models import Job
from audit.jobs.services import enqueue
from audit.trail.services import action
from committee.proposals import rules
from committee.proposals.drafting import ItemDraft, draft
from committee.proposals.models import Proposal
from committee.reviews.evidence import TESTED, failed_backtests
from committee.reviews.kinds import REVIEW
from core.access import Actor, Permission
from core.errors import InvalidInput
from core.i18n import msg
from riskparams.catalogue import Market
from riskparams.register.keys import Key
from riskparams.reviews.services import Review, check_day

JOB = "review"


@action(Permission.PROPOSE)
def start_review(actor: Actor, market: str, as_of: date) -> Job:
    """Queue the calculation. A second click while it runs gives the same job."""
    rules.require_editor(actor, REVIEW)
    check_day(as_of)
    return enqueue(actor, JOB, {"market": Market(market), "as_of": as_of}, key=f"{market} {as_of}")


@action(Permission.PROPOSE)
def propose_review(actor: Actor, review: Review) -> Proposal:
    """Store the run and draft its proposal, together or not at all."""
    scope, items = review.scope, review.items
    market = Market(scope.market)
    if not any(item.instrument for item in items):
        raise InvalidInput(
            msg("%(market)s has no instruments to review. Import them first.", market=market.label)
        )
    failed = failed_backtests(market)
    return draft(
        actor,
        REVIEW,
        title=msg("%(market)s: review on data of %(day)s", market=market.label, day=scope.as_of),
        market=market.value,
        effective_from=scope.applies_on,
        items=[
            ItemDraft(
                Key(item.parameter, market.value, item.group, item.instrument, tenor=item.tenor),
                item.value,
                flags=[*item.flags, failed[item.instrument]]
                if item.parameter == TESTED and item.instrument in failed
                else item.flags,
                notes=item.notes,
                subject=item.subject,
            )
            for item in items
        ],
        run=review.store(actor),
        basis=review.basis,
        carry_defaults=True,
    )
