"""Packed rows come back from their view as they were written."""

from collections import Counter

import pytest
from django.db import DatabaseError, connection, transaction
from hypothesis import given
from hypothesis import strategies as st

from audit.runs.models import Run
from core.packing import pack
from marketdata.instruments.models import Instrument
from riskparams.daily.packs import BoundPack, BoundSlot
from riskparams.daily.results import Bound

NAMES = ["instrument", *BoundSlot.KEYS, *BoundSlot.NUMBERS]
NUMBERS = st.sampled_from([None, "0", "-0", "12.5", "12.50", "-0.000001", "123456789012345678.123456"])
KEYS = st.tuples(
    st.integers(0, 3), st.sampled_from(["price", "repo"]), st.sampled_from(["KZT", "USD"]), st.integers(0, 2)
)


def test_subjects_with_the_same_keys_share_a_layout_and_numbers_that_always_agree_share_a_cell():
    columns = {
        "code": ["A", "B", "A", "C", "B"],
        "days": [1, 1, 7, 1, 7],
        "low": ["9", "8", "9", "7", "8"],
        "high": ["11", "12", "11", "7", "13"],
    }
    slots, packs = pack(columns, "code", ["days"], ["low", "high"])
    assert slots == [(0, 0, 1, 0, 1), (0, 1, 7, 0, 2), (1, 0, 1, 0, 0)]
    assert packs == [("A", 0, ("9", "11", "11")), ("B", 0, ("8", "12", "13")), ("C", 1, ("7",))]


@pytest.mark.usefixtures("monday")
def test_any_rows_come_back_digit_for_digit():
    run, columns = Run.objects.first(), ", ".join(NAMES[1:])
    ids = [Instrument.objects.create(code=f"P{number}", kind="share").pk for number in range(4)]

    @given(st.dictionaries(KEYS, st.tuples(*[NUMBERS] * 4), min_size=1, max_size=30))
    def check(written):
        rows = [(ids[at], *key, 0, "money", *numbers) for (at, *key), numbers in written.items()]
        with transaction.atomic(), connection.cursor() as cursor:
            BoundPack.insert(dict(zip(NAMES, zip(*rows, strict=True), strict=True)), run.pk, 7)
            cursor.execute(f"SELECT id, instrument_id, {columns} FROM riskparams_bound WHERE revision = 7")
            found = cursor.fetchall()
            transaction.set_rollback(True)
        assert Counter(row[1:] for row in found) == Counter(rows)
        assert len({row[0] for row in found}) == len(rows)

    check()


@pytest.mark.usefixtures("monday")
def test_neither_the_view_nor_its_tables_can_be_changed():
    assert Bound.objects.exists()
    for model in (Bound, BoundPack, BoundSlot):
        with pytest.raises(DatabaseError), transaction.atomic():
            model.objects.update(revision=1)
