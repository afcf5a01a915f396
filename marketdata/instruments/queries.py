"""Instruments as calculations read them. `kinds` and `codes` narrow a query; None leaves it whole."""

from collections.abc import Collection
from datetime import date

import pandas as pd
from django.db.models import OuterRef, Subquery
from django.db.models.functions import Coalesce

from core.bulk import read_frame
from core.errors import InvalidInput
from core.i18n import Message, msg
from marketdata.instruments.models import (
    Instrument,
    InstrumentQuerySet,
    Issuer,
    Renaming,
    RiskClass,
    TPlusChange,
)

Selection = Collection[str] | None


def selected(kinds: Selection = None, codes: Selection = None) -> InstrumentQuerySet:
    """The instruments of these kinds and with these codes."""
    instruments = Instrument.objects.all()
    if kinds is not None:
        instruments = instruments.filter(kind__in=list(kinds))
    return instruments if codes is None else instruments.filter(code__in=list(codes))


def unknown_instrument(code: object) -> Message:
    return msg("There is no instrument “%(code)s”. Add or import it first.", code=code)


def get_instrument(code: str) -> Instrument:
    """The instrument that has or had this code, or an error that says that there is none."""
    instrument = Instrument.objects.filter(code=code).first()
    if instrument is None:
        raise InvalidInput(unknown_instrument(code))
    return instrument


def get_issuer(code: str) -> Issuer:
    issuer = Issuer.objects.filter(code=code).first()
    if issuer is None:
        raise InvalidInput(msg("There is no issuer “%(code)s”.", code=code))
    return issuer


def ids_by_code(kinds: Selection = None) -> dict[str, int]:
    """Each instrument's id by every code that it has had."""
    former = Renaming.objects.filter(instrument__in=selected(kinds)).values_list("old_code", "instrument")
    return dict(former.union(selected(kinds).values_list("code", "pk"), all=True))


def former_codes() -> dict[str, str]:
    """Today's code by each code that is no longer in use."""
    renamed = Renaming.objects.values_list("old_code", "instrument__code")
    return {old: present for old, present in renamed if old != present}


def with_standing(instruments: InstrumentQuerySet, day: date) -> InstrumentQuerySet:
    """Annotate `t_plus` and the issuer's `risk_class`, as they are on `day`."""
    t_plus = TPlusChange.objects.filter(instrument=OuterRef("pk"), effective_from__lte=day)
    return instruments.annotate(
        t_plus=Coalesce(Subquery(t_plus.order_by("-effective_from").values("t_plus")[:1]), False),
        risk_class=risk_class_on(day, "issuer"),
    )


def risk_class_on(day: date, issuer: str = "pk") -> Subquery:
    """An expression for the risk class on `day` of the issuer at the path `issuer`."""
    classes = RiskClass.objects.filter(issuer=OuterRef(issuer), effective_from__lte=day)
    return Subquery(classes.order_by("-effective_from").values("risk_class")[:1])


def instrument_frame(
    day: date, kinds: Selection = None, codes: Selection = None, *, listed: bool = True
) -> pd.DataFrame:
    """A row for each instrument listed on `day` (or for all), sorted by code. One query.

    Columns: `id`, `instrument` (the code), `kind`, `currency`, `isin`, `name`, `issuer`, `risk_class`,
    `underlying` (texts, empty when absent), `lot_size`, `listed_on`, `delisted_on`, `initiator_price` and
    `t_plus`.
    """
    instruments = with_standing(selected(kinds, codes), day)
    frame = read_frame(
        instruments.listed(day) if listed else instruments,
        *("id", "code", "kind", "currency", "isin", "name", "issuer__code", "underlying__code", "lot_size"),
        *("listed_on", "delisted_on", "initiator_price", "t_plus", "risk_class"),
    ).rename(columns={"code": "instrument", "issuer__code": "issuer", "underlying__code": "underlying"})
    for name in ("instrument", "kind", "currency", "isin", "name", "issuer", "risk_class", "underlying"):
        frame[name] = frame[name].fillna("").astype(str)
    return frame.astype({"id": "int64", "lot_size": "int64"}).sort_values("instrument", ignore_index=True)


def t_plus_history() -> pd.DataFrame:
    """Every change of the T+ list, oldest first: `instrument`, `effective_from`, `t_plus`."""
    changes = TPlusChange.objects.order_by("effective_from", "pk")
    frame = read_frame(changes, "instrument__code", "effective_from", "t_plus")
    return frame.rename(columns={"instrument__code": "instrument"})


def risk_classes(day: date) -> dict[str, str]:
    """The risk class on `day` of each issuer that has one, by the issuer's code."""
    classes = RiskClass.objects.filter(effective_from__lte=day).order_by("effective_from")
    return dict(classes.values_list("issuer__code", "risk_class"))
