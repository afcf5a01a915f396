"""What a proposal would do to the participants' collateral."""

from collections.abc import Sequence
from dataclasses import replace

from committee.proposals.models import Proposal
from core.access import SYSTEM
from riskparams.catalogue import Market
from riskparams.collateral.changes import record_change
from riskparams.collateral.figures import MarketDay, sheets_of, stored_day
from riskparams.collateral.models import CollateralChange
from riskparams.collateral.queries import last_position_day
from riskparams.trials.days import Trial


def cost_subject(proposal: Proposal) -> str:
    """The name under which its change in collateral is kept."""
    return f"proposal {proposal.pk}"


def estimate_cost(proposal: Proposal, trials: Sequence[Trial]) -> CollateralChange | None:
    """None without positions or published figures."""
    priced = [trial for trial in trials if trial.run.published_at and last_position_day()]
    before = [replace(stored_day(trial.run), values=trial.values_now) for trial in priced]
    return record_change(SYSTEM, cost_subject(proposal), before, list(map(_after, priced, before)))


def _after(trial: Trial, now: MarketDay) -> MarketDay:
    if trial.participant:
        return replace(now, values=trial.values_after)
    inputs, results = trial.calculated
    day = replace(now, sheets=sheets_of(trial.after), values=trial.values_after, inputs=lambda: inputs)
    if now.shifts:
        morning = MarketDay.calculated(now.as_of, now.applies_on, results, inputs, day.values)
        day = replace(day, shifts=(morning.sheets, day.sheets))
    if trial.run.market == Market.STOCK:
        day = replace(day, groups=inputs["securities"]["group"].to_dict())
    return day
