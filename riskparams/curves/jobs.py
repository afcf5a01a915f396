"""The job that builds curves outside the end-of-day run."""

from datetime import date

from django.urls import reverse

from audit.jobs.services import JobContext, job_kind
from core.i18n import msg
from riskparams.safeguards.models import Source, State
from riskparams.safeguards.offering import offer
from riskparams.safeguards.queries import in_words
from riskparams.safeguards.services import PUBLISHERS, publish_runs
from valuation.curves.services import FIT_JOB, build_curves, unpublished_runs

MOST_LOGGED = 50


@job_kind(FIT_JOB, msg("Yield curves"))
def fit(job: JobContext, start: str, end: str) -> str:
    """Curves need no vote, but pass the checks. A day that failed has no curve to publish."""
    first, last = date.fromisoformat(start), date.fromisoformat(end)
    job.progress(0, 1, msg("Building the curves from %(start)s to %(end)s.", start=start, end=end))
    built = build_curves(job.actor, first, last)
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
    if runs := unpublished_runs(first, last):
        batch = offer(job.actor, Source.CURVES, max(run.as_of for run in runs), runs)
        if batch.state != State.PUBLISHED:
            job.log(in_words(batch))
            return batch.get_absolute_url()
    return reverse("curves:list")


PUBLISHERS.add(Source.CURVES, publish_runs)
