"""Calculating a day's central and indicative repo rates. Each call stores a new, unpublished version."""

import math
from collections.abc import Collection
from datetime import date, datetime, timedelta

from audit.runs.models import Run
from audit.runs.services import Computed, compute, store
from audit.runs.tables import write_results
from audit.trail.services import action
from core.access import Actor, Permission, require
from core.i18n import msg
from core.numbers import round_half_up
from marketdata.formulas.calendar import TradingCalendar
from marketdata.reference.models import Reference
from marketdata.reference.queries import value_on, values_on
from valuation.formulas.central import DOLLAR, CentralRule
from valuation.rates.inputs import central_inputs, repo_inputs
from valuation.rates.outcome import Outcome
from valuation.rates.queries import central_rates, central_run_on
from valuation.rates.runs import CENTRAL_RATES, INDICATIVE_REPO_RATES, CentralResults, RepoResults


def calculate_central_rates(
    actor: Actor,
    day: date,
    calendar: TradingCalendar,
    short_sale_bans: Collection[str] = (),
    known_at: datetime | None = None,
    *,
    closing_quotes_only: bool = False,
    official_rate_tolerance: float = math.inf,
) -> Outcome:
    """Every currency's central rate. One with no data at all is a named failure. RM 39.

    So is one left with an official rate older than the day of applying, if the dollar has moved by more than
    `official_rate_tolerance` since: its cross rates would be wrong by as much.
    """
    require(actor, Permission.RUN_CALCULATIONS)
    applies_on = calendar.next(day)
    inputs = central_inputs(day, applies_on, short_sale_bans, closing_quotes_only=closing_quotes_only)
    computed = compute(CENTRAL_RATES, inputs)
    rates, official = computed.results["rates"], values_on(Reference.OFFICIAL_RATE, applies_on)
    older = {
        currency: official[currency].date
        for currency, central in rates.items()
        if central["rule"] == CentralRule.OFFICIAL and official[currency].date <= day
    }
    dollar = rates[DOLLAR]["rate"] if DOLLAR in rates else math.nan
    outdated = {
        currency: msg(
            "%(currency)s did not trade, and the dollar has moved by %(move)s%% since its official rate of "
            "%(day)s. Import the official rates for %(next)s.",
            currency=currency,
            move=round_half_up(100 * move, 2),
            day=dated,
            next=applies_on,
        )
        for currency, dated in older.items()
        if abs(move := dollar / _dollar_behind(dated) - 1) > official_rate_tolerance
    }
    missing = [
        msg(
            "%(currency)s did not trade, and its last official rate dates from %(day)s.",
            currency=currency,
            day=dated,
        )
        for currency, dated in older.items()
        if dated < day
    ]
    run = _keep_central_rates(actor, computed, day, applies_on, known_at)
    return Outcome(run, computed.results["failures"] | outdated, missing)


def _dollar_behind(day: date) -> float:
    """The dollar's rate when the official rates of `day` were set: its own, else its central rate before."""
    official = value_on(Reference.OFFICIAL_RATE, day, DOLLAR)
    if official and official.date == day:
        return float(official.value)
    before = central_run_on(day - timedelta(1))
    central = central_rates(before.as_of).get(DOLLAR) if before and before.as_of else None
    return central or (float(official.value) if official else math.nan)


def calculate_repo_rates(
    actor: Actor, day: date, calendar: TradingCalendar, known_at: datetime | None = None
) -> Outcome:
    """RepoInd for shares, bonds and certificates. It needs the base rate. RM 25."""
    require(actor, Permission.RUN_CALCULATIONS)
    inputs = repo_inputs(day, calendar)
    run = _keep_repo_rates(actor, compute(INDICATIVE_REPO_RATES, inputs), day, calendar.next(day), known_at)
    no_repos = msg("There are no repo deals for %(day)s, so the last indicative rates are kept.", day=day)
    return Outcome(run, missing=[no_repos] if inputs["repos"].empty else [])


@action(Permission.RUN_CALCULATIONS)
def _keep_central_rates(
    actor: Actor, computed: Computed[CentralResults], day: date, applies_on: date, known_at: datetime | None
) -> Run:
    run = store(actor, computed, market="fx", as_of=day, applies_on=applies_on, known_at=known_at)
    write_results(run, computed.results)
    return run


@action(Permission.RUN_CALCULATIONS)
def _keep_repo_rates(
    actor: Actor, computed: Computed[RepoResults], day: date, applies_on: date, known_at: datetime | None
) -> Run:
    run = store(actor, computed, market="stock", as_of=day, applies_on=applies_on, known_at=known_at)
    write_results(run, computed.results)
    return run
