"""Asking for a valuation.

A day that has had an end-of-day run is only ever valued again by that run, so that its margins and
corridors never rest on other prices than the published ones.
"""

from datetime import date

from audit.jobs.models import Job
from audit.jobs.services import enqueue
from audit.runs.queries import current, latest
from audit.trail.services import action
from core import clock
from core.access import SYSTEM, Actor, Permission
from marketdata.importing.queries import days_touched
from riskparams.daily.history import TRADING
from riskparams.daily.models import EndOfDay
from riskparams.daily.services import start_days, trading_days
from valuation.prices.runs import SETTLEMENT_PRICES

JOB = "valuation"


@action(Permission.RUN_CALCULATIONS, recorded_as="riskparams.pricing.start_valuation")
def start_valuation(actor: Actor, day: date) -> Job:
    """Queue a new version of the day's curves, rates, spreads and prices. A second click finds the first."""
    days = trading_days(day)
    if EndOfDay.objects.filter(date=day).exists():
        return start_days(actor, day)
    return enqueue(actor, JOB, {"days": days}, key=f"valuation {day}")


def revalue_after_decision(effective_from: date) -> Job | None:
    """Queue new versions of the valuations in force from today on that a decision changes.

    Days that are over stay as they were applied. Call it in the transaction that publishes the decision.
    """
    runs = current(SETTLEMENT_PRICES).filter(applies_on__gte=max(effective_from, clock.today()))
    alone = runs.exclude(as_of__in=EndOfDay.objects.values("date")).order_by("as_of")
    days = list(alone.values_list("as_of", flat=True))
    return enqueue(SYSTEM, JOB, {"days": days, "by_decision": True}) if days else None


def data_changed(day: date) -> bool:
    """Whether an import has touched the day's trading since its prices were published."""
    public = latest(SETTLEMENT_PRICES, day, published=True)
    return public is not None and day in days_touched(public.known_at, TRADING)
