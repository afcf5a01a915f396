"""The job that drafts a disclosure, and the schedule that starts it when a quarter has ended."""

from datetime import date, datetime, timedelta

from audit.jobs.services import JobContext, enqueue, job_kind, scheduled
from committee.disclosures.gathering import quarter_start
from committee.disclosures.queries import proposals
from committee.disclosures.services import JOB, propose_disclosure
from core.access import SYSTEM, Permission
from core.i18n import msg
from riskparams.catalogue import Market
from riskparams.daily.queries import market_runs

START_HOUR = 7
DRAFTING_DAYS = range(5, 15)  # of a quarter: by then the last one's days are out, and corrected if need be


@job_kind(JOB, msg("Quarterly disclosure"), Permission.PROPOSE)
def disclosure(job: JobContext, market: str, as_of: str) -> str:
    drafted = proposals().filter(run__job=job.pk).last()  # there is one if the job is being resumed
    return (drafted or propose_disclosure(job.actor, market, date.fromisoformat(as_of))).get_absolute_url()


@scheduled
def start_due_disclosures(now: datetime) -> None:
    """Once a quarter, for each market that published figures in the last one."""
    start = quarter_start(now.date())
    if now.hour >= START_HOUR and (now.date() - start).days in DRAFTING_DAYS:
        last = start - timedelta(days=1)
        for market in Market:
            traded = market_runs(market, published=True).filter(as_of__range=(quarter_start(last), last))
            if traded.exists() and not proposals().filter(market=market, run__as_of=last).exists():
                enqueue(SYSTEM, JOB, {"market": market, "as_of": last}, key=f"{market} due {last}", once=True)
