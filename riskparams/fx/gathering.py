"""Reading what the FX market's daily run needs."""

from datetime import date
from typing import cast

import numpy as np
from django.db.models import Min

from audit.runs.services import load_results
from core.numbers import Days, Floats
from marketdata.formulas.series import carry_forward
from marketdata.history.models import Price
from marketdata.instruments.models import TENGE, Kind
from marketdata.reference.models import Reference
from marketdata.reference.queries import value_on, values_on
from marketdata.trading.models import Mode
from marketdata.trading.queries import deals
from riskparams.catalogue import Market
from riskparams.daily.declaring import Day
from riskparams.daily.queries import previous_run
from riskparams.formulas.fx.day import has_begun, swap_subjects
from riskparams.formulas.fx.inputs import (
    NATIONAL_BANK,
    PARAMETERS,
    PROVIDER,
    TENOR_PARAMETERS,
    FxInputs,
    FxState,
    Parameters,
    Rates,
    default_subject,
)
from riskparams.formulas.fx.rates import deal_extremes
from riskparams.formulas.step_rule import DAILY_LAGS
from riskparams.register.snapshot import Snapshot
from riskparams.reviews.history import load_series, reviewed_instruments
from valuation.formulas.central import rate_instrument
from valuation.formulas.swaps import SWAP_TENORS
from valuation.rates.models import CentralRate
from valuation.rates.queries import central_rates
from valuation.swaps.queries import first_swap_day, swap_history

CARRIED_DAYS = 60  # trading days over which a swap rate bridges a gap in its history


def gather(day: Day) -> FxInputs:
    """The run's inputs."""
    values, listed = day.snapshot(Market.FX), reviewed_instruments(Market.FX, day.date)
    currencies = listed["instrument"][listed["kind"] == Kind.CURRENCY].tolist()
    earlier = previous_run(Market.FX, day.date)
    starts = {code: str(first) for code, first in values.by_instrument("series_start").items()}
    state = _without_restarted(load_results(earlier)["state"] if earlier else {}, starts)
    days = _window(day, state, listed["instrument"].tolist(), currencies)
    panel, _ = load_series(Market.FX, listed, days, day.calendar)
    swaps = _swap_rates(day, len(days), currencies)
    extremes = _deal_extremes(days, currencies, state, values)

    instruments = {}
    rows = listed[["instrument", "underlying", "currency"]].itertuples(index=False)
    for column, (code, first, second) in enumerate(rows):
        highest, lowest = extremes.get(code, np.full((2, len(days)), np.nan))
        instruments[code] = Rates(
            first=first or code,
            second=second,
            central=np.where(days < np.datetime64(starts.get(code, "NaT")), np.nan, panel.price[:, column]),
            highest=highest,
            lowest=lowest,
            swaps=swaps.get(code, np.empty((len(days), 0))),
            parameters=_parameters(values, code),
        )
    base_rate = value_on(Reference.BASE_RATE, day.date)
    return FxInputs(
        day=day.date,
        trading_days=day.calendar.to_json(),
        days=days,
        instruments=instruments,
        central=central_rates(day.date),
        base_rate=float(base_rate.value / 100) if base_rate else np.nan,
        overnight={
            code: float(it.value / 100) for code, it in values_on(Reference.OVERNIGHT, day.date).items()
        },
        default_addon={code: values.number("default_addon", qualifier=code) for code in (TENGE, *currencies)},
        default_rate=_set_default_rates(values, currencies),
        state=state,
        starts=starts,
        preliminary={
            code: values.number("preliminary_rate", instrument=code)
            for code in values.by_instrument("preliminary_rate")
        },
    )


def with_own_parameters(inputs: FxInputs, values: Snapshot, participant: str) -> FxInputs:
    """A run's inputs with one participant's parameters and default rates. RM 2.11, 52.9."""
    instruments: dict[str, Rates] = {
        code: {**rates, "parameters": _parameters(values, code, participant)}
        for code, rates in inputs["instruments"].items()
    }
    default_rates = _set_default_rates(values, list(instruments), participant)
    return {**inputs, "instruments": instruments, "default_rate": default_rates}


def _without_restarted(state: FxState, starts: dict[str, str]) -> FxState:
    """A series warms up afresh when the Committee has set, moved or lifted its first day."""
    changed = {code for code, _ in starts.items() ^ (state.get("starts") or {}).items()}
    series = state.get("series")
    return state if series is None else state | {"series": series[~series.index.isin(changed)]}


def _window(day: Day, state: FxState, codes: list[str], currencies: list[str]) -> Days:
    """The days since the last run and their lags, or the whole history while any series has not begun."""
    firsts: list[date | None] = [
        day.calendar.shift(day.calendar.next(state["day"]) if state else day.date, -DAILY_LAGS)
    ]
    if not all(has_begun(state, [code]) for code in codes):
        for model in (Price, CentralRate):
            firsts.append(
                model.objects.filter(instrument__code__in=codes).aggregate(first=Min("date"))["first"]
            )
    if not all(has_begun(state, swap_subjects(code)) for code in currencies):
        firsts.append(first_swap_day())
    return day.calendar.between(min(filter(None, firsts)), day.date)


def _swap_rates(day: Day, length: int, currencies: list[str]) -> dict[str, Floats]:
    """The last `length` days' rates. An earlier day with none repeats the last; today has only its own."""
    days = day.calendar.last_days(day.date, length + CARRIED_DAYS)
    history = swap_history(days, currencies, imported_until=day.calendar.previous(day.date))
    return {code: np.vstack([carry_forward(rates)[-length:-1], rates[-1]]) for code, rates in history.items()}


def _deal_extremes(days: Days, currencies: list[str], state: FxState, values: Snapshot) -> dict[str, Floats]:
    """Each currency's highest and lowest deal on the days that its series has yet to run. RM 38.4."""
    resumed = currencies and all(has_begun(state, [code]) for code in currencies)
    owners = {rate_instrument(code): code for code in currencies}
    made = deals(state["day"] if resumed else days[0].item(), days[-1].item(), codes=owners)
    line = {day: at for at, day in enumerate(days.tolist())}
    extremes = {code: np.full((2, len(days)), np.nan) for code in currencies}
    skipped = {code: int(values.number("opening_deals_skipped", instrument=code)) for code in currencies}
    made = made[made["mode"] == Mode.OPEN]
    for (instrument, day), prices in made.groupby(["instrument", made["date"].dt.date])["price"]:
        if day in line:
            code = owners[str(instrument)]
            extremes[code][:, line[day]] = deal_extremes(prices, skipped[code])
    return extremes


def _parameters(values: Snapshot, code: str, participant: str = "") -> Parameters:
    whose = {"instrument": code, "participant": participant}
    by_tenor = {
        name: np.array([values.number(name, tenor=tenor, **whose) for tenor in SWAP_TENORS])
        for name in TENOR_PARAMETERS
    }
    numbers = {name: values.number(name, tenor=None, **whose) for name in PARAMETERS}
    return cast(Parameters, numbers | by_tenor)


def _set_default_rates(values: Snapshot, currencies: list[str], participant: str = "") -> dict[str, float]:
    """A value with no instrument is the tenge's, and must not stand in for a currency's."""
    chosen = {}
    for currency in (TENGE, *currencies):
        code = "" if currency == TENGE else currency
        for counterparty in (NATIONAL_BANK, PROVIDER):
            for who in dict.fromkeys(("", participant)):  # the participant's own replaces everyone's
                found = values.find("default_rate", instrument=code, participant=who, qualifier=counterparty)
                if found and found.key.instrument == code:
                    chosen[default_subject(currency, counterparty)] = float(found.value) / 100
    return chosen
