from datetime import date

from audit.jobs.services import JobContext, job_kind
from core.access import Permission
from core.i18n import msg
from riskparams.studies import services
from riskparams.studies.models import Study, StudyKind


@job_kind(StudyKind.WHAT_IF.value, StudyKind.WHAT_IF.label, Permission.EXPLORE)
def what_if(job: JobContext, market: str, values: dict[str, str]) -> str:
    job.progress(0, 1, msg("Replaying the margin rule."))
    return (_made_by(job) or services.what_if(job.actor, market, values, job.progress)).get_absolute_url()


@job_kind(StudyKind.CALIBRATION.value, StudyKind.CALIBRATION.label, Permission.EXPLORE)
def calibration(job: JobContext, market: str, later_from: str | None) -> str:
    job.progress(0, 1, msg("Replaying the margin rule."))
    day = date.fromisoformat(later_from) if later_from else None
    return (_made_by(job) or services.calibrate(job.actor, market, day, job.progress)).get_absolute_url()


def _made_by(job: JobContext) -> Study | None:
    """The study that an interrupted attempt had already stored."""
    return Study.objects.filter(job=job.pk).first()
