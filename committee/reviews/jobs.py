"""The job that calculates and drafts a review, and the schedule that starts it ahead of the deadline."""

from datetime import date, datetime

from audit.jobs.services import JobContext, enqueue, job_kind, scheduled
from committee.proposals.models import Attention
from committee.proposals.queries import attention_counts
from committee.reviews.going_live import GoLiveDays, draft_go_live
from committee.reviews.queries import due_markets, reviews
from committee.reviews.services import JOB, propose_review
from core.access import SYSTEM, Permission
from core.i18n import msg
from marketdata.calendar.queries import trading_calendar
from riskparams.backtests.services import bring_up_to_date
from riskparams.formulas.deadlines import next_deadline
from riskparams.reviews.services import calculate_review

START_HOUR = 7  # by then the previous trading day's prices are in


@job_kind(JOB, msg("Quarterly review"), Permission.PROPOSE)
def review(
    job: JobContext, market: str, as_of: str, live_from: str = "", first_day: str = "", ask_rates: bool = True
) -> str:
    """With `live_from` it is the market's first review, whose values apply from `first_day`."""
    proposal = reviews().filter(run__job=job.pk).last()  # there is one if the job is being resumed
    if proposal is None and live_from:
        days = GoLiveDays(*map(date.fromisoformat, (as_of, first_day, live_from)))
        proposal = draft_go_live(job.actor, market, days, lambda done, what: job.progress(done, 3, what))
    if proposal is None:
        calculated = calculate_review(
            market, date.fromisoformat(as_of), lambda done, what: job.progress(done, 3, what)
        )
        job.progress(2, 3, msg("Drafting the proposal."))
        proposal = propose_review(job.actor, calculated, ask_rates=ask_rates)
    counts = attention_counts(proposal)
    job.log(
        msg(
            "Drafted proposal %(label)s. Items: %(count)s. Without a value: %(missing)s. Flagged: "
            "%(flagged)s.",
            label=proposal.label,
            count=sum(counts.values()),
            missing=counts[Attention.NO_VALUE],
            flagged=counts[Attention.FLAGGED],
        )
    )
    bring_up_to_date(job.actor, market, date.fromisoformat(as_of))
    job.progress(3, 3)
    return proposal.get_absolute_url()


@scheduled
def start_due_reviews(now: datetime) -> None:
    """Once a quarter for each market. A draft that is then withdrawn is for a person to replace."""
    today = now.date()
    for market in due_markets(today) if now.hour >= START_HOUR else ():
        arguments = {"market": market, "as_of": trading_calendar().previous(today)}
        enqueue(SYSTEM, JOB, arguments, key=f"{market} due {next_deadline(today)}", once=True)
