"""Early warning: the checks that need only a file's rows, and the published days that it would affect."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from audit.runs.queries import versions
from core import clock
from core.bulk import read_frame
from core.i18n import Message, msg
from marketdata.formulas.series import EXCHANGE
from marketdata.history.models import Price
from marketdata.history.queries import price_rows, split_rows
from marketdata.importing.planning import PREVIEW_CHECKS, Plan
from marketdata.instruments.models import TENGE, Instrument, Kind
from marketdata.reading.problems import listed
from marketdata.reference.models import UNITS, Reference, ReferenceValue
from marketdata.reference.queries import series_rows
from marketdata.trading.models import Deal, ExternalQuote, Order, Placement, RepoDeal
from riskparams.catalogue import Market
from riskparams.daily.history import LASTING, PUBLISHED_LATE, TRADING
from riskparams.register.queries import snapshot
from riskparams.safeguards.thresholds import NOISE, MoveLimit, moved
from valuation.curves.models import GovernmentYield, PublishedCurve
from valuation.fixings.models import Fixing
from valuation.formulas.fixings import FIXING_INSTRUMENT
from valuation.prices.queries import price_history
from valuation.prices.runs import SETTLEMENT_PRICES
from valuation.rates.queries import central_rate_history
from valuation.rates.runs import CENTRAL_RATES
from valuation.swaps.models import PastSwapRate

NAMES = ["subject", "date", "value"]
LOOK_BACK = timedelta(days=14)
_PRICES: dict[Any, str] = {
    Price: "price",
    Deal: "price",
    Order: "price",
    ExternalQuote: "last",
    Placement: "price",
}
_RATES: dict[Any, tuple[list[str], str]] = {
    GovernmentYield: (["currency", "term"], "value"),
    PublishedCurve: (["currency"], "beta0"),
    PastSwapRate: (["instrument", "tenor"], "rate"),
}


def large_moves(plan: Plan) -> Iterator[Message]:
    """Each row against the one before it, in the file or on record."""
    values = snapshot(Market.STOCK, clock.today(), instruments=[])
    share, points = MoveLimit.of(values).floor, values.number("rate_move") * 100
    prices, rates = list[str](), list[str]()
    for changes in filter(None, plan.changes):
        model, frame = changes.rows.model, changes.rows.frame
        if model in _PRICES and _PRICES[model] in frame:
            prices += _price_moves(model, frame, share)
        elif model is ReferenceValue:
            for series, rows in frame.groupby("series", observed=True):
                given = rows[["currency", "date", "value"]]
                known = series_rows(str(series), _first(rows) - timedelta(1), _first(rows) - timedelta(1))
                limit = {"share": share} if series in UNITS else {"points": points}
                (prices if series in UNITS else rates).extend(_moves(given, known, **limit))
        elif model is RepoDeal:
            rates += _repo_moves(frame, points)
        elif model in _RATES:
            rates += _series_moves(model, frame, points)
    if prices:
        yield msg(
            "Moves of more than %(limit)s percent with no split recorded: %(count)s (%(moves)s).",
            limit=round(share * 100),
            count=len(prices),
            moves=listed(prices[:6], 5),
        )
    if rates:
        yield msg(
            "Rates that move by more than %(limit)s points: %(count)s (%(moves)s).",
            limit=f"{points:g}",
            count=len(rates),
            moves=listed(rates[:6], 5),
        )


def published_days(plan: Plan) -> Iterator[Message]:
    """The days and fixings that are already public, and whose data the file changes."""
    if not plan.days or plan.kind.name not in (*TRADING, *PUBLISHED_LATE, *LASTING):
        return
    public = versions(SETTLEMENT_PRICES, published=True) | versions(CENTRAL_RATES, published=True)
    days = set(public.filter(as_of__gte=plan.days[0]).values_list("as_of", flat=True))
    if days := days if plan.kind.name in LASTING else days.intersection(plan.days):
        yield msg(
            "It affects days that are already published: %(count)s (%(days)s). "
            "Changing their figures takes a correction.",
            count=len(days),
            days=listed([str(day) for day in sorted(days)], 5),
        )
    for changes in plan.changes:
        frame = changes.rows.frame
        if changes.rows.model is Deal:
            own = set(frame.loc[frame["instrument"] == FIXING_INSTRUMENT, "date"].dt.date) & set(plan.days)
            fixed = Fixing.objects.filter(date__in=own, rate__isnull=False).values_list("date", flat=True)
            if fixed:
                yield msg(
                    "It may move the published fixings of: %(days)s. That takes a correction.",
                    days=listed(sorted(set(map(str, fixed))), 5),
                )


def _price_moves(model: Any, frame: pd.DataFrame, share: float) -> list[str]:
    """A day of deals or orders counts by its lowest and its highest price."""
    if "venue" in frame:
        frame = frame[frame["venue"].isna() | (frame["venue"].astype(object) == EXCHANGE)]
    given = frame[["instrument", "date", _PRICES[model]]].set_axis(NAMES, axis=1).dropna()
    if given.empty:
        return []
    eve, kinds = _first(given) - timedelta(1), dict(Instrument.objects.values_list("code", "kind"))
    if model is Price:
        return _moves(given, price_rows(eve, eve)[["instrument", "date", "price"]], share=share)
    days = (
        given.groupby(["subject", "date"], observed=True)["value"].agg(["min", "median", "max"]).reset_index()
    )
    days = days[days["subject"].astype(object).map(kinds) != Kind.FX_SWAP]
    if "currency" in frame:  # what is on record is in tenge
        foreign = frame.loc[
            frame["currency"].notna() & (frame["currency"].astype(object) != TENGE), "instrument"
        ]
        days = days[~days["subject"].isin(foreign.unique())]
    central = central_rate_history(eve - LOOK_BACK, eve).set_index("instrument")
    pairs = [code for code, kind in kinds.items() if kind == Kind.FX_SPOT and code[3:6] == TENGE]
    known = [
        price_rows(eve, eve)[["instrument", "date", "price"]],
        price_history(eve - LOOK_BACK, eve)[["instrument", "date", "price"]],
        *(
            central[central.index == code[:3]].assign(instrument=code)[["instrument", "date", "price"]]
            for code in pairs
        ),
    ]
    filled = [part.astype({"instrument": object}) for part in known if len(part)] or known[:1]
    found = _moves(days[["subject", "date", "median"]], pd.concat(filled), share=share)
    for end in ("min", "max"):
        far = days[moved(days["median"], days[end], share)]
        found += map(_in_words, far["subject"], far["date"], far["median"], far[end])
    return found


def _repo_moves(frame: pd.DataFrame, points: float) -> list[str]:
    """A repo in tenge against the base rate."""
    base = series_rows(Reference.BASE_RATE, _first(frame), frame["date"].max().date())
    if base.empty:
        return []
    own = (
        frame[frame["currency"].isna() | (frame["currency"].astype(object) == TENGE)]
        if "currency" in frame
        else frame
    )
    at = np.searchsorted(
        base["date"].to_numpy("datetime64[D]"), own["date"].to_numpy("datetime64[D]"), "right"
    )
    own = own.assign(base=base["value"].to_numpy()[np.maximum(at - 1, 0)])
    far = own[(own["rate"] - own["base"]).abs() > points + NOISE].drop_duplicates(["instrument", "date"])
    return list(map(_in_words, far["instrument"], far["date"], far["base"], far["rate"]))


def _series_moves(model: Any, frame: pd.DataFrame, points: float) -> list[str]:
    key, value = _RATES[model]
    stored = model.objects.filter(date__range=(_first(frame) - LOOK_BACK, _first(frame) - timedelta(1)))
    paths = ["instrument__code" if name == "instrument" else name for name in key]
    known = read_frame(stored, *paths, "date", value).set_axis([*key, "date", value], axis=1)

    def named(rows: pd.DataFrame) -> pd.DataFrame:
        subjects = [
            " ".join(f"{part:g}" if not isinstance(part, str) else part for part in each)
            for each in rows[key].to_numpy(object)
        ]
        return rows.assign(subject=subjects)[["subject", "date", value]]

    return _moves(named(frame), named(known), points=points)


def _moves(given: pd.DataFrame, known: pd.DataFrame, *, share: float = 0, points: float = 0) -> list[str]:
    """The steps of the `given` series, from the `known` values on, that exceed a `share` or some `points`."""
    parts = [part.set_axis(NAMES, axis=1) for part in (known, given)]
    owner, subjects = pd.factorize(parts[1]["subject"])
    owner = np.concatenate(
        [pd.Index(subjects, dtype=object).get_indexer(parts[0]["subject"].astype(object)), owner]
    )
    days = np.concatenate([part["date"].to_numpy("datetime64[D]") for part in parts])
    values = np.concatenate([part["value"].to_numpy(float) for part in parts])
    order = np.lexsort((days, owner))
    owner, days, values = owner[order], days[order], values[order]
    large = moved(values[:-1], values[1:], share) if share else np.abs(np.diff(values)) > points + NOISE
    large &= (owner[1:] == owner[:-1]) & (order[1:] >= len(known))
    splits = split_rows().groupby("instrument")["date"].agg(list).to_dict() if large.any() else {}
    return [
        _in_words(subjects[owner[at]], days[at + 1], values[at], values[at + 1])
        for at in np.flatnonzero(large)
        if not any(days[at] < day <= days[at + 1] for day in splits.get(subjects[owner[at]], ()))
    ]


def _in_words(subject: str, day: Any, before: float, after: float) -> str:
    return f"{subject} {pd.Timestamp(day).date()}: {before:g} → {after:g}"


def _first(rows: pd.DataFrame) -> date:
    return rows["date"].min().date()


PREVIEW_CHECKS.add("large moves", large_moves)
PREVIEW_CHECKS.add("published days", published_days)
