from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from committee.members.models import Seat
from committee.proposals.drafting import comment
from committee.proposals.models import Proposal
from committee.voting.services import open_vote
from core import clock
from marketdata.instruments.models import Instrument
from tests.committee.limits import change, item, limits
from tests.support import pass_proposal, put, vote

API = "/api/v1/public/parameters/"


def text(response):
    assert response.status_code == 200
    return response.content.decode()


@pytest.fixture
def notice(staff, people):
    put("min_margin_rate", "stock", 7, instrument="ALFA")
    proposal = limits(staff)
    change(staff, proposal, 20, last_day=clock.today() + timedelta(10))
    comment(staff, proposal, "A confidential remark")
    return pass_proposal(proposal)


def test_the_api_gives_the_value_in_force_on_any_day(client, notice):
    def margin(days):
        query = {
            "date": clock.today() + timedelta(days),
            "market": "stock",
            "instrument": "ALFA",
            "parameter": "min_margin_rate",
        }
        (row,) = client.get(API, query).json()["results"]
        return row

    assert [margin(days)["value"] for days in (-1, 0, 11)] == ["7", "20", "10"]
    assert (
        margin(0).items()
        >= {
            "parameter": "min_margin_rate",
            "market": "stock",
            "instrument": "ALFA",
            "effective_from": str(clock.today()),
            "decision": notice.decision.number,
        }.items()
    )
    assert client.get(API, {"market": "fx"}).json()["results"] == []
    assert client.get(API, {"page_size": 2}).json()["next"]


@pytest.mark.parametrize("query", [{"date": "yesterday"}, {"market": "bonds"}])
@pytest.mark.parametrize("address", [API, "/parameters/"])
def test_a_bad_query_is_named(client, db, address, query):
    response = client.get(address, query)
    assert response.status_code == 400
    assert next(iter(query.values())) in response.content.decode()


def test_a_notice_has_old_and_new_values_and_the_head_hash(client, notice):
    assert notice.head_hash in text(client.get(notice.get_absolute_url()))
    rows = client.get(notice.get_absolute_url(), {"format": "json", "q": "ALFA min_margin_rate"}).json()[
        "results"
    ]
    assert [(row["old_value"], row["new_value"], row["after_override"]) for row in rows] == [
        ("7", "10", True),
        ("7", "20", False),
    ]


def test_nothing_unpublished_or_private_reaches_the_public(client, staff, notice):
    put("min_margin_rate", "stock", 77, instrument="ALFA", participant="BROKER")
    limits(staff, DRAFTED=(55, 87, 1))
    history = "/parameters/history/?parameter=min_margin_rate&instrument=ALFA&participant=BROKER&"
    for address in ("/parameters/?", history, "/notices/?", f"{notice.get_absolute_url()}?"):
        for page in (text(client.get(address + ending)) for ending in ("", "format=csv", "format=json")):
            for secret in ("Thin order book", "confidential", "DRAFTED", ">77%", ",77,", '"77"', "member-1"):
                assert secret not in page
    assert "77" not in [row["value"] for row in client.get(API).json()["results"]]


def test_decisions_are_found_by_instrument_or_by_a_word_of_a_reason(staff, staff_client, notice):
    other = pass_proposal(limits(staff, GAMA=(5, 8, 1)))

    def found(words):
        return [
            row["number"]
            for row in staff_client.get("/work/decisions/", {"q": words, "format": "json"}).json()["results"]
        ]

    assert found("gama") == [other.decision.number]
    assert found("order BOOK") == [notice.decision.number]
    assert found("nothing") == []


def test_every_page_of_a_proposal_opens_for_the_auditor_with_nothing_to_press(
    client, auditor, staff, people, notice
):
    live = limits(staff)
    open_vote(staff, live)
    vote(people.chair, live, "against", "<b>Too low</b>")
    change(staff, live, 12)
    client.force_login(auditor)
    pages = [
        "/work/",
        "/work/proposals/",
        "/work/members/",
        "/work/register/",
        "/work/register/catalogue/",
        notice.decision.get_absolute_url(),
        item(live).history_url(),
    ]
    for proposal in (live, notice.proposal):
        pages += [
            proposal.get_absolute_url(),
            item(proposal).get_absolute_url(),
            proposal.latest_revision().get_absolute_url(),
        ]
    for address in pages:
        main = text(client.get(address)).partition("<main")[2]
        assert 'method="post"' not in main
        assert "<b>Too low" not in main


def test_a_filtered_selection_is_previewed_and_then_overridden(staff, staff_client):
    proposal = limits(staff)
    address = reverse("proposals:bulk", args=[proposal.pk]) + "?parameter=min_margin_rate"
    form = {
        "operation": "set",
        "value": "9",
        "reason": "Calm market",
        "seen": proposal.latest_revision().hash,
    }
    assert "Items to override: 2. Less strict than the calculation: 1." in text(
        staff_client.post(address, form | {"preview": ""})
    )
    assert item(proposal).proposed == "10"
    staff_client.post(address, form)
    assert (item(proposal).proposed, item(proposal, instrument="BETA").proposed) == ("9", "9")
    assert "has changed since you saw it" in text(staff_client.post(address, form | {"value": "11"}))


def test_a_sheet_of_overrides_is_uploaded(staff, staff_client):
    proposal = limits(staff)
    sheet = SimpleUploadedFile(
        "sheet.csv",
        "Параметр;Инструмент;Значение;Причина\nmin_margin_rate;ALFA;12,5;Кризис\n".encode("cp1251"),
    )
    response = staff_client.post(
        reverse("proposals:sheet", args=[proposal.pk]),
        {"file": sheet, "seen": proposal.latest_revision().hash},
        follow=True,
    )
    assert "Кризис" in text(response)
    assert item(proposal).proposed == "12.5"


def test_the_form_of_parameters_marks_a_wrong_value_and_drafts_a_right_one(staff_client):
    address, form = (
        reverse("values:parameters") + "?market=fx",
        {"effective_from": clock.today(), "reason": "Backtests"},
    )
    assert "did you mean 99?" in text(staff_client.post(address, form | {"confidence": "0,99"}))
    staff_client.post(address, form | {"confidence": "99,5", "monitoring": "no"})
    assert dict(Proposal.objects.get(market="fx").items.values_list("parameter", "proposed")) == {
        "confidence": "99.5",
        "monitoring": "no",
    }


def test_one_value_is_drafted_from_its_form(staff_client):
    Instrument.objects.create(code="ALFA", kind="share")
    form = {
        "market": "stock",
        "parameter": "liquidity_addon",
        "instrument": "ALFA",
        "value": "2,5",
        "effective_from": clock.today(),
        "reason": "Wide spread",
    }
    assert "Values between reviews: ALFA" in text(
        staff_client.post(reverse("values:single"), form, follow=True)
    )
    assert Proposal.objects.get().items.get().proposed == "2.5"


def test_the_template_of_opening_values_is_accepted(staff_client):
    Instrument.objects.create(code="ALFA", kind="share")
    template = SimpleUploadedFile(
        "t.xlsx", staff_client.get(reverse("values:opening"), {"format": "xlsx"}).content
    )
    staff_client.post(
        reverse("values:opening"), {"market": "stock", "file": template, "reason": "Old register"}
    )
    assert Proposal.objects.get(kind="opening").items.get().proposed == "12"


def test_the_secretary_keeps_membership_in_the_browser(client, secretary, auditor):
    client.force_login(secretary)
    client.post(
        reverse("members:give", args=["indices"]),
        {"user": auditor.pk, "first_day": "01.01.2020", "reason": "Appointed"},
    )
    client.post(
        reverse("members:end", args=[Seat.objects.get().pk]),
        {"last_day": clock.today(), "reason": "Resigned"},
    )
    client.post(
        reverse("members:rules", args=["indices"]), {"quorum": "66,5", "majority": "50", "reason": "Charter"}
    )
    assert Seat.objects.get().last_day == clock.today()
    assert "more than 66.5% of the members" in text(client.get(reverse("members:list")))


def test_the_number_of_queries_does_not_grow_with_the_items(staff, staff_client, django_assert_num_queries):

    small, large = limits(staff), limits(staff, **{f"S{n}": (10, 16, n) for n in range(60)})
    with CaptureQueriesContext(connection) as few:
        staff_client.get(small.get_absolute_url())
    with django_assert_num_queries(len(few)):
        staff_client.get(large.get_absolute_url())
