"""Fixing a day without the deals that the Committee has excluded. FM 14."""

from collections.abc import Iterable
from datetime import date

from audit.jobs.models import Job
from audit.jobs.services import enqueue
from audit.runs.models import Run
from audit.trail.services import action
from core import clock
from core.access import Actor, Permission
from core.errors import InvalidInput
from core.i18n import msg
from marketdata.calendar.queries import trading_calendar
from riskparams.fixings.queries import excluded_deals
from riskparams.safeguards.models import Batch, Source
from riskparams.safeguards.offering import offer
from riskparams.safeguards.services import PUBLISHERS
from valuation.fixings.queries import days_to_fix
from valuation.fixings.services import fix_day, has_other_deals, publish_fixings
from valuation.formulas.fixings import FIXING_INSTRUMENT, closed_windows

JOB = "fixings"


@action()
def refix(actor: Actor, day: date, decision: str = "") -> Run | None:
    """Bring a day's fixings up to date with its deals and with the exclusions now in force.

    The run that it returns is unpublished while a check holds it, or while it waits as a correction.
    """
    run = fix_day(actor, day, excluded_deals(day))
    if run and not run.published_at and not run.batches.exists():
        by_decision = bool(decision) and not has_other_deals(run)
        offer(actor, Source.FIXINGS, day, [run], by_decision=by_decision, decision=decision)
        run.refresh_from_db()
    return run


def _publish(actor: Actor, batch: Batch) -> None:
    publish_fixings(actor, batch.runs.get(), batch.details["decision"])


PUBLISHERS.add(Source.FIXINGS, _publish)


@action(Permission.RUN_CALCULATIONS)
def request_fixings(actor: Actor, day: date) -> Job:
    """Queue the calculation of one day, or say why it has no fixings."""
    if not trading_calendar().is_trading(day):
        raise InvalidInput(msg("%(day)s is not a trading day.", day=day))
    if not closed_windows(day, clock.now()):
        raise InvalidInput(msg("The first cut-off of %(day)s has not come yet.", day=day))
    if not days_to_fix([day]):
        raise InvalidInput(
            msg("There are no %(code)s deals on %(day)s. Import them first.", code=FIXING_INSTRUMENT, day=day)
        )
    return enqueue(actor, JOB, {"days": [day]})


def queue_fixings(actor: Actor, days: Iterable[date], key: str = "") -> Job | None:
    """Queue those of `days` that can be fixed. A `key` makes sure that it happens only once."""
    calendar, now = trading_calendar(), clock.now()
    due = days_to_fix(day for day in days if calendar.is_trading(day) and closed_windows(day, now))
    return enqueue(actor, JOB, {"days": due}, key, once=True) if due else None
