"""The stored form of inputs and results."""

from datetime import UTC, date, datetime, time
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from audit.runs import bundles
from audit.runs.comparison import Difference, differences
from core.i18n import msg


def round_trip(value):
    packed = bundles.pack(bundles.encode({"value": value}))
    return bundles.decode(bundles.unpack(packed.compressed))["value"]


def test_the_format_is_the_documented_one():
    header = (
        b'{"day":{"$":"date","text":"2024-03-01"},"prices":{"$":"array","dtype":"<f8","shape":[1],"offset":0}}'
    ).ljust(104)
    one_and_a_half = bytes.fromhex("000000000000f83f")
    expected = b"KASERISK-BUNDLE1" + (104).to_bytes(8, "little") + header + one_and_a_half + bytes(8)
    assert bundles.encode({"day": date(2024, 3, 1), "prices": np.array([1.5])}) == expected


plain_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text() | st.floats(allow_nan=False) | st.dates()
    | st.decimals(allow_nan=False) | st.times() | st.datetimes(timezones=st.just(UTC)),
    lambda inner: st.lists(inner) | st.tuples(inner, inner)
    | st.dictionaries(st.sampled_from(["$", "a", "б"]) | st.integers(), inner),
    max_leaves=8,
)  # fmt: skip


@given(plain_values)
def test_plain_values_read_back_the_same(value):
    assert round_trip(value) == value


@given(
    arrays.arrays(
        st.sampled_from(["f8", ">f8", "i4", "?", "M8[D]", "U3"]).map(np.dtype),
        arrays.array_shapes(min_dims=0, min_side=0),
    )
)
def test_arrays_read_back_the_same_and_writable(array):
    back = round_trip(array.T)
    np.testing.assert_array_equal(back, array.T)
    assert back.shape == array.T.shape
    assert back.flags.writeable


FRAME = pd.DataFrame(
    {
        "code": ["ALFA", None, "ӘЛФА"],
        "price": [1.5, np.nan, np.inf],
        "date": pd.to_datetime(["2024-03-01", None, "2024-03-04"]),
        "at": pd.to_datetime(["2024-03-01 10:00", None, "2024-03-04 11:30"]).tz_localize("Asia/Almaty"),
        "day": [date(2024, 3, 1), None, date(2024, 3, 1)],
        "mixed": [Decimal("1.0"), Decimal("1"), [msg("No price for %(code)s.", code="ALFA"), time(11)]],
        "text": pd.Series(["a", None, "b"], dtype=object),
        "lots": pd.array([1, None, 3], dtype="Int64"),
        "side": pd.Categorical(["buy", None, "sell"], ordered=True),
    }
)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.iloc[:0],
        FRAME.iloc[[2, 0]],
        FRAME.set_index("code"),
        FRAME.set_index(["code", "date"]),
        FRAME[[]],
    ],
)
def test_frames_keep_their_types_and_their_name(frame):
    back = round_trip(frame)
    pd.testing.assert_frame_equal(back, frame)
    assert bundles.encode({"value": back}) == bundles.encode({"value": frame})
    assert not list(differences(back, frame))


def test_a_series_keeps_its_index():
    series = FRAME.set_index("code")["price"]
    pd.testing.assert_series_equal(round_trip(series), series)


def test_memory_layout_does_not_change_the_name():
    array = np.arange(6.0).reshape(2, 3)
    assert bundles.encode({"a": array}) == bundles.encode({"a": np.asfortranarray(array)})


def test_an_object_that_is_not_data_is_refused():
    with pytest.raises(TypeError, match="cannot hold a function"):
        bundles.encode({"code": round_trip})


def test_a_comparison_forgives_float_noise_and_names_anything_larger():
    moment = datetime(2024, 3, 1, tzinfo=UTC)
    stored = {"rows": pd.DataFrame({"rate": [0.3, 0.1, 0.2]}), "at": moment, "gone": 1}
    replayed = {"rows": pd.DataFrame({"rate": [0.1 + 0.2, 0.11, 0.21]}), "at": moment}
    assert list(differences(stored, replayed)) == [
        Difference("rows.rate[1]", "0.1", "0.11", 2),
        Difference("gone", "1", "None"),
    ]
