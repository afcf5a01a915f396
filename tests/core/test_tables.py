import csv
import io
import json
import re
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest
from django.utils import translation

from committee.members.models import VotingRules
from core.charts import chart
from core.clock import ALMATY
from core.display import show
from core.errors import InvalidInput
from core.i18n import Message, msg
from core.tables import Column, Download, Filter, Table

TABLE = Table(
    "things",
    [Column("name", "Name"), Column("price", "Price", numeric=True), Column("day", "Day")],
    search=["name"],
    filters=[Filter("day", "Day", [("2024-03-01", "March")])],
    per_page=2,
)
ROWS = [
    {"name": "=1+1", "price": Decimal("-10.50"), "day": date(2024, 3, 1)},
    {"name": "<b>Қазына</b>", "price": None, "day": date(2024, 3, 2)},
    {"name": "beta", "price": Decimal("1234.5"), "day": date(2024, 3, 1)},
]


def download(rf, file_format, table=TABLE, rows=ROWS, **query):
    with pytest.raises(Download) as raised:
        table.bind(rf.get("/", {"format": file_format, **query}), rows)
    return raised.value.response.content


def names(rf, **query):
    return [row["name"] for row in json.loads(download(rf, "json", **query))["results"]]


def test_rows_are_searched_filtered_and_sorted_with_missing_values_last(rf):
    assert names(rf, q="қАЗ") == ["<b>Қазына</b>"]
    assert names(rf, day="2024-03-01") == ["=1+1", "beta"]
    assert names(rf, sort="-price") == ["beta", "=1+1", "<b>Қазына</b>"]
    assert names(rf, sort="nonsense") == [row["name"] for row in ROWS]


def test_a_page_shows_text_as_text_and_links_to_the_next(rf):
    page = str(TABLE.bind(rf.get("/", {"market": "fx"}), ROWS))
    assert "&lt;b&gt;Қазына" in page
    assert "beta" not in page
    assert "?market=fx&amp;page=2" in page


@pytest.mark.parametrize(
    ("page", "shown", "has_next"), [("", 2, True), ("2", 1, False), ("9", 1, False), ("x", 2, True)]
)
def test_a_table_that_is_not_counted_still_pages(rf, page, shown, has_next):
    bound = Table("things", TABLE.columns, per_page=2, counted=False).bind(rf.get("/", {"page": page}), ROWS)
    assert (len(bound.page), bound.page.has_next()) == (shown, has_next)


def test_a_table_that_searches_by_a_function_has_a_search_box(rf):
    table = Table("things", TABLE.columns, search=lambda rows, word: rows[:1])
    assert 'type="search"' in str(table.bind(rf.get("/"), ROWS))


def test_a_workbook_has_real_numbers_and_dates_and_no_formula(rf):
    _header, first, *_rest = openpyxl.load_workbook(io.BytesIO(download(rf, "xlsx"))).active.iter_rows()
    assert [(cell.data_type, cell.value) for cell in first[:2]] == [("s", "=1+1"), ("n", -10.5)]
    assert first[2].value.date() == date(2024, 3, 1)


def test_csv_is_the_same_in_every_language_and_guards_text_but_not_numbers(rf):
    with translation.override("ru"):
        rows = list(csv.reader(io.StringIO(download(rf, "csv").decode("utf-8-sig"))))
    assert rows[:2] == [["name", "price", "day"], ["'=1+1", "-10.50", "2024-03-01"]]


@pytest.mark.parametrize("query", [{"format": "pdf"}, {"day": "someday"}])
def test_an_unknown_format_or_choice_is_named(rf, query):
    with pytest.raises(InvalidInput, match=next(iter(query.values()))):
        TABLE.bind(rf.get("/", query), ROWS)


def test_exact_decimals_keep_their_digits_and_sort_as_numbers(rf, db):
    for committee, quorum in (("indices", "9.000000000000000000010"), ("market_risk", "10")):
        VotingRules.objects.create(committee=committee, quorum=Decimal(quorum))
    exported = download(
        rf, "json", Table("rules", [Column("quorum", "Quorum")]), VotingRules.objects.all(), sort="quorum"
    )
    assert [row["quorum"] for row in json.loads(exported)["results"]] == ["9.000000000000000000010", "10"]


@pytest.mark.parametrize(
    ("language", "number", "moment"),
    [
        ("en", "1,234,567.50", "2024-03-01 09:05"),
        ("ru", "1\xa0234\xa0567,50", "01.03.2024 09:05"),
        ("kk", "1\xa0234\xa0567,50", "01.03.2024 09:05"),
    ],
)
def test_pages_show_numbers_and_dates_in_the_readers_formats(language, number, moment):
    with translation.override(language):
        assert show(Decimal("1234567.50")) == number
        assert show(datetime(2024, 3, 1, 9, 5, tzinfo=ALMATY)) == moment


def test_a_stored_message_reads_as_it_did_before_it_was_stored():
    message = msg(
        "%(what)s on %(day)s: %(value)s", what=msg("Split"), day=date(2024, 3, 1), value=Decimal("1E+3")
    )
    assert (
        str(Message.from_json(json.loads(json.dumps(message.to_json()))))
        == str(message)
        == "Split on 2024-03-01: 1000"
    )


def test_a_chart_keeps_a_name_as_text():
    html = chart([{"x": [1], "y": [2], "name": "</script><a href='x'>"}], "Prices")
    figure = json.loads(re.search("<script[^>]*>(.*)</script>", html)[1])
    assert figure["data"][0]["name"] == "&lt;/script&gt;&lt;a href='x'&gt;"


@pytest.mark.parametrize(("language", "day", "may"), [("en", "%Y-%m-%d", "May"), ("ru", "%d.%m.%Y", "Май")])
def test_a_chart_writes_dates_as_the_reader_does(language, day, may):
    with translation.override(language):
        dates = json.loads(re.search("<script[^>]*>(.*)</script>", chart([], "Prices"))[1])["dates"]
    assert (dates["dayMonthYear"], dates["shortMonths"][4]) == (day, may)


def test_a_message_writes_days_and_numbers_in_the_readers_format_but_quotes_input_as_it_was():
    stored = Message(
        "%(day)s %(price)s %(value)s",
        {"day": date(2024, 3, 1), "price": Decimal("12.50"), "value": "2024-03-01"},
    ).to_json()
    with translation.override("kk"):
        assert str(Message.from_json(stored)) == "01.03.2024 12,50 2024-03-01"
