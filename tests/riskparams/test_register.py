from datetime import date, timedelta

import numpy as np
import pytest
from django.db import transaction
from hypothesis import given
from hypothesis import strategies as st

from core import clock
from core.access import SYSTEM
from core.errors import InvalidInput
from riskparams.register.keys import Key
from riskparams.register.queries import history, snapshot
from riskparams.register.services import NewEntry, enter
from tests.register import put

DAY = date(2025, 3, 3)
pytestmark = pytest.mark.django_db


def test_the_narrowest_subject_wins():
    put("margin_step", "stock", 1)
    put("margin_step", "stock", 2, group="BANKS")
    put("margin_step", "stock", 3, instrument="ALFAb1")
    put("margin_step", "stock", 4, instrument="ALFAb1", participant="BROKER")
    put("margin_step", "fx", 9)
    values, groups = snapshot("stock", DAY), {"ALFAb1": "BANKS", "ALFAb2": "BANKS"}
    codes = ["ALFA", "ALFAb2", "ALFAb1"]
    np.testing.assert_array_equal(values.array("margin_step", codes, groups=groups), [0.01, 0.02, 0.03])
    own = values.array("margin_step", codes, groups=groups, participant="BROKER")
    np.testing.assert_array_equal(own, [0.01, 0.02, 0.04])
    assert values.by_instrument("margin_step") == {"ALFAb1": 3}


def test_a_tenor_or_a_currency_falls_back_to_the_value_without_one():
    put("default_addon", "fx", 2)
    put("default_addon", "fx", 3, qualifier="USD")
    put("min_rate_rise", "fx", 5, instrument="USD", tenor=7)
    values = snapshot("fx", DAY)
    assert [values.value("default_addon", qualifier=code) for code in ("USD", "EUR")] == [3, 2]
    assert [values.value("min_rate_rise", instrument="USD", tenor=days) for days in (7, 30)] == [5, None]


def test_a_default_that_is_read_is_noted_unless_the_methodology_fixes_it():
    put("confidence", "fx", 99)
    values = snapshot("fx", DAY)
    assert [values.value(name) for name in ("confidence", "risk_horizon", "max_margin_rate")] == [99, 2, 100]
    assert values.unadopted == {"risk_horizon"}


def test_the_register_answers_as_known_at_an_earlier_moment():
    with clock.travel(clock.at(date(2025, 1, 10))):
        put("confidence", "stock", 99, since=date(2025, 2, 1))
    with clock.travel(clock.at(date(2025, 1, 20))):
        put("confidence", "stock", 95, since=date(2025, 2, 1), decision="MR-2025-002")
    known = [snapshot("stock", DAY, clock.at(date(2025, 1, day))).find("confidence") for day in (5, 15, 25)]
    assert [found and found.value for found in known] == [None, 99, 95]
    assert [entry.value for entry in history(Key("confidence", "stock"))] == ["95", "99"]


@given(
    st.lists(st.tuples(st.integers(0, 6), st.none() | st.integers(0, 3)), min_size=1, max_size=6),
    st.integers(0, 9),
)
def test_the_value_in_force_is_the_last_to_take_effect_of_those_that_cover_the_day(terms, asked):
    key = Key("history_days", "stock")
    entries = [
        NewEntry(
            key,
            str(100 + n),
            DAY + timedelta(start),
            None if length is None else DAY + timedelta(start + length),
        )
        for n, (start, length) in enumerate(terms)
    ]
    covering = [
        (start, 100 + n)
        for n, (start, length) in enumerate(terms)
        if start <= asked and (length is None or asked <= start + length)
    ]
    with transaction.atomic():
        enter(SYSTEM, "MR-2025-001", entries)
        found = snapshot("stock", DAY + timedelta(asked)).find("history_days")
        transaction.set_rollback(True)
    assert (found and found.value) == (max(covering)[1] if covering else None)


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        (Key("confidence", "stock", instrument="ALFA"), "cannot be set at this level: Instrument"),
        (Key("issue_share", "fx"), "not a parameter of the market"),
        (Key("margin_step", "stock", tenor=7), "has no tenor"),
        (Key("margin_step", "stock", group="G", instrument="ALFA"), "both a group and an instrument"),
    ],
)
def test_a_key_that_the_catalogue_does_not_provide_for_is_refused(key, cause):
    with pytest.raises(InvalidInput, match=cause):
        key.check()
