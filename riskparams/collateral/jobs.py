from datetime import datetime

from django.urls import reverse

from audit.jobs.services import JobContext, enqueue, job_kind, scheduled
from core.access import SYSTEM, Actor, Permission
from core.i18n import msg
from marketdata.importing.declaring import after_import
from marketdata.importing.models import Import
from riskparams.backtests.jobs import REFRESH_HOUR
from riskparams.collateral.corrections import record_correction
from riskparams.collateral.imports import POSITIONS
from riskparams.collateral.queries import last_position_day
from riskparams.collateral.services import JOB, queue_refresh, refresh_evidence
from riskparams.safeguards.models import Batch, Source
from riskparams.safeguards.services import ON_CORRECTED, ON_HELD

CORRECTION_JOB = "correction-collateral"


@job_kind(JOB, msg("Backtest and stress test of portfolios"), Permission.EXPLORE)
def evidence(job: JobContext) -> str:
    refresh_evidence(job.actor, job.progress)
    return reverse("collateral:portfolios")


@scheduled
def refresh_daily(now: datetime) -> None:
    if now.hour >= REFRESH_HOUR and last_position_day():
        enqueue(SYSTEM, JOB, key=str(now.date()), once=True)


@after_import(POSITIONS.name)
def refresh_after_import(actor: Actor, record: Import) -> None:
    queue_refresh()


@job_kind(CORRECTION_JOB, msg("Change in collateral"))
def correction(job: JobContext, batch: int) -> str:
    found = Batch.objects.get(pk=batch)
    record_correction(job.actor, found)
    return found.get_absolute_url()


def _queue_correction(batch: Batch) -> None:
    if batch.is_correction and batch.source == Source.END_OF_DAY and last_position_day():
        enqueue(SYSTEM, CORRECTION_JOB, {"batch": batch.pk}, key=str(batch.pk), once=True)


ON_HELD.add("collateral", _queue_correction)
ON_CORRECTED.add("collateral", lambda actor, made: _queue_correction(made.batch))
