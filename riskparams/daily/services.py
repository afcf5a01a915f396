"""Asking for end-of-day runs: by hand, after a correction, and after a decision."""

from datetime import date

from audit.jobs.models import Job
from audit.jobs.services import enqueue, run_now
from audit.trail.services import action
from core import clock
from core.access import SYSTEM, Actor, Permission, require
from core.errors import InvalidInput, Refused
from core.i18n import msg
from marketdata.calendar.queries import trading_calendar
from marketdata.instruments.models import Instrument
from riskparams.daily.history import days_applying_from, stale_days
from riskparams.daily.models import Cause, EndOfDay

JOB = "end_of_day"
MOST_DAYS = 1500


@action(Permission.RUN_CALCULATIONS)
def start_days(actor: Actor, first: date, last: date | None = None, reason: str = "") -> Job:
    """Queue the run of each trading day from `first` to `last`, and of the later days already run.

    A day already run gets a new version. The `reason` serves if that turns out to be a correction.
    """
    return _queue(actor, trading_days(first, last), Cause.REQUEST, reason)


def run_days(actor: Actor, first: date, last: date | None = None, reason: str = "") -> Job:
    """The same in this process, for the command line and the demo."""
    require(actor, Permission.RUN_CALCULATIONS)
    return run_now(actor, JOB, _arguments(trading_days(first, last), Cause.REQUEST, reason))


@action(Permission.RUN_CALCULATIONS)
def redo_stale_days(actor: Actor) -> Job:
    """Queue the days that started from a state which has been recalculated since.

    If the last job has already run them after the day that it was asked for, that job is the answer.
    """
    if days := stale_days():
        return _queue(actor, days, Cause.REQUEST)
    last = EndOfDay.objects.select_related("job").order_by("pk").last()
    if last is None or last.date.isoformat() in last.job.arguments["days"]:
        raise Refused(msg("No day is stale."))
    return last.job


def recalculate_after_decision(effective_from: date) -> Job | None:
    """Queue new versions of the days in force from today on that a decision changes. RM 15.10, 35.2, 41.6.

    Days that are over stay as they were applied. Call it in the transaction that publishes the decision.
    """
    span = days_applying_from(max(effective_from, clock.today()))
    if span is None:
        return None
    days = (
        EndOfDay.objects.filter(date__range=span).order_by("date").values_list("date", flat=True).distinct()
    )
    return enqueue(SYSTEM, JOB, {"days": list(days), "cause": Cause.DECISION})


def trading_days(first: date, last: date | None = None) -> list[date]:
    """The days to run, or an error that says what is wrong with the dates."""
    calendar, end = trading_calendar(), last or first
    if end < first:
        raise InvalidInput(
            msg("The last day, %(last)s, is before the first, %(first)s.", first=first, last=end)
        )
    if end > clock.today():
        raise InvalidInput(msg("%(day)s has not come yet, so it has no market data.", day=end))
    days: list[date] = calendar.between(first, end).tolist()
    if not days:
        raise InvalidInput(
            msg(
                "%(day)s is not a trading day. The last one before it is %(previous)s.",
                day=end,
                previous=calendar.on_or_before(end),
            )
        )
    if not Instrument.objects.exists():
        raise Refused(msg("There is nothing to calculate. Import instruments first."))
    if len(days) > MOST_DAYS:
        raise InvalidInput(
            msg(
                "At most %(most)s trading days can be run at once, not %(count)s.",
                most=MOST_DAYS,
                count=len(days),
            )
        )
    return days


def _queue(actor: Actor, days: list[date], cause: Cause, reason: str = "") -> Job:
    """A second click finds the first one's job."""
    return enqueue(actor, JOB, _arguments(days, cause, reason), key=f"{days[0]}..{days[-1]}")


def _arguments(days: list[date], cause: Cause, reason: str) -> dict[str, object]:
    return {"days": days, "cause": cause} | ({"reason": reason} if reason else {})
