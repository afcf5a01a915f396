"""Calculating a participant's figures, which takes as long as the day's run of each of its markets."""

from datetime import date

from django.urls import reverse

from audit.jobs.models import Job
from audit.jobs.services import JobContext, enqueue, job_kind
from audit.runs.models import Run
from audit.trail.services import action
from committee.values.queries import entries_of
from core.access import Actor, Permission
from core.errors import InvalidInput
from core.i18n import msg
from riskparams.daily.participants import prepare_figures
from riskparams.daily.queries import day_runs

JOB = "participant"


def runs_of(participant: str, applies_on: date | None) -> list[Run]:
    """The runs that apply on the day, or the latest, in the markets where it has values of its own."""
    markets = set(entries_of(participant).values_list("market", flat=True))
    return [run for run in day_runs(applies_on=applies_on, published=False) if run.market in markets]


@action(Permission.READ)
def start_figures(actor: Actor, participant: str, applies_on: date | None = None) -> Job:
    """Queue the calculation. It changes no figure, so whoever may read the result may ask for it."""
    if not entries_of(participant).exists():
        raise InvalidInput(msg("The participant %(code)s has no values of its own.", code=participant))
    arguments = {"participant": participant, "applies_on": applies_on}
    return enqueue(actor, JOB, arguments, key=f"{applies_on} {participant}")


@job_kind(JOB, msg("A participant's own rates"), Permission.READ)
def figures(job: JobContext, participant: str, applies_on: str | None) -> str:
    runs = runs_of(participant, date.fromisoformat(applies_on) if applies_on else None)
    for done, run in enumerate(runs):
        job.progress(done, len(runs))
        prepare_figures(run, participant)
    page = reverse("values:participant", args=[participant])
    return f"{page}?applies_on={applies_on}" if applies_on else page
