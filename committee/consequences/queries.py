"""Finding a proposal's forecast, and telling whether it still holds. Nothing here calculates."""

import hashlib
from datetime import date, datetime

from django.conf import settings
from django.db.models import Count, Max

from audit.jobs.models import Job
from committee.consequences.models import Forecast
from committee.proposals.models import OPEN, Proposal, State
from core import clock
from marketdata.calendar.queries import trading_calendar
from marketdata.importing.models import Import
from riskparams.catalogue import Market
from riskparams.daily.queries import day_runs
from riskparams.register.queries import mark
from riskparams.shifts.models import Shift
from riskparams.trials.days import latest_run

JOB = "consequences"


def fingerprint(proposal: Proposal) -> str:
    """It changes with the revision, the day, the register, the latest figures and the market data."""
    facts = [
        proposal.latest_revision().hash,
        proposal.state == State.APPROVED,
        clock.today(),
        mark(),
        [(run.pk, bool(run.published_at)) for market in Market if (run := latest_run(market))],
        Shift.objects.aggregate(last=Max("pk")),
        sorted(Import.objects.order_by().values_list("state").annotate(Max("pk"), Count("pk"))),
    ]
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def job_key(proposal: Proposal) -> str:
    return f"{proposal.label} {fingerprint(proposal)[:16]}"


def job_for(proposal: Proposal) -> Job | None:
    """The job that was queued for the present state of things, if any."""
    return Job.objects.filter(kind=JOB, key=job_key(proposal)).last()


def forecast_of(proposal: Proposal, *, for_vote: bool = False) -> Forecast | None:
    """The last one made for the latest revision; with `for_vote`, the last that the members could see."""
    made = proposal.forecasts.filter(revision=proposal.latest_revision())
    return made.order_by("-after_vote" if for_vote else "after_vote", "pk").last()


def is_due(proposal: Proposal, forecast: Forecast | None) -> bool:
    """Whether the proposal is still open and `forecast` no longer holds."""
    if proposal.state not in OPEN or not proposal.rules.has_figures:
        return False
    return forecast is None or forecast.fingerprint != fingerprint(proposal)


def day_after_session(proposal: Proposal) -> date | None:
    """The next trading day, if publishing now would change figures under which today's session is trading."""
    today, calendar = clock.today(), trading_calendar()
    in_session = calendar.is_trading(today) and clock.now() < datetime.combine(
        today, settings.END_OF_DAY_AT, clock.ALMATY
    )
    if not in_session or not proposal.rules.moves_figures or proposal.rules.back_dated:
        return None
    if proposal.applies_from() > today or not day_runs(applies_on=today, published=True):
        return None
    return calendar.next(today)
