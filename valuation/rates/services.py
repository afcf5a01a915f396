"""Calculating a day's central and indicative repo rates. Each call stores a new, unpublished version."""

from collections.abc import Collection
from datetime import date, datetime

from audit.runs.models import Run
from audit.runs.services import Computed, compute, store
from audit.trail.services import action
from core.access import Actor, Permission, require
from core.display import native
from core.i18n import msg
from core.numbers import percent, to_decimal
from marketdata.formulas.calendar import TradingCalendar
from marketdata.instruments.models import Kind
from marketdata.instruments.queries import ids_by_code
from marketdata.reference.models import Reference
from marketdata.reference.queries import values_on
from valuation.formulas.central import CentralRule
from valuation.rates.inputs import central_inputs, repo_inputs
from valuation.rates.models import CentralRate, IndicativeRepoRate
from valuation.rates.outcome import Outcome
from valuation.rates.runs import CENTRAL_RATES, INDICATIVE_REPO_RATES, CentralResults, RepoResults


def calculate_central_rates(
    actor: Actor,
    day: date,
    calendar: TradingCalendar,
    short_sale_bans: Collection[str] = (),
    known_at: datetime | None = None,
) -> Outcome:
    """Every currency's central rate. One with no data at all is a named failure. RM 39."""
    require(actor, Permission.RUN_CALCULATIONS)
    computed = compute(CENTRAL_RATES, central_inputs(day, short_sale_bans))
    official = values_on(Reference.OFFICIAL_RATE, day)
    missing = [
        msg(
            "%(currency)s did not trade, and its last official rate dates from %(day)s.",
            currency=currency,
            day=official[currency].date,
        )
        for currency, central in computed.results["rates"].items()
        if central["rule"] == CentralRule.OFFICIAL and official[currency].date < day
    ]
    run = _keep_central_rates(actor, computed, day, calendar.next(day), known_at)
    return Outcome(run, computed.results["failures"], missing)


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
    ids = ids_by_code([Kind.CURRENCY])
    rows = [
        CentralRate(
            run=run, date=day, instrument_id=ids[code], rate=to_decimal(each["rate"]), rule=each["rule"]
        )
        for code, each in computed.results["rates"].items()
    ]
    rows += [
        CentralRate(run=run, date=day, instrument_id=ids[code], failure=reason.to_json())
        for code, reason in computed.results["failures"].items()
    ]
    CentralRate.objects.bulk_create(rows)
    return run


@action(Permission.RUN_CALCULATIONS)
def _keep_repo_rates(
    actor: Actor, computed: Computed[RepoResults], day: date, applies_on: date, known_at: datetime | None
) -> Run:
    run = store(actor, computed, market="stock", as_of=day, applies_on=applies_on, known_at=known_at)
    rates = computed.results["rates"]
    in_percent = {
        name: rates[name].map(percent, na_action="ignore").astype(float) for name in ("uncapped", "rate")
    }
    IndicativeRepoRate.objects.bulk_create(
        IndicativeRepoRate(run=run, date=day, **{str(name): native(value) for name, value in row.items()})
        for row in rates.assign(**in_percent).to_dict("records")
    )
    return run
