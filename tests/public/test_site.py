import csv
import io
import json
import re
from datetime import timedelta
from xml.etree import ElementTree

import openpyxl
import pytest

from committee.proposals.editing import amend
from committee.values.kinds import PARTICIPANT
from committee.values.services import propose_parameters, propose_values
from core import clock
from public.site.publications import PUBLICATIONS
from riskparams.daily.services import run_days
from riskparams.register.keys import Key
from tests import small_market
from tests.files import ingest
from tests.guarded_market import publish_held
from tests.routes import text_of
from tests.small_market import LAST_DAY
from tests.support import adopt, approve, pass_proposal, put

EVE = LAST_DAY - timedelta(days=1)
MARGIN = Key("min_margin_rate", "stock", instrument="S00000")
ATOM = "{http://www.w3.org/2005/Atom}"


@pytest.fixture
def published(staff):
    """Two days of three shares; a decision raises one's minimum from 20 to 25 for the second."""
    with clock.travel(clock.at(EVE, 19)):
        small_market.load()
        ingest("instruments", "instrument,kind,currency,isin\nS00000,share,KZT,US0378331005")
        ingest("base-rate", "date,value\n2025-01-01,14")
        adopt("stock", min_rate_rise=2, min_rate_fall=2)
        for code in small_market.codes(3):
            for name, value in (
                ("min_margin_rate", 20),
                ("min_concentration_rate", 40),
                ("concentration_limit", 9),
            ):
                put(name, "stock", value, instrument=code)
        run_days(staff, EVE)
    with clock.travel(clock.at(LAST_DAY, 19)):
        monday = LAST_DAY + timedelta(days=3)
        proposal = propose_parameters(
            staff, "stock", {MARGIN: "25"}, effective_from=monday, reason="confidential"
        )
        seen = proposal.latest_revision().hash
        amend(staff, proposal, title="confidential", summary="confidential", effective_from=monday, seen=seen)
        notice = pass_proposal(proposal)
        run_days(staff, LAST_DAY)
        yield notice


def test_an_empty_site_opens_and_offers_no_day(client, db):
    for address in (
        "/",
        "/search/?q=A",
        "/downloads/",
        "/feed.atom",
        "/downloads/latest/stock-parameters.csv",
    ):
        assert client.get(address).status_code == 200
    assert client.get("/downloads/latest/stock-figures.csv").status_code == 404
    assert "stock-figures.xlsx" not in client.get("/downloads/").text


def test_the_front_page_leads_to_the_latest_or_any_past_day_and_to_an_instrument(client, published):
    assert published.get_absolute_url() in client.get("/").text
    assert f"table=figures&amp;date={EVE}" in client.get("/", {"date": EVE}).text
    for word in ("s00000", " US0378331005 "):
        assert client.get("/search/", {"q": word}).url == "/instruments/S00000/"
    assert re.findall(r'href="/instruments/(\w+)/', client.get("/search/?q=S0").text) == small_market.codes(3)

    page = client.get("/instruments/S00000/").text
    charts = [json.loads(each)["data"] for each in re.findall(r'application/json">(.*?)</script>', page)]
    (margin,) = [
        line for lines in charts for line in lines if "2000-01-01" in line["x"] and line["y"][0] == 20
    ]
    assert (margin["x"], margin["y"]) == (["2000-01-01", "2025-06-16"], [20, 25])
    rows = client.get("/instruments/S00000/", {"parameters-format": "json"}).json()["results"]
    assert {row["parameter"]: row["value"] for row in rows}["min_margin_rate"] == "20"


def test_a_download_gives_its_own_day_in_each_format_and_never_another(client, published):
    def rate(when):
        rows = client.get(f"/downloads/{when}/stock-figures.json").json()["results"]
        return rows[0]["date"], rows[0]["instrument"], float(rows[0]["margin_rate"])

    assert rate(EVE) == (str(EVE), "S00000", 20)
    assert rate("latest") == rate(LAST_DAY) == (str(LAST_DAY), "S00000", 25)
    sheet = openpyxl.load_workbook(
        io.BytesIO(client.get("/downloads/latest/stock-figures.xlsx").content)
    ).active
    file = client.get("/downloads/latest/stock-figures.csv?q=none", headers={"Accept-Language": "ru"})
    for header, first, *_rest in (sheet.values, csv.reader(io.StringIO(file.content.decode("utf-8-sig")))):
        assert float(first[header.index("margin_rate")]) == 25
    assert f"stock-figures-{LAST_DAY}.csv" in file["Content-Disposition"]
    missing = ("2025-06-14/stock-figures.csv", f"{EVE}/notices.csv", "latest/votes.csv", "latest/notices.pdf")
    assert {client.get(f"/downloads/{name}").status_code for name in missing} == {404}
    assert "2025-13-45" in client.get("/downloads/2025-13-45/stock-figures.csv").text
    for day in ("", EVE):
        listed = re.findall(r'href="(/downloads/[^"]+csv)"', client.get("/downloads/", {"date": day}).text)
        assert len(listed) >= 15
        assert {client.get(address)["Content-Type"] for address in listed} == {"text/csv; charset=utf-8"}


def test_the_feed_has_an_entry_for_each_notice_and_each_version_of_a_day(client, staff, published):
    def entries():
        found = ElementTree.fromstring(client.get("/feed.atom").content).iter(f"{ATOM}entry")
        return {each.findtext(f"{ATOM}id"): each.find(f"{ATOM}link").get("href") for each in found}

    before = entries()
    assert list(before) == [
        f"urn:kaserisk:daily:stock:{LAST_DAY}:1",
        f"urn:kaserisk:notice:{published.decision.number}",
        f"urn:kaserisk:daily:stock:{EVE}:1",
    ]
    assert {client.get(link).status_code for link in before.values()} == {200}
    ingest("prices", f"date,instrument,price,quantity\n{LAST_DAY},S00000,1001,500")
    run_days(staff, LAST_DAY)
    publish_held()
    assert set(entries()) - set(before) == {f"urn:kaserisk:daily:stock:{LAST_DAY}:2"}


def test_nothing_unpublished_or_private_reaches_the_front_the_search_a_download_or_the_feed(
    client, staff, published
):
    addresses = [
        *("/", "/feed.atom", "/downloads/", "/search/", "/search/?q=HIDDEN", "/search/?format=csv"),
        *("/instruments/HIDDEN/", "/instruments/S00000/", "/instruments/S00000/?history-format=csv"),
        *(f"/downloads/{when}/{name}.csv" for name in PUBLICATIONS for when in ("latest", "2025-06-16")),
    ]
    before = {address: text_of(client.get(address)) for address in addresses}
    assert not any("confidential" in text for text in before.values())

    ingest("instruments", "instrument,kind,currency\nHIDDEN,share,KZT")
    grounds, hidden = (
        {"effective_from": LAST_DAY, "reason": "confidential"},
        MARGIN._replace(instrument="HIDDEN"),
    )
    approve(propose_parameters(staff, "stock", {MARGIN: "31", hidden: "31"}, **grounds))
    own = {key._replace(participant="BROKER"): "34" for key in (MARGIN, hidden)}
    pass_proposal(propose_values(staff, PARTICIPANT, "stock", own, **grounds))
    ingest(
        "prices",
        "date,instrument,price,quantity\n"
        + "\n".join(f"{LAST_DAY},{code},777,5" for code in ("S00000", "HIDDEN")),
    )
    run_days(staff, LAST_DAY)

    assert [address for address in addresses if text_of(client.get(address)) != before[address]] == []
