"""Days that waited only for the one before them follow it out."""

from datetime import date

from django.urls import reverse

from audit.jobs.services import JobContext, job_kind
from audit.trail.services import action
from core.access import Actor
from core.i18n import msg
from riskparams.daily.models import EndOfDay
from riskparams.safeguards import findings
from riskparams.safeguards.data_checks import RESUMES
from riskparams.safeguards.examining import Examination, Found
from riskparams.safeguards.models import Batch, Check, Finding, State
from riskparams.safeguards.services import LOOK_AGAIN, ON_HELD, advance


@job_kind(LOOK_AGAIN, msg("Checking the waiting days again"))
def look_again(job: JobContext) -> str:
    """Each is compared with the day that has just become public, in order."""
    while finding := _freed():
        batch = finding.batch
        runs = list(batch.runs.filter(as_of__lte=finding.date))
        found = findings.examine(Examination(finding.date, runs, is_end_of_day=True))
        _replace(job.actor, finding, found, findings.already_there(finding.date))
        batch.refresh_from_db()
        job.log(msg("%(subject)s: %(reason)s", subject=batch.title, reason=State(batch.state).label))
    return reverse("daily:days")


def _freed() -> Finding | None:
    held = Finding.objects.filter(batch__state=State.WAITING, key__startswith=RESUMES, confirmed_at=None)
    for finding in held.order_by("date").select_related("batch"):
        if (
            EndOfDay.objects.filter(pk=int(finding.key.removeprefix(RESUMES)))
            .exclude(published_at=None)
            .exists()
        ):
            return finding
    return None


@action()
def _replace(actor: Actor, freed: Finding, found: list[Found], known: dict[str, date]) -> None:
    batch: Batch | None = Batch.objects.filter(pk=freed.batch_id, state=State.WAITING).first()
    if batch is None:
        return
    own = batch.findings.filter(date=freed.date)
    own.filter(confirmed_at=None).exclude(check_name=Check.FAILURES).delete()
    confirmed = set(own.values_list("key", flat=True))
    findings.keep(batch, freed.date, [each for each in found if each.identity not in confirmed], known)
    advance(actor, batch)
    for listener in ON_HELD.values() if batch.state == State.WAITING else ():
        listener(batch)
