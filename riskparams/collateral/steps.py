from collections.abc import Sequence

from audit.runs.models import Run
from core.access import Actor
from riskparams.collateral.queries import last_position_day
from riskparams.collateral.services import queue_refresh
from riskparams.daily.publishing import AFTER_RELEASE


def refresh_after_release(actor: Actor, runs: Sequence[Run]) -> None:
    if last_position_day():
        queue_refresh()


AFTER_RELEASE.add("portfolios", refresh_after_release)
