"""The job that builds curves outside the end-of-day run."""

from datetime import date

from django.urls import reverse

from audit.jobs.services import JobContext, job_kind
from core.i18n import msg
from valuation.curves.services import FIT_JOB, build_curves

MOST_LOGGED = 50


@job_kind(FIT_JOB, msg("Yield curves"))
def fit(job: JobContext, start: str, end: str) -> str:
    """Curves need no vote, so the run publishes itself; a day that failed has no curve to publish."""
    job.progress(0, 1, msg("Building the curves from %(start)s to %(end)s.", start=start, end=end))
    built = build_curves(job.actor, date.fromisoformat(start), date.fromisoformat(end), publishing=True)
    for message in [*built.failures, *built.warnings][:MOST_LOGGED]:
        job.log(message)
    job.log(
        msg(
            "Curves built: %(curves)s. Failed: %(failed)s. With a warning: %(warned)s.",
            curves=built.curves,
            failed=len(built.failures),
            warned=len(built.warnings),
        )
        if built.run
        else msg("These days have no new or changed yields or curve parameters.")
    )
    return reverse("curves:list")
