from audit.runs import services as runs
from committee.bond_groups.kinds import PARAMETER as BOND_GROUP
from committee.bond_groups.kinds import check_moves, moves_by_day
from committee.bond_groups.kinds import on_publish as apply_groups
from committee.decisions.models import Notice
from committee.proposals.declaring import ProposalKind
from committee.proposals.models import Proposal
from committee.reviews.evidence import evidence, preview
from committee.values.kinds import STANDING
from core.access import Actor
from core.i18n import msg
from riskparams.daily.first_days import require_not_live, run_first_days
from riskparams.register.services import record_units
from riskparams.reviews.instruments import RATES
from valuation.bond_groups.queries import members, membership


def _publish_run(actor: Actor, notice: Notice) -> None:
    if notice.proposal.run:
        runs.publish(actor, [notice.proposal.run])
        record_units(actor, notice.decision.number, notice.proposal.run.applies_on)


def _check_go_live(proposal: Proposal) -> None:
    require_not_live(proposal.market)
    for day, moves in moves_by_day(proposal).items():
        check_moves(members(day), membership(day), moves)


def _go_live(actor: Actor, notice: Notice) -> None:
    _publish_run(actor, notice)
    apply_groups(actor, notice)
    run_first_days(notice.proposal.market, notice.proposal.effective_from)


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
GO_LIVE = ProposalKind(
    "go_live",
    msg("Going live"),
    [*STANDING, BOND_GROUP],
    description=msg(
        "Adopt a market's parameters, bond groups and first review in one decision, from a stated day. "
        "Publishing it runs the first days."
    ),
    start="reviews:go_live",
    back_dated=True,
    validate=_check_go_live,
    on_publish=_go_live,
    evidence=evidence,
    preview=preview,
)
