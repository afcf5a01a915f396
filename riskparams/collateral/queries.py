"""Reading positions and what has been worked out from them. Callers decide who may see the names."""

from base64 import b32encode
from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
from django.db import connection
from django.db.models import Max, TextField
from django.db.models.functions import Cast
from django.utils.crypto import salted_hmac

from marketdata.history.queries import split_ratios
from marketdata.instruments.models import Instrument
from riskparams.collateral.models import CollateralChange, Position
from riskparams.formulas.collateral.estimate import Book

_ROW = np.dtype([("participant", object), ("instrument", np.int64), ("quantity", float), ("day", object)])


def last_position_day(until: date | None = None) -> date | None:
    return Position.objects.filter(date__lte=until or date.max).aggregate(last=Max("date"))["last"]


def position_days(first: date) -> list[date]:
    """The days from `first` on that have positions, in order. It takes one look into the index for each."""
    days: list[date] = []
    earlier = Position.objects.filter(date__gte=first).order_by("-date").values_list("date", flat=True)
    while day := (earlier.filter(date__lt=days[-1]) if days else earlier).first():
        days.append(day)
    return days[::-1]


def book_on(day: date, applies_on: date) -> Book:
    """Everyone's positions after `day`, in the units of `applies_on`: a split in between multiplies them."""
    positions = Position.objects.filter(date=day).annotate(settles=Cast("settles_on", TextField()))
    query = positions.values_list("participant", "instrument", "quantity", "settles").query
    with connection.cursor() as cursor:
        cursor.execute(*query.sql_with_params())
        rows = np.array(cursor.fetchall(), _ROW)
    (participant, names), (instrument, ids), (line, days) = (
        pd.factorize(rows[name]) for name in ("participant", "instrument", "day")
    )
    known = dict(Instrument.objects.values_list("pk", "code"))
    codes, settles_on = [known[each] for each in ids.tolist()], days.astype("datetime64[D]")[line]
    book = Book(names.tolist(), codes, participant, instrument, rows["quantity"], settles_on)
    return replace(book, quantity=book.quantity * split_ratios(codes, day, applies_on)[instrument])


def alias(participant: str) -> str:
    """What stands for a participant where names are hidden. Only this installation can work it out."""
    return b32encode(salted_hmac("participant alias", participant, algorithm="sha256").digest())[:6].decode()


def changes_of(subjects: Iterable[str]) -> dict[str, CollateralChange]:
    """The totals of those subjects, such as "proposal 7", whose change has been worked out."""
    found = CollateralChange.objects.filter(subject__in=list(subjects)).defer("instruments", "participants")
    return {each.subject: each for each in found}
