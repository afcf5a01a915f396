"""A day's ranges and corridors, rounded, as rows of the `bounds` table. RM 21, 22, 28, 29."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Bools, Floats, plain, round_half_up
from riskparams.formulas.corridors import (
    BondCarry,
    Leg,
    PriceBand,
    clamp_overnight,
    price_corridor,
    repo_centre,
    repo_corridor,
)
from riskparams.formulas.ranges import Ends, interest_range, market_ranges
from riskparams.formulas.security_repo import opening_price
from riskparams.formulas.stock.inputs import Rules, tenor_subjects
from riskparams.formulas.stock.morning import Morning
from riskparams.formulas.stock.repo_rates import swap_rates
from valuation.formulas.repo import KEY_TENORS, TENGE
from valuation.formulas.rounding import PERCENT_PRICE_PLACES, round_prices
from valuation.formulas.tenors import interpolate

RATE_PLACES = 6  # of a fraction: four places of a percent
FOREIGN_EXTRA_PLACES = 2  # a unit of a foreign currency is worth hundreds of tenge
Rows = dict[str, Any]
_REDEEMED = msg("The bond is redeemed by then, so there is no corridor.")


def all_bounds(morning: Morning, trace: Trace = SILENT) -> pd.DataFrame:
    """Both kinds of range and both kinds of corridor, for every instrument that has them."""
    parts = [*_market_ranges(morning, trace), *_price_corridors(morning, trace)]
    for line in np.unique(morning.key_days, return_index=True)[1].tolist():
        own = trace.among(tenor_subjects(morning.securities.index, KEY_TENORS[line]))
        parts += _tenor_bounds(morning, int(morning.key_days[line]), own)
    return _joined(parts)


def price_bounds(morning: Morning, trace: Trace = SILENT) -> pd.DataFrame:
    """The price corridors alone."""
    return _joined(list(_price_corridors(morning, trace)))


def _joined(parts: list[Rows]) -> pd.DataFrame:
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return pd.DataFrame(columns).iloc[np.argsort(columns["position"], kind="stable")].drop(columns="position")


def tenge_repo_corridor(morning: Morning, days: int, trace: Trace = SILENT) -> tuple[Floats, Ends]:
    """The centre and the bounds for a tenge repo from today to `days`, clamped if that is overnight."""
    centre, corridor = _repo_corridor(morning, 0, days, None, trace)
    if days == morning.key_days[0]:
        corridor = clamp_overnight(corridor, morning.tenge_default, morning.column("default_floor"), trace)
    return centre, corridor


def _market_ranges(morning: Morning, trace: Trace) -> Iterator[Rows]:
    has, price = ~morning.following(Rules.BASKET), morning.column("tenge_price")
    trace = _among(morning, trace, has)
    trace.heading(msg("Market-risk range, level 1"))
    trace.step(msg("Price, tenge"), price, symbol="P", article="RM 14")
    levels = market_ranges(price, morning.column("margin_rate"), morning.column("concentration_rate"), trace)
    _report_rounded(trace, levels[0], morning.column("places"))
    trace.heading(msg("Market-risk range, level 2"))
    _report_rounded(trace, levels[1], morning.column("places"))
    for kind, ends in zip(("range_1", "range_2"), levels, strict=True):
        yield _rows(morning, kind, has, price, ends, morning.column("places"))


def _price_corridors(morning: Morning, trace: Trace) -> Iterator[Rows]:
    column, is_bond = morning.column, morning.following(Rules.BOND)
    has = morning.following(Rules.SHARE, Rules.BOND)
    trace = _among(morning, trace, has)
    band = PriceBand(
        (column("reach_down"), column("reach_up")),
        (column("max_price_fall"), column("max_price_rise")),
        column("monitoring"),
    )
    for line, days in enumerate(morning.settlement_days.tolist()):
        repo = tenge_repo_corridor(morning, days)[1] if days else (0.0, 0.0)
        carry = BondCarry(
            morning.accrued[0], morning.accrued[line], morning.payments[line], morning.face[line]
        )
        _report_settlement(trace, days, repo, carry, is_bond)
        price = column("price") - morning.due_by(line)
        if trace and trace.pick(morning.due_by(line)):
            trace.step(msg("Price less the payments due by settlement"), price, symbol="P")
        ends = price_corridor(price, band, repo, days, carry, trace)
        alive = has & ~np.isnan(morning.face[line]) & morning.outstanding_after(days) & (price > 0)
        trace.verdict(_REDEEMED, when=~morning.outstanding_after(days))
        places = np.where(is_bond, PERCENT_PRICE_PLACES, column("places"))
        _report_rounded(trace, ends, places)
        unit, currency = (
            np.where(is_bond, "percent_of_face", "money"),
            np.where(is_bond, column("currency"), TENGE),
        )
        yield _rows(morning, "price", alive, price, ends, places, days=days, unit=unit, currency=currency)
        for code, foreign in morning.currencies.items():
            rate = np.broadcast_to(foreign["central"], len(morning.settlement_days))[line]
            converted, chosen = (ends[0] / rate, ends[1] / rate), alive & ~is_bond & morning.settling_in(code)
            more = places + FOREIGN_EXTRA_PLACES
            yield _rows(morning, "price", chosen, price / rate, converted, more, days=days, currency=code)


def _report_settlement(trace: Trace, days: int, repo: Any, carry: BondCarry, is_bond: Bools) -> None:
    trace.heading(msg("Price corridor. Days to settlement: %(days)s", days=days))
    if days:
        trace.step(msg("Lower bound of the repo corridor"), repo[0], symbol="RRcL", shown=Shown.PERCENT)
        trace.step(msg("Upper bound of the repo corridor"), repo[1], symbol="RRcH", shown=Shown.PERCENT)
    else:
        trace.parameters("corridor_ratio", "max_price_rise", "max_price_fall")
    if trace.pick(is_bond):
        trace.step(msg("Accrued interest at settlement"), carry.accrued_at_settlement, symbol="accrued")
        trace.step(msg("Payments due by settlement"), carry.payments, symbol="payments", article="RM 22.5")


def _tenor_bounds(morning: Morning, days: int, trace: Trace) -> Iterator[Rows]:
    """The interest-risk range and every repo corridor that ends on one key day."""
    price, places = morning.column("tenge_price"), morning.column("places")
    rate, rise, fall = _at(morning, days)
    trace.heading(msg("Interest-risk range"))
    trace.step(msg("Price, tenge"), price, symbol="P", article="RM 14")
    trace.step(msg("Days to closing"), days, symbol="d")
    ends = interest_range(price, rate, rise, fall, days, trace)
    _report_rounded(trace, ends, places)
    yield _rows(morning, "interest_1", True, np.nan, ends, places, days=days)

    def repo_rows(chosen: Any, centre: Floats, corridor: Ends, **more: Any) -> Rows:
        chosen = chosen & morning.outstanding_after(days)
        return _rows(morning, "repo", chosen, centre, corridor, RATE_PLACES, days=days, unit="rate", **more)

    if trace and not trace.pick(morning.outstanding_after(days)):
        trace.verdict(_REDEEMED)
        trace = SILENT
    trace.parameters("rate_corridor_ratio")
    per_percent = price / (morning.column("price") + morning.accrued[0])
    for line, opens in enumerate(morning.settlement_days[morning.settlement_days < days].tolist()):
        trace.heading(msg("Repo corridor in tenge. Days to opening: %(days)s", days=opens))
        found = (
            _repo_corridor(morning, opens, days, None, trace)
            if opens
            else tenge_repo_corridor(morning, days, trace)
        )
        face, accrued = morning.face[line] - 100, morning.accrued[line] - morning.accrued[0]
        held = price - morning.due_by(line)
        opening = round_prices(opening_price(held, per_percent * face, per_percent * accrued, trace), places)
        _report_rounded(trace, found[1], RATE_PLACES, is_rate=True)
        yield repo_rows(
            ~np.isnan(opening), *found, opens_in=opens, opening_price=opening, price_places=places
        )
    for code, foreign in morning.currencies.items():
        chosen = morning.settling_in(code) & ~np.isnan(swap_rates(foreign, days))
        told = trace if trace.pick(chosen) else SILENT
        told.heading(msg("Repo corridor in %(currency)s", currency=code))
        more = places + FOREIGN_EXTRA_PLACES
        opening = round_prices(price / np.ravel(foreign["central"])[0], more)
        found = _repo_corridor(morning, 0, days, code, told)
        _report_rounded(told, found[1], RATE_PLACES, is_rate=True)
        yield repo_rows(chosen, *found, currency=code, opening_price=opening, price_places=more)


def _repo_corridor(
    morning: Morning, opens: int, closes: int, currency: str | None, trace: Trace
) -> tuple[Floats, Ends]:
    def leg(days: int) -> Leg:
        swap = swap_rates(morning.currencies[currency], days) if currency else 0.0
        return Leg(days, _at(morning, days)[0], swap) if days else Leg(0)

    centre = repo_centre(leg(opens), leg(closes), trace)
    _, rise, fall = _at(morning, closes)
    return centre, repo_corridor(centre, rise, fall, morning.column("rate_corridor_ratio"), trace)


def _at(morning: Morning, days: int) -> list[Floats]:
    """RepoR, `H` and `L` to any day. Of tenors that close together, the shortest counts. RM 15.7, 24.8."""
    curves = (morning.rate, morning.rise, morning.fall)
    if days in morning.key_days:
        return [values[morning.key_days.searchsorted(days)] for values in curves]
    return [interpolate(morning.key_days, values, days) for values in curves]


def _report_rounded(trace: Trace, ends: Ends, places: Any, *, is_rate: bool = False) -> None:
    """Close a section with both bounds as they are published."""
    if trace and np.isfinite(trace.pick(ends[0] + ends[1])):
        low, high = (round_half_up(trace.pick(end), int(trace.pick(places))) for end in ends)
        text = f"{plain(low * 100)}% … {plain(high * 100)}%" if is_rate else f"{low:f} … {high:f}"
        trace.step(msg("Both bounds, rounded"), text, shown=Shown.TEXT)


def _among(morning: Morning, trace: Trace, chosen: Bools) -> Trace:
    trace = trace.among(morning.securities.index)
    return trace if trace.pick(chosen) else SILENT


def _rows(
    morning: Morning, kind: str, chosen: Any, centre: Any, ends: Ends, places: Any, **more: Any
) -> Rows:
    """The columns of the `chosen` instruments that have a price and both ends."""
    price = morning.column("tenge_price")
    kept = np.flatnonzero(chosen & np.isfinite(ends[0] + ends[1] + price))
    low, centre, high = (round_prices(values, places) for values in (ends[0], centre, ends[1]))
    columns = {
        "position": np.arange(len(price)),
        "instrument": morning.securities.index.to_numpy(object),
        "kind": kind,
        "currency": TENGE,
        "unit": "money",
        "days": 0,
        "opens_in": 0,
        "low": low,
        "centre": centre,
        "high": high,
        "places": places,
        "opening_price": np.nan,
        "price_places": 0,
    } | more
    arrays = {name: np.asarray(values) for name, values in columns.items()}
    return {
        name: np.broadcast_to(values.astype(object) if values.dtype.kind == "U" else values, len(price))[kept]
        for name, values in arrays.items()
    }
