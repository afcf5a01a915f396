from django.urls import reverse

from audit.jobs.services import JobContext, job_kind
from core.access import Permission
from core.i18n import msg
from marketdata.importing import services


@job_kind(services.CHECK_JOB, msg("Preview of an import"), permission=Permission.EDIT_MARKET_DATA)
def check(job: JobContext, import_id: int) -> str:
    job.progress(0, 1, msg("Reading the file and comparing it with the stored data."))
    services.run_check(job.actor, import_id)
    return reverse("imports:detail", args=[import_id])


@job_kind(services.WRITE_JOB, msg("Import"), permission=Permission.EDIT_MARKET_DATA)
def write(job: JobContext, import_id: int) -> str:
    job.progress(0, 1, msg("Writing the rows."))
    services.run_write(job.actor, import_id)
    return reverse("imports:detail", args=[import_id])
