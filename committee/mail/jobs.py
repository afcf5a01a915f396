"""The job that empties the outbox, and its schedule. Importing `letters` makes it follow proposals."""

from datetime import datetime

from django.urls import reverse

from audit.jobs.services import JobContext, enqueue, job_kind, scheduled
from committee.mail import letters
from committee.mail.queries import due
from committee.mail.safeguards import warn_the_chair
from committee.mail.sending import send_due
from committee.mail.shifts import report_shifts
from core.access import SYSTEM, Permission
from core.i18n import msg

JOB = "mail"
REMINDER_HOUR = 9


@job_kind(JOB, msg("E-mail"), Permission.KEEP_COMMITTEE)
def send(job: JobContext) -> str:
    sent, tried = send_due()
    job.log(msg("Sent: %(sent)s of %(count)s.", sent=sent, count=tried))
    return reverse("mail:outbox")


@scheduled
def write_letters(now: datetime) -> None:
    report_shifts(now)
    warn_the_chair(now)
    if now.hour >= REMINDER_HOUR:
        letters.remind(now.date())


@scheduled
def empty_outbox(now: datetime) -> None:
    if due().exists():
        enqueue(SYSTEM, JOB, key="outbox")
