"""A published day has its participants' figures prepared, so that the trading system need not wait."""

from collections.abc import Sequence

from audit.runs.models import Run
from committee.values.jobs import start_figures
from core import clock
from core.access import SYSTEM, Actor
from riskparams.daily.publishing import AFTER_RELEASE
from riskparams.register.queries import in_force


def prepare(actor: Actor, runs: Sequence[Run]) -> None:
    for day in {run.applies_on for run in runs if run.applies_on and run.applies_on >= clock.today()}:
        for code in sorted(set(in_force(day).exclude(participant="").values_list("participant", flat=True))):
            start_figures(SYSTEM, code, day)


AFTER_RELEASE.add("participants", prepare)
