from datetime import date, time
from decimal import Decimal

import pytest
from django.core.management import call_command

from core import clock
from core.access import SYSTEM
from core.errors import InvalidInput
from core.i18n import Message
from marketdata.history.models import Price
from marketdata.importing import files
from marketdata.importing.declaring import import_kind
from marketdata.importing.services import import_bytes
from marketdata.instruments.models import Instrument
from marketdata.instruments.queries import risk_classes
from marketdata.instruments.rules import is_isin
from marketdata.reading import ReadOptions, UnreadableFile
from marketdata.reference.queries import value_on
from marketdata.trading import queries as trading
from tests.files import as_file, ingest
from tests.marketdata.standing import t_plus_on

pytestmark = pytest.mark.usefixtures("market")
DAY = date(2024, 4, 5)  # a Friday


def warnings_of(entry):
    return " ".join(str(Message.from_json(each)) for each in entry.report["warnings"])


@pytest.mark.parametrize(
    "kind",
    [
        "instruments",
        "issuers",
        "t-plus",
        "calendar",
        "prices",
        "splits",
        "deals",
        "orders",
        "repo-deals",
        "external-quotes",
        "placements",
        "reference",
        "official-rates",
        "base-rate",
        "tonia",
        "sofr",
        "tci",
        "inflation",
        "note-yields",
        "mci",
    ],
)
def test_a_template_imports_and_its_other_format_then_changes_nothing(kind):
    csv, xlsx = (files.template(import_kind(kind), each) for each in ("csv", "xlsx"))
    assert import_bytes(SYSTEM, kind, "template.csv", csv).state == "done"
    assert import_bytes(SYSTEM, kind, "template.xlsx", xlsx).state == "nothing_new"


def test_fx_codes_imply_their_underlying_in_any_order_of_rows():
    ingest(
        "instruments",
        """
        instrument,kind,currency,closes_at
        EURUSD_TOM,fx_spot,USD,15:30
        EURUSD,cross_pair,USD,
        EUR,валюта,EUR,
        """,
    )
    spot = Instrument.objects.get(code="EURUSD_TOM")
    assert (spot.underlying.code, spot.underlying.underlying.code) == ("EURUSD", "EUR")
    assert (spot.closes_at, spot.underlying.underlying.currency) == (time(15, 30), "KZT")


def test_a_changed_t_plus_answer_holds_from_today_and_leaves_the_past_alone():
    entry = ingest("instruments", "instrument,kind,currency,t_plus\nALFA,share,KZT,no\nBETA,share,USD,no")
    assert (entry.new, entry.changed, entry.unchanged) == (0, 1, 1)
    assert (t_plus_on(DAY), t_plus_on(clock.today())) == ({"ALFA", "ALFAb1"}, {"ALFAb1"})
    assert Instrument.objects.get(code="ALFA").isin == "KZ1C00000017"


def test_a_security_with_no_t_plus_answer_is_pointed_out():
    assert "1 (GAMA)" in warnings_of(ingest("instruments", "instrument,kind,currency\nGAMA,share,KZT"))


def test_an_issuers_risk_class_has_a_history():
    ingest("issuers", "issuer,risk_class,effective_from\nI,1,\nI,2,2024-04-05")
    ingest("issuers", "issuer,risk_class\nI,3")
    days = (date(2024, 4, 4), DAY, clock.today())
    assert [risk_classes(day)["I"] for day in days] == ["1", "2", "3"]


def test_the_check_digit_of_an_isin_is_that_of_iso_6166():
    assert is_isin("US0378331005")
    assert not is_isin("US0378331006")


def test_prices_find_an_instrument_by_isin_and_warn_of_weekends_and_of_a_jump_from_the_stored_price():
    ingest("prices", "date,instrument,price\n2024-04-04,ALFA,100")
    entry = ingest(
        "prices", "date,instrument,price,venue\n2024-04-06,KZ1C00000017,10,\n2024-04-07,alfa,1,lse"
    )
    assert "1 (2024-04-06)" in warnings_of(entry)
    assert "1 (ALFA 2024-04-06: 100 → 10)" in warnings_of(entry)
    assert set(Price.objects.values_list("instrument__code", "venue")) == {("ALFA", "KASE"), ("ALFA", "LSE")}


def test_a_recorded_split_explains_a_jump():
    ingest("splits", "instrument,date,ratio\nALFA,2024-04-05,10")
    assert not warnings_of(ingest("prices", "date,code,price\n2024-04-04,ALFA,100\n2024-04-05,ALFA,10"))


def test_deals_take_their_defaults_from_the_instrument_and_their_day_from_almatys_clock():
    text = """
        time,instrument,price,quantity
        2024-04-04T20:00:00Z,USDKZT_TOM,450.1,1000
        2024-04-05 11:00:00,USDKZT_0_001,-0.5,2000
        2024-04-05 12:00:00,BETA,3,7
        2024-04-05 12:00:00,BETA,3,7
    """
    ingest("deals", text)
    deals = trading.deals(DAY).fillna(0)
    assert deals[["number", "mode", "currency", "amount"]].values.tolist() == [
        ["010000-1", "open", "KZT", 450100],
        ["110000-1", "swap", "KZT", 0],
        ["120000-1", "open", "USD", 21],
        ["120000-2", "open", "USD", 21],
    ]
    assert deals["settles_on"].dt.day.tolist() == [8, 5, 5, 5]
    assert ingest("deals", text).unchanged == 4


def test_a_deal_is_not_doubled_unnoticed_by_the_way_that_its_number_is_written():
    def deal(number):
        return ingest("deals", f"number;time;code;price;quantity\n{number};2024-04-05 11:00;ALFA;5;1")

    assert [deal(number).new for number in ("100200", "100 200", "100,200", "100200.0")] == [1, 0, 0, 0]
    assert "would count twice: ALFA 2024-04-05" in warnings_of(deal(""))


@pytest.mark.parametrize(
    ("kind", "text", "says"),
    [
        ("instruments", "code,kind,currency\nA B,share,KZT", "no spaces"),
        ("instruments", "code,kind,currency\nalfa,share,KZT", "differs from ALFA"),
        ("instruments", "code,kind,currency\nA,share,tenge", "three Latin letters"),
        ("instruments", "code,kind,currency\nF,future,KZT", "needs an underlying"),
        ("instruments", "code,kind,currency\nUSD,share,KZT", "kind cannot change"),
        ("instruments", "code,kind,currency,lot\nA,share,KZT,9999999999", "too large"),
        ("prices", "date,code,price,venue\n2024-04-05,ALFA,1,\n2024-04-05,KZ1C00000017,2,", "An earlier row"),
        ("prices", f"date,code,price,venue\n2024-04-05,ALFA,1,{'V' * 21}", "longer than 20"),
        ("splits", "code,date,ratio\nUSD,2024-04-05,2", "only for instruments of these kinds"),
        ("deals", "time,code,price,quantity\n2024-04-05 11:00,ALFAb1,99,1", "A bond needs the amount"),
        ("deals", "time,code,price,quantity\n2024-04-05 11:00,ALFA,0,1", "above zero"),
        (
            "orders",
            "date,placed,removed,code,side,price,quantity\n2024-04-05,11:00,10:00,ALFA,buy,1,1",
            "removed before",
        ),
        ("repo-deals", "time,code,closes_on,rate,amount\n2024-04-05 11:00,ALFA,2024-04-05,9,1", "must close"),
        ("external-quotes", "date,code,bid,ask\n2024-04-05,ALFA,2,1", "above the ask"),
        ("placements", "date,code,amount\n2024-04-05,ALFAb1,1", "a price or a yield"),
        ("reference", "date,series,value\n2024-04-05,overnight,1", "needs a currency"),
        ("reference", "date,series,value,currency\n2024-04-05,SOFR,1,KZT", "not the currency"),
        ("reference", "date,series,value\n2024-04-05,libor,1", "must be one of"),
    ],
)
def test_a_row_that_cannot_be_true_is_refused_with_its_cause(kind, text, says):
    with pytest.raises(UnreadableFile, match=says):
        ingest(kind, text)


def test_an_official_rate_is_stored_for_one_unit():
    ingest("official_rates", "date,currency,rate,units\n2024-04-05,uzs,3.53,100")
    assert value_on("official_rate", DAY, "UZS").value == Decimal("0.0353")


@pytest.mark.parametrize(
    ("kind", "name", "series", "currency", "day", "value"),
    [
        ("tonia", "kase_tonia.xls", "overnight", "KZT", date(2010, 7, 15), "0.18"),
        ("reference", "kase_tonia.xls", "overnight", "KZT", date(2010, 7, 15), "0.18"),
        ("sofr", "sofr.csv", "overnight", "USD", date(2021, 6, 23), "0.05"),
        ("reference", "sofr.csv", "overnight", "USD", date(2021, 6, 23), "0.05"),
        ("base-rate", "nbk_base_rate.csv", "base_rate", "KZT", date(2008, 8, 1), "10.5"),
        ("official-rates", "nbk_usd_kzt.csv", "official_rate", "USD", date(2015, 8, 21), "255.26"),
        ("official-rates", "nbk_rates_all.xml", "official_rate", "GBP", date(2016, 4, 18), "473.99"),
        ("reference", "nbk_rates_all.xml", "official_rate", "GBP", date(2016, 4, 18), "473.99"),
    ],
)
def test_a_published_series_imports_as_downloaded(real_data, kind, name, series, currency, day, value):
    import_bytes(SYSTEM, kind, name, (real_data / name).read_bytes())
    assert value_on(series, day, currency).value == Decimal(value)


@pytest.mark.parametrize(
    ("name", "day", "price", "quantity"),
    [
        ("nbk_usd_kzt.csv", date(2015, 8, 21), 255.26, None),
        ("investing_usd_kzt.csv", date(2019, 8, 28), 387.675, None),
        ("investing_ru_sber.csv", date(2023, 9, 22), 251.99, 40_710_000),
        ("finam_sber.csv", date(2015, 1, 5), 56.37, 63_125_270),
    ],
)
def test_a_price_history_imports_as_downloaded(real_data, name, day, price, quantity):
    import_bytes(SYSTEM, "prices", name, (real_data / name).read_bytes(), ReadOptions(instrument="USD"))
    assert Price.objects.values_list("price", "quantity").get(date=day) == (price, quantity)


def test_ingest_reports_a_dry_run_and_writes_only_without_the_flag(tmp_path, capsys):
    path = tmp_path / "prices.csv"
    path.write_bytes(as_file("Дата;Цена\n05.04.2024;1 250,5"))
    call_command("ingest", "prices", path, "--instrument", "ALFA", "--dry-run")
    assert "1 new, 0 changed, 0 unchanged." in capsys.readouterr().out
    assert not Price.objects.exists()
    call_command("ingest", "prices", path, "--instrument", "ALFA")
    assert Price.objects.get().price == 1250.5
    with pytest.raises(InvalidInput, match=r"The kinds are: .*prices"):
        call_command("ingest", "prises", path)
