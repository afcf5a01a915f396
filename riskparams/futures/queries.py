"""Contracts and index constituents."""

from datetime import date
from typing import Any

import pandas as pd
from django.db.models import F, Max, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from core.bulk import read_frame
from marketdata.history.queries import split_ratios
from marketdata.instruments.models import Instrument, InstrumentQuerySet, Kind
from riskparams.catalogue import Market
from riskparams.daily.queries import market_runs
from riskparams.daily.results import Figures
from riskparams.futures.models import Constituent, NewTerms, Specification

_CONTRACT = {
    "instrument__code": "instrument",
    "instrument__underlying__code": "underlying",
    "instrument__underlying__kind": "kind",
    "current_lot": "lot",
    "last_trading_day": "last_trading_day",
    "expiry": "expiry",
    "current_tick": "tick",
    "current_tick_value": "tick_value",
    "point_value": "point_value",
}


def specifications(day: date) -> QuerySet[Any]:
    """Every contract, with the `current_lot`, `current_tick` and `current_tick_value` of that day."""
    changes = NewTerms.objects.filter(instrument=OuterRef("instrument"), effective_from__lte=day)

    def current(name: str, original: str) -> Coalesce:
        return Coalesce(Subquery(changes.order_by("-effective_from").values(name)[:1]), original)

    return Specification.objects.annotate(
        current_lot=current("lot_size", "instrument__lot_size"),
        current_tick=current("tick", "tick"),
        current_tick_value=current("tick_value", "tick_value"),
    )


def live_futures(day: date, applies_on: date) -> InstrumentQuerySet:
    """Those that have not expired before `day` and are listed by `applies_on`, specified or not."""
    futures = Instrument.objects.filter(kind=Kind.FUTURE).exclude(specification__expiry__lt=day)
    return futures.exclude(listed_on__gt=applies_on).exclude(delisted_on__lte=day)


def unspecified(day: date, applies_on: date) -> list[str]:
    """The codes of the `live_futures` that have no specification."""
    return sorted(live_futures(day, applies_on).filter(specification=None).values_list("code", flat=True))


def priced_contracts(day: date) -> QuerySet[Specification]:
    """The contracts live on `day`, each with the `settlement_price` then in force and the `run` behind it."""
    run = market_runs(Market.DERIVATIVES, published=False).filter(applies_on__lte=day).first()
    figures = Figures.objects.filter(run=run, instrument=OuterRef("instrument"), revision=0)
    rows = (
        specifications(day)
        .filter(instrument__in=live_futures(day, day))
        .annotate(settlement_price=Subquery(figures.values("price")), run=Subquery(figures.values("run")))
    )
    return rows.select_related("instrument__underlying").order_by(
        "instrument__underlying__code", "last_trading_day", "pk"
    )


def contract_frame(day: date, applies_on: date) -> pd.DataFrame:
    """The terms of the `live_futures`, with their `underlying`, its `kind` and the `lot`, sorted by code."""
    specified = specifications(applies_on).filter(instrument__in=live_futures(day, applies_on))
    frame = read_frame(specified, *_CONTRACT).rename(columns=_CONTRACT)
    return frame.sort_values("instrument", ignore_index=True)


def constituents_on(day: date) -> QuerySet[Constituent]:
    """Every index as it stands on `day`. `weight` is shares * free float * cap factor."""
    earlier = Constituent.objects.filter(index=OuterRef("index"), effective_from__lte=day).values("index")
    rows = Constituent.objects.filter(
        effective_from=Subquery(earlier.annotate(last=Max("effective_from")).values("last"))
    )
    weighted = rows.annotate(weight=F("shares") * F("free_float") / 100 * F("cap_factor"))
    return weighted.select_related("index", "instrument").order_by("index__code", "instrument__code")


def constituent_frame(day: date) -> pd.DataFrame:
    """`constituents_on` as `index`, `instrument`, `cap_factor` and `weight`, in the shares of `day`."""
    names = ("index__code", "instrument__code", "cap_factor", "weight", "effective_from")
    frame = read_frame(constituents_on(day), *names)
    frame["weight"] *= split_ratios(frame["instrument__code"], frame.pop("effective_from"), day)
    frame = frame.rename(columns={"index__code": "index", "instrument__code": "instrument"})
    return frame.sort_values(["index", "instrument"], ignore_index=True)
