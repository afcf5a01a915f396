from django.urls import reverse

from audit.jobs.models import Job
from audit.jobs.services import JobContext, enqueue, job_kind
from audit.runs.archive import prepare_archive
from audit.runs.models import Run
from audit.trail.services import action
from core.access import Actor, Permission
from core.i18n import msg

JOB = "archive"


@action(Permission.READ)
def start_archive(actor: Actor, run: Run, side: str) -> Job:
    """Queue the packing of the run's `inputs` or `results`."""
    return enqueue(actor, JOB, {"run": run.pk, "side": side}, key=f"{run.pk} {side}")


@job_kind(JOB, msg("ZIP archive of a run"), Permission.READ)
def pack(job: JobContext, run: int, side: str) -> str:
    prepare_archive(getattr(Run.objects.get(pk=run), f"{side}_id"))
    return reverse(f"runs:{side}", args=[run])
