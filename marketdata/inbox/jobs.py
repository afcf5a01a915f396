"""The job that empties the inbox, and the schedule that starts it."""

from datetime import datetime

from django.conf import settings
from django.urls import reverse

from audit.jobs.services import JobContext, enqueue, job_kind, scheduled
from core.access import SYSTEM, Permission
from core.i18n import Message, msg
from marketdata.inbox import folders
from marketdata.inbox.collecting import collect

JOB = "inbox"


@job_kind(JOB, msg("Files from the inbox"), Permission.EDIT_MARKET_DATA)
def collect_files(job: JobContext) -> str:
    total = len(folders.ready())
    for done, (arrival, _path) in enumerate(collect(job.actor), 1):
        job.log(
            msg("%(subject)s: %(reason)s", subject=str(arrival), reason=Message.from_json(arrival.summary))
        )
        job.progress(done, max(total, done))
    return reverse("inbox:arrivals")


@scheduled
def collect_when_ready(now: datetime) -> None:
    """An inbox that cannot be used raises an alert, and queues nothing."""
    if settings.INBOX is not None and not folders.trouble():
        folders.make_folders()
        if folders.ready():
            enqueue(SYSTEM, JOB, key=JOB)
