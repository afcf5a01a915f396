"""Replaying a run from its page."""

from django.utils.translation import gettext_lazy as _

from audit.jobs.models import Job
from audit.jobs.services import JobContext, enqueue, job_kind
from audit.runs.events import RUN_REPLAYED
from audit.runs.models import Run
from audit.runs.services import replay
from audit.trail.services import action, record
from core.access import Actor, Permission
from core.errors import Refused

MOST_LINES = 50


@action(Permission.READ)
def start_replay(actor: Actor, run: Run) -> Job:
    """Queue a replay. It changes no figure, so whoever may read a run may check it."""
    return enqueue(actor, "replay", {"run": run.pk}, key=str(run.pk))


@job_kind("replay", _("Replay of a run"), Permission.READ)
def replay_run(job: JobContext, run: int) -> str:
    outcome = replay(Run.objects.get(pk=run))
    verdict, *details = outcome.report()
    params = {"number": run, "count": len(outcome.differences)}
    record(job.actor, RUN_REPLAYED, subject=f"run {run}", params=params)
    for line in details[:MOST_LINES] or [verdict]:
        job.log(line)
    if not outcome.matches:
        raise Refused(verdict)
    return outcome.run.get_absolute_url()
