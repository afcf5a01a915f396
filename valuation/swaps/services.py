"""Calculating a day's swap curves."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta

from audit.runs.models import Run
from audit.runs.services import Computed, compute, store
from audit.runs.tables import write_results
from audit.trail.services import action
from core.access import Actor, Permission, require
from core.i18n import Message, msg
from marketdata.formulas.calendar import TradingCalendar
from valuation.formulas.central import DOLLAR
from valuation.formulas.swap_day import SwapInputs, SwapResults
from valuation.formulas.swaps import Source
from valuation.rates.outcome import Outcome
from valuation.swaps.inputs import swap_inputs
from valuation.swaps.runs import SWAP_RATES

FRESH_FOR = timedelta(days=7)


def calculate_swap_rates(
    actor: Actor,
    day: date,
    calendar: TradingCalendar,
    by_committee: Mapping[str, Mapping[int, float]] | None = None,
    known_at: datetime | None = None,
    *,
    subtract_credit_premium: bool = False,
) -> Outcome:
    """Store a new, unpublished version. `by_committee` holds fractions by currency and tenor. RM 40."""
    require(actor, Permission.RUN_CALCULATIONS)
    inputs = swap_inputs(day, calendar, by_committee or {}, subtract_credit_premium)
    missing = list(_gaps(inputs))
    computed = compute(SWAP_RATES, inputs)
    rates = computed.results["rates"]
    if ((rates["instrument"] == DOLLAR) & (rates["basis"] == Source.CARRIED)).any():
        missing.append(msg("There are no dollar swaps for %(day)s, so the last rates are kept.", day=day))
    run = _keep(actor, computed, day, calendar.next(day), known_at)
    return Outcome(run, computed.results["failures"], missing)


def _gaps(inputs: SwapInputs) -> Iterator[Message]:
    """What the long tenors had to do without, or took from long ago."""
    for currency, published in inputs["yields"].groupby("currency")["date"].max().items():
        if currency not in inputs["currencies"]:
            continue
        if inputs["day"] - published.date() > FRESH_FOR:
            yield msg(
                "The latest government yields in %(currency)s date from %(day)s.",
                currency=currency,
                day=published.date(),
            )
        if currency not in inputs["spreads"]:
            yield msg(
                "The Ministry of Finance has no bond group with a spread in %(currency)s, so 0 was used.",
                currency=currency,
            )


@action(Permission.RUN_CALCULATIONS)
def _keep(
    actor: Actor, computed: Computed[SwapResults], day: date, applies_on: date, known_at: datetime | None
) -> Run:
    run = store(actor, computed, market="fx", as_of=day, applies_on=applies_on, known_at=known_at)
    write_results(run, computed.results)
    return run
