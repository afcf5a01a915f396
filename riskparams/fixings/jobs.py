"""Fixings are calculated after each cut-off, and again whenever deals arrive."""

from datetime import date, datetime

from audit.jobs.services import JobContext, job_kind, scheduled
from core.access import SYSTEM, Actor
from core.i18n import msg
from marketdata.importing.declaring import after_import
from marketdata.importing.models import Import
from riskparams.fixings.display import day_address
from riskparams.fixings.services import JOB, queue_fixings, refix
from riskparams.safeguards.queries import in_words
from valuation.formulas.fixings import closed_windows


@job_kind(JOB, msg("USD/KZT fixings"))
def fixings(job: JobContext, days: list[str]) -> str:
    address = day_address(date.fromisoformat(days[-1]))
    for done, day in enumerate(days):
        job.progress(done, len(days), msg("Fixing %(day)s.", day=day))
        run = refix(job.actor, date.fromisoformat(day))
        for batch in run.batches.all() if run and not run.published_at else ():
            job.log(in_words(batch))
            address = batch.get_absolute_url()
    return address


@scheduled
def after_a_cut_off(now: datetime) -> None:
    if windows := closed_windows(now.date(), now):
        queue_fixings(SYSTEM, [now.date()], key=f"{now.date()} {windows[-1]}")


@after_import("deals")
def after_new_deals(actor: Actor, record: Import) -> None:
    queue_fixings(actor, record.touched_days)
