"""From an empty installation to a published day, with one decision for each market."""

import io
import math
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.urls import reverse

from audit.runs.models import Run
from committee.members.models import Committee
from committee.members.services import give_seat
from committee.proposals.models import Proposal
from committee.readiness.queries import is_ready, readiness
from committee.reviews.experts import gaps_of, give_values
from committee.reviews.going_live import go_live_days, start_go_live
from committee.reviews.jobs import start_due_reviews
from committee.reviews.services import start_review
from core import clock
from core.errors import Forbidden, InvalidInput, Refused
from kaserisk_site.operations.alerts import active_alerts
from riskparams.daily.history import latest_versions
from riskparams.register.queries import snapshot
from tests import new_market
from tests.accounts import make_account
from tests.files import ingest
from tests.new_market import DAYS, FILES, LAST_DAY
from tests.stock_market import figures
from tests.support import adopt, pass_proposal, put, seat_committee
from tests.trading import instrument

MONDAY = date(2025, 4, 14)


@pytest.fixture(autouse=True)
def _on_monday(db):
    with clock.travel(clock.at(MONDAY, 8)):
        yield


def load(*kinds):
    for kind in kinds:
        ingest(kind, FILES[kind])


@pytest.fixture
def shares():
    load("instruments", "reference")
    ingest("prices", new_market.prices(codes=["ALFA", "BETA"]))


@pytest.fixture
def everything():
    instrument("USD", "currency")
    load(*FILES)


def drafted(staff, market="stock", **days):
    start_go_live(staff, market, **days)
    return Proposal.objects.latest("pk")


def complete(staff, proposal):
    if (gaps := gaps_of(proposal)).groups or gaps.blanks:
        values = dict.fromkeys(gaps.blanks, Decimal(3))
        give_values(staff, proposal, groups=list(gaps.groups), values=values, reason="By comparison")
    return proposal


def next_steps():
    return {part.name: part.next_step.name for part in readiness() if part.next_step}


def test_the_list_leads_step_by_step_and_asks_only_for_what_is_used(staff):
    assert next_steps() == {"people": "accounts", "stock": "instruments"}
    seat_committee()
    load("instruments")
    assert next_steps() == {"stock": "history"}
    ingest("prices", new_market.prices(codes=["ALFA"]))
    assert "BETA" in str(readiness()[1].next_step.detail)
    ingest("prices", new_market.prices(codes=["BETA"]))
    assert next_steps() == {"stock": "base_rate KZT"}
    ingest("base-rate", f"date,value\n{LAST_DAY},15")
    assert f"the warm-up needs it from {DAYS[-3]}" in str(readiness()[1].next_step.detail)
    load("reference")
    instrument("USD", "currency")  # with no prices of its own, it only converts
    assert next_steps() == {"stock": "parameters"}
    load("bonds")
    assert next_steps() == {"stock": "curve KZT"}
    load("curve-parameters", "prices")
    assert next_steps()["stock"] == "spreads"
    load("external-quotes")
    assert next_steps() == {"stock": "parameters", "fx": "curve USD"}
    load("government-yields")
    ingest("official-rates", new_market.official_rates(DAYS[:-7]))
    assert str(readiness()[2].next_step.detail) == f"It ends on {DAYS[-7]}, and is needed up to {LAST_DAY}."
    printed = io.StringIO()
    call_command("status", stdout=printed)
    assert (
        "Next step: Parameters and first review → Go live, /work/reviews/go-live/?market=stock"
        in printed.getvalue()
    )
    assert "Not used. To use it, import futures." in printed.getvalue()


def test_a_seat_after_the_chairs_waits_for_a_second_person(staff, secretary):
    for name in ("chair", "member"):
        give_seat(
            secretary, Committee.MARKET_RISK, make_account(name), first_day=MONDAY, is_chair=name == "chair"
        )
    step = readiness()[0].next_step
    assert (step.name, step.way.address) == ("seats", reverse("approvals:list"))
    assert "waits for a second person" in str(step.detail)


def test_an_empty_installation_shows_nothing_overdue(client, staff, secretary):
    with clock.travel(clock.at(date(2050, 12, 10), 22)):
        assert active_alerts() == {}
        load("instruments")
        start_due_reviews(clock.now())
        assert not Proposal.objects.exists()
        assert "late_end_of_day" not in active_alerts()
        for user in (staff, secretary):
            client.force_login(user)
            page = client.get("/work/").text
            assert "Next step" in page
            assert [words for words in ("RM 54", "deadline", "badge bad") if words in page] == []


def test_thin_bonds_get_a_suggestion_that_a_whole_group_accepts(staff, staff_client, everything):
    proposal = drafted(staff)
    gaps = gaps_of(proposal)
    found = {each.item.instrument: each for bonds in gaps.groups.values() for each in bonds}
    assert set(found) == {"ALFAb2", "GAMAb1"}

    # The curve moves 0.2 points a day, and ends at 14.2%. The bond pays 8 twice a year.
    move, rate = 0.002, 0.142
    times = [110 / 360 + n / 2 for n in range(6)]
    worth = [(8 + 100 * (n == 5)) / (1 + rate / 2) ** (2 * t) for n, t in enumerate(times)]
    duration = sum(t * each for t, each in zip(times, worth, strict=True)) / sum(worth) / (1 + rate / 2)
    assert found["GAMAb1"].rate == math.ceil(100 * 2.3263 * duration * move) == 2
    assert f"modified duration of {duration:.2f}" in str(found["GAMAb1"].grounds)
    assert "another method (RM 16.3)" in str(found["GAMAb1"].item.notes)
    assert "α · D · σ_curve" in staff_client.get(found["GAMAb1"].explanation).text

    address = reverse("reviews:experts", args=[proposal.pk])
    assert address in staff_client.get(proposal.get_absolute_url()).text
    posted = {"groups": found["GAMAb1"].group, "reason": "Agreed", "seen": proposal.latest_revision().hash}
    staff_client.post(address, posted)
    values = dict(proposal.items.filter(instrument="GAMAb1").values_list("parameter", "proposed"))
    assert (values["min_margin_rate"], values["min_concentration_rate"]) == ("2", "4")  # 2 * sqrt(5 / 2)
    assert list(gaps_of(proposal).groups) == [found["ALFAb2"].group]
    with pytest.raises(InvalidInput, match="lacks a value"):
        give_values(staff, proposal, groups=[found["GAMAb1"].group], reason="Twice")


def test_without_repos_the_review_asks_once_for_the_interest_rate_minimums(staff, shares):
    def asked():
        start_review(staff, "stock")
        return set(
            Proposal.objects.latest("pk").items.filter(proposed=None).values_list("parameter", flat=True)
        )

    assert asked() == {"min_rate_rise", "min_rate_fall"}
    with pytest.raises(Refused, match="Items with no value: 2"):
        pass_proposal(Proposal.objects.get())
    put("min_rate_rise", "stock", 3)
    assert asked() == {"min_rate_fall"}


def test_a_review_starts_from_its_own_markets_last_day(staff, shares):
    instrument("USD", "currency")
    ingest("prices", new_market.prices(DAYS[:-7], ["USD"]))
    for market in ("stock", "fx"):
        start_review(staff, market)
    assert dict(Run.objects.filter(kind="review").values_list("market", "as_of")) == {
        "stock": LAST_DAY,
        "fx": DAYS[-8],
    }


def test_a_past_day_needs_no_opening_values_and_keeps_what_was_decided(staff, shares):
    adopt("stock", since=MONDAY, confidence=Decimal("99.5"))
    for name in ("min_margin_rate", "min_concentration_rate"):
        put(name, "stock", 30, since=MONDAY, instrument="BETA")
    pass_proposal(complete(staff, drafted(staff, day=DAYS[-1], warm_up=0)))
    assert [(each.date, bool(each.published_at)) for each in latest_versions()] == [
        (DAYS[-1], True),
        (DAYS[-2], True),
    ]
    assert figures("BETA", DAYS[-2]).margin_rate == 30
    carried = snapshot("stock", DAYS[-1]).find("confidence")
    assert (carried.value, carried.last_day) == (Decimal("99.5"), MONDAY - timedelta(1))
    assert is_ready()
    with pytest.raises(Refused, match="already published its figures"):
        start_go_live(staff, "stock")


def test_a_day_to_come_is_left_to_the_schedule(staff, shares):
    proposal = drafted(staff, day=date(2025, 4, 19))  # a Saturday
    assert (proposal.run.as_of, proposal.effective_from) == (LAST_DAY, date(2025, 4, 17))
    pass_proposal(complete(staff, proposal))
    assert not latest_versions().exists()


def test_going_live_is_refused_without_data_or_the_role(auditor):
    load("instruments")
    with pytest.raises(InvalidInput, match="has no prices yet"):
        go_live_days("stock")
    ingest("prices", new_market.prices(codes=["ALFA"]))
    with pytest.raises(InvalidInput, match=f"begins on {DAYS[0]}"):
        go_live_days("stock", date(2020, 1, 6))
    with pytest.raises(Forbidden):
        start_go_live(auditor, "stock")
