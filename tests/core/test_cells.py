import re

import pytest
from django.utils import translation
from django.utils.safestring import mark_safe

from core.cells import lay_out


def paddings(*texts):
    _css, cells = lay_out([mark_safe(text) for text in texts], "num")
    return ["".join(re.findall('data-pad="(.*?)"', cell)) for cell in cells]


def test_numbers_are_padded_to_line_up_on_the_readers_decimal_mark():
    assert paddings("1,522", '<a href="/1.0/">521.8</a>', "-4.043", "—") == [".000", "00", "", ""]
    with translation.override("ru"):
        assert paddings("1\N{NO-BREAK SPACE}522", "521,8") == [",0", ""]


def test_a_column_of_whole_numbers_or_of_mixed_units_is_not_padded():
    assert paddings("1", "1,000") == paddings("12.5%", "500") == ["", ""]


@pytest.mark.parametrize("text", ["MR-2026-012", "2026-03-01", "2026-03-01 18:35"])
def test_a_code_or_a_day_stays_on_one_line(text):
    assert lay_out([text, "Add-on to default rates"], "")[1] == [
        f'<td class="nowrap">{text}</td>',
        "<td>Add-on to default rates</td>",
    ]


def test_a_phone_leaves_out_a_column_with_nothing_in_it():
    assert lay_out(["", "—"], "")[0] == "minor"
    assert lay_out(["", "0"], "num")[0] == "num"
