"""A market's first days, which its go-live decision runs."""

from datetime import date

from audit.jobs.models import Job
from audit.jobs.services import enqueue
from core.access import SYSTEM
from core.errors import Refused
from core.i18n import msg
from marketdata.calendar.queries import trading_calendar
from riskparams.catalogue import Market
from riskparams.daily.models import Cause, EndOfDay
from riskparams.daily.queries import day_runs
from riskparams.daily.services import JOB
from riskparams.reviews.latest import first_data_day, last_data_day


def is_live(market: str) -> bool:
    """Whether any day's figures of the market have been published."""
    return bool(day_runs(market, published=True))


def require_not_live(market: str) -> None:
    """Values may reach back only while nothing that they bear on is public."""
    if is_live(market):
        raise Refused(
            msg(
                "%(market)s has already published its figures. Change its values by a review.",
                market=Market(market).label,
            )
        )


def run_first_days(market: str, effective_from: date) -> Job | None:
    """Queue the days with data whose figures apply from `effective_from`. Days run since then follow them."""
    calendar = trading_calendar()
    first, last = first_data_day(market, calendar.previous(effective_from)), last_data_day(market)
    days = calendar.between(first, last).tolist() if first and last and first <= last else []
    earlier = EndOfDay.objects.filter(applies_on__gte=effective_from).values_list("date", flat=True)
    days = sorted({*days, *earlier})
    return enqueue(SYSTEM, JOB, {"days": days, "cause": Cause.DECISION}) if days else None
