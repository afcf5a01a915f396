"""How bounds and term rates are stored: one row for each instrument, in the form of `core.packing`.

Read them through `Bound` and `TermRate`, whose views unfold these tables. A migration that changes one of the
tables must drop its view first, and create it again.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from django.db import models

from audit.runs.models import Run
from audit.trail.models import AppendOnly
from core.bulk import insert_rows
from core.packing import pack
from marketdata.instruments.models import Instrument

SHIFTED = models.Q(revision__gt=0)


class _OfLayout(AppendOnly):
    run = models.ForeignKey(Run, models.PROTECT, related_name="+", db_index=False)
    revision = models.PositiveIntegerField()
    layout = models.PositiveIntegerField()
    """Layouts are numbered afresh in each revision of each run."""

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.run_id}.{self.revision} layout {self.layout}"


class Slot(_OfLayout):
    """One row of a layout. Each field of `NUMBERS` is a position in a pack's `cells`."""

    KEYS: ClassVar[tuple[str, ...]]
    NUMBERS: ClassVar[tuple[str, ...]]

    place = models.PositiveSmallIntegerField()

    class Meta:
        abstract = True


class Pack(_OfLayout):
    """An instrument's numbers: a list of decimals as text, with null for one that is missing."""

    SLOT: ClassVar[type[Slot]]

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    cells = models.JSONField()

    class Meta:
        abstract = True
        constraints = [
            models.UniqueConstraint(fields=["run", "instrument", "revision"], name="one_%(class)s")
        ]
        indexes = [models.Index(fields=["run", "instrument"], condition=SHIFTED, name="shifted_%(class)s")]

    @classmethod
    def insert(cls, columns: Mapping[str, Sequence[Any]], run: int, revision: int) -> None:
        """Store all the rows of one revision of a run. They are given by column, with decimals as text."""
        keys, numbers = cls.SLOT.KEYS, cls.SLOT.NUMBERS
        missing = dict.fromkeys(numbers, [None] * len(columns["instrument"]))
        slots, packs = pack({**missing, **columns}, "instrument", keys, numbers)
        as_json = json.JSONEncoder(separators=(",", ":")).encode
        insert_rows(
            cls.SLOT,
            ["run", "revision", "layout", "place", *keys, *numbers],
            ((run, revision, *slot) for slot in slots),
            prepared=True,
        )
        insert_rows(
            cls,
            ["run", "revision", "instrument", "layout", "cells"],
            ((run, revision, owner, layout, as_json(cells)) for owner, layout, cells in packs),
            prepared=True,
        )


class BoundSlot(Slot):
    KEYS = ("kind", "currency", "days", "opens_in", "unit")
    NUMBERS = ("low", "centre", "high", "opening_price")

    kind = models.CharField(max_length=12)
    currency = models.CharField(max_length=3)
    days = models.PositiveIntegerField()
    opens_in = models.PositiveIntegerField()
    unit = models.CharField(max_length=16)
    low = models.PositiveSmallIntegerField()
    centre = models.PositiveSmallIntegerField()
    high = models.PositiveSmallIntegerField()
    opening_price = models.PositiveSmallIntegerField()

    class Meta:
        indexes = [models.Index(fields=["run", "revision", "layout", "kind"], name="bound_slots_of_layout")]


class BoundPack(Pack):
    SLOT = BoundSlot


class TermSlot(Slot):
    KEYS = ("tenor", "days")
    NUMBERS = ("rate", "rise", "fall", "concentrated_rise", "concentrated_fall")

    tenor = models.PositiveIntegerField()
    days = models.PositiveIntegerField()
    rate = models.PositiveSmallIntegerField()
    rise = models.PositiveSmallIntegerField()
    fall = models.PositiveSmallIntegerField()
    concentrated_rise = models.PositiveSmallIntegerField()
    concentrated_fall = models.PositiveSmallIntegerField()

    class Meta:
        indexes = [models.Index(fields=["run", "revision", "layout"], name="term_slots_of_layout")]


class TermPack(Pack):
    SLOT = TermSlot
