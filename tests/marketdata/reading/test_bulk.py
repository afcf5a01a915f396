"""Reading a column in bulk gives what reading it cell by cell gives."""

import random
from unittest import mock

import pytest

from marketdata.reading import Column, Layout, Type, UnreadableFile, body, shapes
from marketdata.reading.delimited import Delimited
from tests.marketdata.reading.saving import as_csv, read, values

LAYOUT = Layout([Column("name"), *(Column(name, Type.NUMBER, required=False) for name in "xy")])
STYLES = [
    (",", "."),
    (".", ","),
    (" ", ","),
    ("\xa0", ","),
    ("\u202f", "."),
    ("'", "."),
    ("", "."),
    ("", ","),
]
ODD = [
    "",
    "-",
    "1,234",
    "1.234",
    "0,123",
    "12,5",
    "1,23,456",
    "1 23",
    "(1 200)",
    "5%",
    "1,5 млн",
    "1e3",
    "n/a",
]
ODD += ["1 234 567 890 123 456,78", "1" * 40, "-0", "007", 'a"b', "2\n3", "١٢"]


def written(number, group, mark, places=2):
    return f"{number:,.{places}f}".translate({ord(","): group, ord("."): mark})


@pytest.mark.parametrize(("group", "mark"), STYLES[:6])
@pytest.mark.parametrize("delimiter", ",;")
def test_grouped_thousands_are_read_in_bulk_even_if_they_start_far_down(group, mark, delimiter):
    numbers = [*(n / 4 for n in range(1, 300)), *(n * -1234.25 for n in range(1, 2000, 9))]
    rows = [(f"r{at}", written(number, group, mark), at) for at, number in enumerate(numbers)]
    with mock.patch.object(shapes, "floats", wraps=shapes.floats) as bulk:
        table = read(as_csv([LAYOUT.names, *rows], delimiter), LAYOUT)
    assert values(table, "x") == numbers
    assert bulk.call_count == 1


def outcome(data, **options):
    try:
        return values(read(data, LAYOUT, **options), *LAYOUT.names)
    except UnreadableFile as error:
        return str(error)


def test_bulk_and_cell_by_cell_agree_on_values_and_on_faults(monkeypatch):
    chance, files = random.Random(2), []
    for _ in range(120):
        style, places = chance.choice(STYLES), chance.choice([0, 2, 3])
        rows = [
            ["a, b", *(written(10 ** chance.uniform(-1, top), *style, places) for top in (9, 4))]
            for _ in range(chance.choice([1, 4, 205]))
        ]
        for _ in range(chance.choice([0, 1, 2])):
            rows[-1][chance.randrange(3)] = chance.choice(ODD)
        options = chance.choice([{}, {}, {"decimal": "point"}, {"decimal": "comma"}])
        files.append((as_csv([LAYOUT.names, *rows], chance.choice(",;\t")), options))
    fast = [outcome(data, **options) for data, options in files]
    assert sum(isinstance(each, list) for each in fast) > 40
    monkeypatch.setattr(body, "_bulk_columns", lambda *_: frozenset())
    monkeypatch.setattr(Delimited, "_simple_widths", lambda *_: None)
    for (data, options), got in zip(files, fast, strict=True):
        assert got == outcome(data, **options), (data[-200:], options)
