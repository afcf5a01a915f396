"""Any table, written in any supported way, reads back the same."""

import csv
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from core.clock import ALMATY
from marketdata.reading import Column, Layout, Type, UnreadableFile
from tests.marketdata.reading.saving import as_csv, as_xls, as_xlsx, read, values

LAYOUT = Layout(
    [
        Column("date", Type.DATE),
        Column("instrument", Type.CODE),
        Column("price", Type.NUMBER),
        Column("coupon", Type.DECIMAL, required=False),
        Column("quantity", Type.INTEGER, required=False),
        Column("name", required=False),
        Column("t_plus", Type.YES_NO, required=False),
        Column("time", Type.DATETIME, required=False),
    ]
)
HEADERS = [
    LAYOUT.names,
    ["<DATE>", "<TICKER>", "<CLOSE>", "Coupon, %", "<VOL>", "NAME", "T+", "Timestamp"],
    ["Дата", "Тикер", "Закрытие", "Ставка купона", "Объём", "Наименование", "Режим Т+", "Время"],
    ["КҮНІ", "Құрал", "Баға", "Купон", "Саны", "Атауы", "Т+", "Уақыты"],
]
DATE_FORMATS = ["%Y-%m-%d", "%d.%m.%Y", "%d.%m.%y", "%Y%m%d", "%b %d, %Y", "%d/%m/%Y", "%m/%d/%Y"]
MARKS = [(".", ""), (".", ","), (".", " "), (",", ""), (",", " "), (",", "\xa0"), (",", ".")]

amounts = st.integers(0, 4).flatmap(
    lambda places: st.integers(-(10**10), 10**10).map(lambda digits: Decimal(digits).scaleb(-places))
)
rows = st.tuples(
    st.dates(date(1990, 1, 1), date(2060, 1, 1)),
    st.from_regex(r"X[A-Z]{3}(b[0-9])?", fullmatch=True),
    amounts,
    st.none() | amounts,
    st.none() | st.integers(0, 10**9),
    st.none() | st.text('әғқңөұүһі яЁ,;"|\t1-', max_size=8).map(lambda text: f"Банк{text}ы"),
    st.none() | st.booleans(),
    st.none()
    | st.datetimes(datetime(2025, 1, 1), datetime(2030, 1, 1)).map(lambda at: at.replace(microsecond=0)),  # noqa: DTZ001
)


def spell(value, date_format, marks, nothing):
    if value is None:
        return nothing
    if isinstance(value, bool):
        return "да" if value else "no"
    if isinstance(value, date):
        return value.strftime(date_format + " %H:%M:%S" * isinstance(value, datetime))
    if isinstance(value, Decimal | int):
        return f"{Decimal(value):,f}".translate(str.maketrans({".": marks[0], ",": marks[1]}))
    return value


def native(value):
    return float(value) if isinstance(value, Decimal) else "" if value is None else value


@st.composite
def saved(draw, table):
    """The table as a file, and the options that say how it was written."""
    date_format, marks = draw(st.sampled_from(DATE_FORMATS)), draw(st.sampled_from(MARKS))
    container = draw(st.sampled_from([as_csv, as_csv, as_csv, as_xlsx, as_xls]))
    nothing, typed = draw(st.sampled_from(["", "-", "—"])), container is not as_csv and draw(st.booleans())
    lines = [[*draw(st.sampled_from(HEADERS)), "Remark"]]
    for row in table:
        lines.append(
            [native(cell) if typed else spell(cell, date_format, marks, nothing) for cell in (*row, "x")]
        )
        lines.extend([[""] * 9] * draw(st.integers(0, 1)))
    if draw(st.booleans()):
        lines.append(["Итого", "", "1", *[""] * 6])
    order = draw(st.permutations(range(9)))
    if lines[-1][0] == "Итого":
        order = [0, *(at for at in order if at)]
    lines = [
        *draw(st.sampled_from([[], [["Отчёт о торгах"], []]])),
        *([line[at] for at in order] for line in lines),
    ]
    options = {
        "decimal": "point" if marks[0] == "." else "comma",
        "date_order": "mdy" if date_format[1] == "m" else "dmy",
    }
    if container is not as_csv:
        return container(lines), options
    data = as_csv(
        lines,
        delimiter=draw(st.sampled_from(",;\t")),
        encoding=draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "kz1048"])),
        line_end=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    )
    return data, options


@settings(max_examples=80)
@given(st.lists(rows, min_size=1, max_size=5), st.data())
def test_any_table_written_in_any_way_reads_back_the_same_or_names_the_option_that_settles_it(table, data):
    file, options = data.draw(saved(table))
    expected = [
        (*row[:2], float(row[2]), *row[3:7], row[7] and row[7].replace(tzinfo=ALMATY)) for row in table
    ]
    assert values(read(file, LAYOUT, **options), *LAYOUT.names) == expected
    try:
        unaided = values(read(file, LAYOUT), *LAYOUT.names)
    except UnreadableFile as error:
        asked = {problem.option for problem in error.problems}
    else:
        asked = set()
        # With nothing to show otherwise, the point in 1.234 is decimal.
        assert unaided == expected or (
            options["decimal"] == "comma"
            and not any(
                isinstance(cell, Decimal) and cell.as_tuple().exponent for row in table for cell in row
            )
        )
    assert asked <= options.keys()


@settings(max_examples=60)
@given(st.sampled_from([as_csv, as_xlsx, as_xls]), st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(save, data):
    file = bytearray(
        save([("date", "price", "name"), ("01.03.2024", "1,5", 'a "b"'), ("04.03.2024", 2, "Алма")])
    )
    for _ in range(3):
        file[data.draw(st.integers(0, len(file) - 1))] = data.draw(st.sampled_from(b'\0\xff",;\n\r9 '))
    with suppress(UnreadableFile):
        assert len(read(bytes(file))) <= 2
