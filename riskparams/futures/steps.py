"""Futures in the end-of-day run."""

from audit.runs.services import compute
from core.i18n import msg
from riskparams.catalogue import Market
from riskparams.daily.declaring import Day, Failure, Report, Stage, step
from riskparams.daily.storing import store_day
from riskparams.futures.gathering import gather
from riskparams.futures.queries import live_futures
from riskparams.futures.runs import FUTURES_DAY
from riskparams.futures.splits import after_splits


@step(
    "futures",
    msg("Prices, ranges and corridors of futures"),
    Stage.FUTURES,
    wanted=lambda day: live_futures(day.date, day.applies_on).exists(),
    market=Market.DERIVATIVES,
)
def futures(day: Day) -> Report:
    inputs, lacking = gather(day)
    inputs, outdated = after_splits(inputs, day)
    computed = compute(FUTURES_DAY, inputs)
    run = store_day(day.actor, day, Market.DERIVATIVES, computed)
    return Report(
        [run], failures=[*lacking, *outdated, *(Failure(*each) for each in computed.results["failures"])]
    )
