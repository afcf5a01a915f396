from collections.abc import Mapping
from datetime import date
from typing import Any

import pandas as pd

from audit.jobs.models import Job
from audit.jobs.services import enqueue
from audit.jobs.working import current_job
from audit.trail.services import action, record
from core import clock
from core.access import Actor, Permission, user_of
from core.bulk import insert_rows
from riskparams.backtests.loading import Ground
from riskparams.backtests.scoring import as_rows
from riskparams.backtests.services import Progress
from riskparams.catalogue import Market
from riskparams.formulas.calibration import SEARCHED
from riskparams.register.queries import snapshot
from riskparams.studies.calibrating import search
from riskparams.studies.costs import record_cost
from riskparams.studies.events import STUDY_MADE
from riskparams.studies.models import Study, StudyKind, WhatIfResult
from riskparams.studies.what_if import checked_changes, compare, in_force


@action(Permission.EXPLORE)
def start_what_if(actor: Actor, market: str, values: Mapping[str, str]) -> Job:
    """Check the values, as a person typed them, and queue the study."""
    changes = checked_changes(snapshot(Market(market), clock.today(), instruments=()), values)
    return enqueue(actor, StudyKind.WHAT_IF.value, {"market": market, "values": changes})


@action(Permission.EXPLORE)
def start_calibration(actor: Actor, market: str, later_from: date | None = None) -> Job:
    arguments = {"market": Market(market), "later_from": later_from}
    return enqueue(actor, StudyKind.CALIBRATION.value, arguments, key=f"{market} {later_from}")


def what_if(
    actor: Actor, market: str, values: Mapping[str, str], progress: Progress = lambda done, total: None
) -> Study:
    """Replay the market with today's parameters and with `values`. Call it outside any transaction."""
    ground = Ground(market)
    changes = checked_changes(ground.values, values)
    ground.require_instruments()
    results, summary = compare(ground, changes, progress)
    study = _keep(actor, StudyKind.WHAT_IF, ground, changes, summary, results)
    record_cost(actor, study, results)
    return study


def calibrate(
    actor: Actor, market: str, later_from: date | None = None, progress: Progress = lambda done, total: None
) -> Study:
    """Search for cheaper parameters, and suggest them as `changes`. Call it outside any transaction."""
    ground = Ground(market)
    ground.require_instruments()
    summary, today = search(ground, later_from, progress), in_force(ground.values)
    best = next((each for each in summary["candidates"] if each["suggested"]), today)
    changes = {name: best[name] for name in SEARCHED if name in today and best[name] != today[name]}
    return _keep(actor, StudyKind.CALIBRATION, ground, changes, summary)


@action(Permission.EXPLORE)
def _keep(
    actor: Actor,
    kind: StudyKind,
    ground: Ground,
    changes: dict[str, str],
    summary: dict[str, Any],
    results: pd.DataFrame | None = None,
) -> Study:
    job = current_job.get()
    study = Study.objects.create(
        kind=kind.value,
        market=ground.market.value,
        as_of=ground.as_of,
        in_force=in_force(ground.values),
        changes=changes,
        summary=summary,
        job_id=job.pk if job else None,
        created_by=user_of(actor),
        created_at=clock.now(),
    )
    if results is not None:
        insert_rows(WhatIfResult, ("study", *results.columns), as_rows(study.pk, results))
    params = {"number": study.pk, "kind": kind.label, "market": ground.market.label}
    record(actor, STUDY_MADE, subject=f"study {study.pk}", after=changes, params=params)
    return study
