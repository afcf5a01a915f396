from audit.runs import services as runs
from committee.decisions.models import Notice
from committee.proposals.declaring import ProposalKind
from committee.reviews.evidence import evidence, preview
from core.access import Actor
from core.i18n import msg
from riskparams.reviews.instruments import RATES


def _publish_run(actor: Actor, notice: Notice) -> None:
    if notice.proposal.run:
        runs.publish(actor, [notice.proposal.run])


REVIEW = ProposalKind(
    "review",
    msg("Review of the limit rates"),
    (*RATES, "concentration_limit", "min_rate_rise", "min_rate_fall"),
    description=msg(
        "Calculate a market's minimum rates and limits: each quarter, or whenever the Committee asks."
    ),
    start="reviews:start",
    on_publish=_publish_run,
    evidence=evidence,
    preview=preview,
)
