"""What the whole site shows: nothing unpublished to the public, and users' text only as text."""

import csv
import io
import re

import pytest

from committee.disclosures.services import propose_disclosure
from committee.proposals.drafting import comment
from committee.proposals.editing import Override, override
from committee.values.kinds import PARTICIPANT
from committee.values.services import propose_parameters, propose_values
from committee.voting.services import open_vote
from core import clock
from core.models import User
from marketdata.history.models import Price
from public.log.models import LogEntry
from riskparams.daily.models import EndOfDay
from riskparams.daily.services import run_days
from riskparams.register.keys import Key
from tests import small_market
from tests.files import ingest
from tests.routes import crawl, routes, text_of
from tests.small_market import LAST_DAY
from tests.support import approve, pass_proposal, put, seat_committee, vote

MARKUP = "</script><img src=x onerror=alert(1)>"
FORMULA = "=1+1 confidential"
DATA_VERSION = re.compile(r'version(":"|=)\w{16}')  # changes whenever public data may have
MARGIN = Key("min_margin_rate", "stock", instrument="S00000")


@pytest.fixture
def published(staff):
    """A review and a day's figures, with markup or a formula wherever a person can type."""
    with clock.travel(clock.at(LAST_DAY, 19)):
        small_market.load()
        ingest(
            "instruments", f"instrument,kind,currency,name\nS00000,share,KZT,{MARKUP}\nS00001,share,KZT,=1+1"
        )
        ingest("base-rate", "date,value\n2025-01-01,14")
        people = seat_committee()
        User.objects.update(first_name=MARKUP, last_name="confidential")
        proposal = small_market.drafted_review(staff)
        item = proposal.items.get(parameter=MARGIN.parameter, instrument=MARGIN.instrument)
        override(staff, proposal, [Override(item.pk, "25", f"{FORMULA} {MARKUP}")])
        comment(people.chair, proposal, f"{FORMULA} {MARKUP}")
        pass_proposal(proposal)
        for name in ("min_rate_rise", "min_rate_fall"):
            put(name, "stock", 2)
        run_days(staff, LAST_DAY)
        assert EndOfDay.objects.get().published_at
        yield proposal


def is_public(address):
    return not address.startswith(
        ("/work/", "/accounts/", "/language/", "/health/", "/metrics/", "/api/v1/schema")
    )


def public_site(client):
    starts = [route.address for route in routes() if route.rule.read is None and is_public(route.address)]
    starts += [
        f"/log/{entry.index}/{name}" for entry in LogEntry.objects.all() for name in entry.content["tables"]
    ]
    starts += [
        f"{root}/why/{what}/{LAST_DAY}/S00000/"
        for root in ("", "/api/v1/public")
        for what in ("stock", "prices")
    ]
    return {
        address: DATA_VERSION.sub("", text_of(response))
        for address, response in crawl(client, starts, is_public).items()
    }


def test_work_that_is_not_published_changes_nothing_that_the_public_sees(client, staff, published):
    before = public_site(client)
    assert sum("S00000" in text for text in before.values()) > 10
    assert [address for address, text in before.items() if "confidential" in text] == []
    assert "Preliminary rate" in before[f"/why/stock/{LAST_DAY}/S00000/"]
    history = Price.objects.filter(instrument__code="S00000", date__lt=LAST_DAY).order_by("-date")[:2]
    imported = re.compile(
        "|".join(rf"(?<![\d.]){f'{row.price:,.2f}'.replace(',', ',?')}(?!\d)" for row in history)
    )
    assert [address for address, text in before.items() if imported.search(text)] == []

    grounds = {"effective_from": LAST_DAY, "reason": "confidential"}
    _draft, in_vote, approved = (
        propose_parameters(staff, "stock", {MARGIN: rate}, **grounds) for rate in ("31", "32", "33")
    )
    open_vote(staff, in_vote)
    vote(seat_committee().chair, in_vote, "against", "confidential")
    approve(approved)
    pass_proposal(
        propose_values(staff, PARTICIPANT, "stock", {MARGIN._replace(participant="BROKER"): "34"}, **grounds)
    )
    small_market.drafted_review(staff)
    ingest("prices", f"date,instrument,price,quantity\n{LAST_DAY},S00000,777.77,500")
    run_days(staff, LAST_DAY)  # which waits as a correction
    propose_disclosure(staff, "stock", LAST_DAY)

    after = public_site(client)
    assert [address for address in before | after if before.get(address) != after.get(address)] == []


def test_users_text_stays_text_on_every_page_and_in_every_export(client, staff, published):
    client.force_login(staff)
    decision = published.decision
    starts = [
        "/work/",
        published.get_absolute_url(),
        decision.get_absolute_url(),
        "/",
        "/work/instruments/S00000/",
    ]
    responses = crawl(
        client, starts, lambda address: not address.startswith("/language/") and "format=json" not in address
    )
    shown = 0
    for address, response in responses.items():
        text, kind = text_of(response), response.get("Content-Type", "")
        shown += "&lt;img src=x" in text
        if "csv" in kind:
            assert not any(cell.startswith("=") for row in csv.reader(io.StringIO(text)) for cell in row), (
                address
            )
        elif "zip" not in kind:
            assert "<img src=x" not in text, address
            assert "<f>1+1" not in text, address
    assert shown > 10
