"""Decisions reaching the daily figures, and what the public sees of them."""

from decimal import Decimal

import pandas as pd
import pytest
from django.urls import reverse

from committee.values.kinds import DEFAULT_RATE, PARTICIPANT, REPO_RATE, SINGLE
from committee.values.services import propose_values
from core.errors import InvalidInput
from marketdata.history.models import Price
from riskparams.daily.models import EndOfDay
from riskparams.daily.storing import write_rows
from riskparams.register.keys import Key
from tests.api_client import Caller
from tests.history import listed
from tests.register import put
from tests.stock_market import figures, market, monday, run, unadopted_market
from tests.support import pass_proposal
from tests.trading import FRIDAY, MONDAY, TUESDAY, WEDNESDAY, instrument

__all__ = ["market", "monday", "unadopted_market"]
API = "/api/v1/public/daily/"


def propose(actor, kind, name, value, day=TUESDAY, **subject):
    values = {Key(name, "stock", **subject): value}
    return propose_values(actor, kind, "stock", values, effective_from=day, reason="Volatile.")


def test_a_decision_for_today_recalculates_the_day_in_force_and_leaves_past_days(market, staff):
    run(FRIDAY, MONDAY)
    pass_proposal(propose(staff, SINGLE, "min_margin_rate", "12", WEDNESDAY, instrument="ALFA"))
    assert EndOfDay.objects.count() == 2
    pass_proposal(propose(staff, SINGLE, "min_margin_rate", "14", instrument="ALFA"))
    assert [
        (figures("ALFA", day).run.version, figures("ALFA", day).margin_rate) for day in (FRIDAY, MONDAY)
    ] == [
        (1, 10),
        (2, 14),
    ]


def test_the_committee_sets_a_repo_rate_and_a_default_rate(monday, staff, client):
    pass_proposal(propose(staff, REPO_RATE, "repo_rate", "15", instrument="ALFA", tenor=7))
    pass_proposal(propose(staff, DEFAULT_RATE, "default_rate", "11"))
    week = client.get(f"{API}interest-risk/").json()["results"][3]
    assert (week["tenor"], week["rate"]) == (7, "15")
    rates = client.get(f"{API}default-rates/").json()["results"]
    assert [(row["currency"], row["rate"]) for row in rates] == [("KZT", "11"), ("USD", "-2")]
    assert figures("ALFA").default_rate == -5


@pytest.mark.parametrize(
    ("kind", "name", "subject", "message"),
    [
        (REPO_RATE, "repo_rate", {"instrument": "ALFA", "tenor": 5}, "5 is not a key tenor"),
        (REPO_RATE, "repo_rate", {"instrument": "GOV"}, "cannot be set for GOV"),
        (DEFAULT_RATE, "default_rate", {"qualifier": "provider"}, "Only the FX market"),
    ],
)
def test_a_value_that_nothing_would_read_is_refused(market, staff, kind, name, subject, message):
    instrument("GOV", "repo_basket")
    with pytest.raises(InvalidInput, match=message):
        propose(staff, kind, name, "15", **subject)


def test_a_participants_rates_show_on_its_page_and_nowhere_in_public(monday, staff, client):
    pass_proposal(
        propose(staff, PARTICIPANT, "min_margin_rate", "13", instrument="ALFA", participant="BROKER")
    )
    pass_proposal(propose(staff, PARTICIPANT, "default_rate", "17", participant="BROKER"))
    address = reverse("values:participant", args=["BROKER"])
    assert client.get(address).status_code == 302
    assert run(MONDAY).version == 2  # the decisions themselves recalculated nothing
    for public in ("/daily/", API, "/instruments/ALFA/", "/notices/", "/parameters/"):
        assert "BROKER" not in client.get(public).text
    assert figures("ALFA").margin_rate == 10

    client.force_login(staff)
    assert "BROKER" in client.get(reverse("values:participants")).text
    assert client.get(address).context["ready"]  # prepared when the day was published
    put("concentration_limit", "stock", 500, instrument="ALFA", participant="BROKER")
    assert not client.get(address).context["ready"]
    assert client.post(address, follow=True).context["job"].result_url == address
    found = client.get(address).context["figures"].rows
    assert [(row.subject, str(row.figure), row.common, row.own) for row in found] == [
        ("ALFA", "Margin rate", 10, 13),
        ("ALFA", "Lower bound", 900, 870),
        ("ALFA", "Upper bound", 1100, 1130),
        ("ALFA", "Lower bound", 950, 935),
        ("ALFA", "Upper bound", 1050, 1065),
        ("KZT", "Default rate", 12, 17),
    ]
    pass_proposal(propose(staff, PARTICIPANT, "default_rate", "18", participant="BROKER"))
    assert not client.get(address).context["ready"]
    program = Caller(staff)
    on_the_spot = program.rows("participants/BROKER/figures/")
    assert on_the_spot[-1]["own"] == "18"
    assert program.post("participants/BROKER/figures/", 202)["state"] == "done"
    assert client.get(address).context["ready"]
    assert program.rows("participants/BROKER/figures/") == on_the_spot


def test_the_api_gives_the_latest_published_day_or_the_one_asked_for(market, client):
    Price.objects.filter(date=TUESDAY).delete()
    run(FRIDAY, TUESDAY)  # Tuesday lacks its data, and waits
    (row,) = client.get(API).json()["results"]
    wanted = ("date", "applies_on", "instrument", "price", "margin_rate", "corridor_low", "corridor_high")
    assert [row[name] for name in wanted] == [
        "2025-06-16",
        "2025-06-17",
        "ALFA",
        "1000.00",
        "10",
        "950.00",
        "1050.00",
    ]
    assert (
        client.get(API, {"date": "2025-06-13", "market": "stock"}).json()["results"][0]["date"]
        == "2025-06-13"
    )
    for query in ({"date": "2025-06-17"}, {"market": "fx"}, {"instrument": "NONE"}):
        assert client.get(API, query).json()["results"] == []
    assert (
        client.get(API, {"date": "soon"}).status_code == client.get(API, {"market": "x"}).status_code == 400
    )
    assert client.get("/daily/", {"date": "2025-06-17"}).context["run"].as_of == MONDAY


def test_a_later_revision_replaces_the_mornings_bound_on_pages_in_files_and_in_the_api(monday, client):
    shifted = {
        "instrument": "ALFA",
        "kind": "price",
        "currency": "KZT",
        "low": 950,
        "high": 1075,
        "places": 2,
    }
    write_rows(figures("ALFA").run, {"bounds": pd.DataFrame([shifted])}, revision=1)
    assert figures("ALFA").corridor_high == Decimal("1075.00")
    assert client.get(API).json()["results"][0]["corridor_high"] == "1075.00"
    bounds = client.get(f"{API}bounds/", {"kind": "price"}).json()["results"]
    assert [(row["days"], row["revision"]) for row in bounds] == [(0, 1), (1, 0), (2, 0)]
    assert "1075.00" in client.get("/daily/", {"format": "csv"}).getvalue().decode()
    assert "shifted" in client.get("/daily/", {"table": "price-corridors"}).text


def test_an_instrument_with_nothing_published_has_no_public_page(unadopted_market, client):
    listed("BETA")
    run(MONDAY)
    assert client.get("/instruments/ALFA/").status_code == 404
    assert "Nothing has been published yet." in client.get("/daily/").text
