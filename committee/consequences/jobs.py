"""Keeps the consequences of open proposals up to date."""

from datetime import datetime

from audit.jobs.services import JobContext, job_kind, scheduled
from committee.consequences.queries import JOB, forecast_of, is_due
from committee.consequences.services import ask_for_forecast, work_out
from committee.proposals.hooks import Moment, on
from committee.proposals.models import OPEN, Proposal
from core.access import Actor, Permission
from core.i18n import msg


@job_kind(JOB, msg("Consequences of a proposal"), Permission.PROPOSE)
def consequences(job: JobContext, proposal: int) -> str:
    about = Proposal.objects.get(pk=proposal)
    if is_due(about, forecast_of(about)):
        work_out(about)
    return about.get_absolute_url()


@on(Moment.VOTE_OPENED)
@on(Moment.REVISED_IN_VOTE)
def before_the_vote(actor: Actor, proposal: Proposal) -> None:
    ask_for_forecast(proposal)


@scheduled
def refresh_forecasts(now: datetime) -> None:
    for proposal in Proposal.objects.filter(state__in=OPEN).order_by("pk"):
        ask_for_forecast(proposal)
