"""What a member is told, and what a review does with the overrides that it finds running."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import translation

from audit.runs import sharing
from committee.consequences.jobs import refresh_forecasts
from committee.consequences.services import ask_for_forecast
from committee.decisions.services import publish
from committee.papers.minutes import minutes
from committee.papers.pack import pack
from committee.proposals.doubts import doubts_of
from committee.proposals.editing import Override, amend, override, restore, take_out
from committee.proposals.models import Attention, Proposal
from committee.proposals.tables import flags_of
from committee.values.kinds import PARTICIPANT, SINGLE
from committee.values.services import propose_values
from committee.voting.services import open_vote
from core import clock
from core.charts import chart
from riskparams.register.keys import Key
from tests.api_client import Caller
from tests.committee.limits import change, in_force, item, limits
from tests.committee.steps import days, drafted, entered
from tests.history import listed
from tests.stock_market import figures, market, monday, unadopted_market
from tests.support import adopt, approve, pass_proposal, put
from tests.trading import TUESDAY, WEDNESDAY

__all__ = ["market", "monday", "unadopted_market"]


def urgent(actor, rate, day=None, kind=SINGLE, last_day=None, **subject):
    values = {Key("min_margin_rate", "stock", instrument="ALFA", **subject): str(rate)}
    return propose_values(
        actor, kind, "stock", values, effective_from=day or days(0), reason="A shock", last_day=last_day
    )


def text_of(paper):
    cells = (text for part in paper.parts for row in part.rows for _column, text in row)
    return "\n".join([*(each for part in paper.parts for each in part.paragraphs), *cells])


def warnings(staff, proposal):
    return Caller(staff).get(f"proposals/{proposal.pk}/consequences/summary/")["warnings"]


@pytest.fixture
def running(staff):
    """ALFA's calculated 10% is overridden with 14% for nine more days. sqrt(5 / 2) * 14 = 22.1."""
    first = limits(staff)
    change(staff, first, 14, last_day=days(9))
    return pass_proposal(first).decision.number


def test_a_review_carries_a_running_override_until_its_own_last_day(staff, running):
    review = limits(staff, ALFA=(11, 18, 5000))
    assert (item(review).is_carried, item(review).reason) == (True, "Thin order book")
    assert warnings(staff, review) == []
    pass_proposal(review)
    rates = [(in_force(day=days(n)), in_force("min_concentration_rate", day=days(n))) for n in (9, 10)]
    assert rates == [(14, 23), (11, 18)]


def test_an_override_ended_on_purpose_stays_ended_and_both_papers_say_so(staff, running):
    review = limits(staff, ALFA=(11, 18, 5000))
    restore(staff, review, [item(review).pk], reason="The book is deep again")
    said = f"it ends the override of 14% in decision {running}, which was to run until {days(9)}."
    assert said in text_of(pack(review))
    decision = pass_proposal(review).decision
    assert (in_force(), in_force("min_concentration_rate")) == (11, 18)
    put("min_margin_rate", "stock", 50, days(3), instrument="ALFA")  # later decisions leave minutes alone
    assert said in text_of(minutes(decision))
    assert "50%" not in text_of(minutes(decision))


def test_an_override_decided_after_the_draft_is_carried_when_the_vote_opens(staff, people):
    listed("ALFA")
    pass_proposal(limits(staff))
    review = limits(staff)
    pass_proposal(urgent(staff, 30))
    open_vote(staff, review)
    assert [item(review, name).proposed for name in ("min_margin_rate", "min_concentration_rate")] == [
        "30",
        "48",
    ]


def test_an_experts_stand_in_gives_way_once_there_is_a_calculation(staff):
    first = limits(staff, ALFA=None)
    change(staff, first, 40)
    change(staff, first, 1000, "concentration_limit")
    pass_proposal(first)
    assert item(limits(staff, ALFA=None)).proposed == "40"
    calculated = limits(staff, ALFA=(12, 19, 50))
    assert list(
        calculated.items.filter(instrument="ALFA").order_by("pk").values_list("proposed", flat=True)
    ) == [*("12", "19", "50")]


@pytest.mark.parametrize(
    ("theirs", "ours", "said"),
    [
        ((2, None), None, "it lasts only until {1}, because decision MR-1 sets 20% from {2}."),
        ((2, 4), None, "decision MR-1 puts 20% in its place from {2} to {4}."),
        ((0, 5), 1, "it suspends the 20% of decision MR-1, which returns after {1}."),
        ((0, 5), None, "it ends the override of 20% in decision MR-1, which was to run until {5}."),
        ((2, None), 1, None),
    ],
)
def test_members_are_told_how_a_value_meets_another_decisions(staff, theirs, ours, said):
    put(
        "min_margin_rate",
        "stock",
        20,
        days(theirs[0]),
        theirs[1] and days(theirs[1]),
        "MR-1",
        instrument="ALFA",
    )
    proposal = drafted(staff, entered("min_margin_rate", 30, last_day=ours and days(ours), instrument="ALFA"))
    expected = [f"Minimum margin rate (ALFA): {said.format(*map(days, range(6)))}"] if said else []
    assert warnings(staff, proposal) == expected


def test_an_urgent_concentration_rate_follows_edits_and_a_rise_never_lowers_it(staff):
    listed("ALFA")
    adopt("stock", min_margin_rate=5, min_concentration_rate=8)
    proposal = urgent(staff, 30)
    follower = item(proposal, "min_concentration_rate")
    assert follower.proposed == "48"  # 30 * sqrt(5 / 2) = 47.4
    override(staff, proposal, [Override(item(proposal).pk, "20", "Less")])
    assert item(proposal, "min_concentration_rate").proposed == "32"
    take_out(staff, proposal, [item(proposal).pk], reason="No need")
    assert not proposal.items.kept().exists()
    restore(staff, proposal, [item(proposal).pk], reason="After all")
    assert proposal.items.kept().count() == 2
    put("min_concentration_rate", "stock", 60, instrument="ALFA")
    assert urgent(staff, 30).items.count() == 1


@pytest.mark.parametrize(
    ("name", "known", "typed", "doubt"),
    [
        ("min_margin_rate", 12, "0.15", "Was 15% meant?"),
        ("min_margin_rate", None, "0.15", "Was 15% meant?"),
        ("min_margin_rate", 1, "0.5", None),
        ("rate_step", "0.25", "0.5", None),
        ("concentration_limit", 5000, "500000", "very far from 5000"),
        ("min_margin_rate", 5, "30", None),
    ],
)
def test_a_slip_of_the_hand_is_doubted_and_an_ordinary_value_is_not(staff, name, known, typed, doubt):
    if known:
        put(name, "stock", known)
    found = doubts_of(drafted(staff, entered(name, typed, instrument="ALFA")).items.get())
    assert [doubt in str(each) for each in found] == ([True] if doubt else [])


def test_one_point_on_a_bond_is_no_large_change_and_eleven_get_a_remark(staff):
    put("min_margin_rate", "stock", 1)
    review = limits(staff, CALM=(2, 4, 100), WILD=(12, 19, 100))
    calm, wild = (item(review, instrument=code) for code in ("CALM", "WILD"))
    assert (calm.attention, flags_of(calm)) == (Attention.CHANGE, [])
    assert flags_of(wild) == ["A sharp rise, to 12 times the value in force. Check the prices behind it."]
    rows = Caller(staff).rows(f"proposals/{review.pk}/consequences/")
    assert [(row["instrument"], row["needs_judgement"]) for row in rows] == [("WILD", True), ("CALM", False)]


def test_a_deadline_never_falls_after_the_day_that_it_is_for(staff, people):
    proposal = drafted(staff, effective_from=days(2))
    assert open_vote(staff, proposal, deadline=days(9)).deadline == days(2)
    amend(
        staff,
        proposal,
        title="Values",
        summary="",
        effective_from=days(1),
        seen=proposal.latest_revision().hash,
    )
    assert Proposal.objects.get().poll.due == days(1)


def test_the_brief_calculates_nothing_and_says_when_it_is_out_of_date(
    monday, staff, staff_client, monkeypatch
):
    proposal = urgent(staff, 30)
    address = proposal.get_absolute_url()
    refresh_forecasts(clock.now())
    with monkeypatch.context() as patch:
        patch.setattr(sharing, "calculate", lambda *arguments: pytest.fail("A request calculated."))
        page = staff_client.get(address).text
        assert "goes from 10% to 30%" in page
        assert "being worked out" not in page
        put("liquidity_addon", "stock", 35)
        assert "being worked out again" in staff_client.get(address).text
    assert staff_client.post(reverse("consequences:refresh", args=[proposal.pk])).url == address
    assert "from 10% to 35%" in staff_client.get(address).text


def test_a_participants_consequences_are_its_own_figures(monday, staff):
    proposal = urgent(staff, 13, kind=PARTICIPANT, participant="BROKER")
    (row,) = Caller(staff).rows(f"proposals/{proposal.pk}/consequences/")
    assert [Decimal(row[name]) for name in ("charged_now", "charged_after", "low_after")] == [10, 13, 935]


def test_publishing_for_the_next_trading_day_leaves_the_session_alone(monday, staff, people, client):
    proposal = urgent(staff, 30)
    approve(proposal)
    api, address = Caller(people.chair), reverse("decisions:publish", args=[proposal.pk])
    assert api.get(f"proposals/{proposal.pk}/consequences/summary/")["next_trading_day"] == str(WEDNESDAY)
    client.force_login(people.chair)
    shown = client.get(address).context["shown"]
    put("liquidity_addon", "stock", 1, date(2030, 1, 1))
    assert "Check it again" in client.post(address, {"shown": shown}, follow=True).text
    api.post(f"proposals/{proposal.pk}/publish/", next_trading_day=True)
    assert (figures("ALFA").margin_rate, in_force(day=TUESDAY), in_force(day=WEDNESDAY)) == (10, 10, 30)


@pytest.mark.parametrize("language", ["en", "ru", "kk"])
def test_papers_keep_every_fact_in_every_language_and_minutes_can_be_signed(staff, people, language):
    proposal = limits(staff)
    ask_for_forecast(proposal)
    english = len(pack(proposal).parts[0].facts)
    with translation.override(language):
        facts = pack(proposal).parts[0].facts
        assert (len(facts), any(value.endswith("· staff") for _label, value in facts)) == (english, True)
        paper = minutes(publish(people.chair, approve(proposal).proposal).decision)
    assert [name for part in paper.parts for _office, name in part.signatures] == ["chair", ""]
    by_instrument, others = paper.parts[-2:]
    assert [[text for _column, text in row][:3] for row in by_instrument.rows] == [
        ["ALFA", "10%", "16%"],
        ["BETA", "8%", "13%"],
    ]
    assert len(others.rows) == proposal.items.count() - 6


def test_one_search_finds_an_instrument_with_its_proposals_and_decisions(staff, people, client):
    listed("ALFA")
    decision = pass_proposal(limits(staff)).decision
    client.force_login(people.members[0])
    page = client.get(reverse("search:results"), {"q": "alfa"})
    assert [found[0][1] for _heading, found, _more in page.context["groups"]] == [
        *("ALFA", f"P-{decision.proposal.pk} · Limits", decision.number)
    ]
    assert len(page.context["member_menu"]()["first"]) == 4


def test_a_chart_of_a_few_days_marks_whole_days():
    assert '"dtick":86400000' in chart([{"x": [TUESDAY, WEDNESDAY], "y": [1, 2]}], "Days")
    assert "dtick" not in chart([{"x": [clock.at(TUESDAY, 10), clock.at(TUESDAY, 11)], "y": [1, 2]}], "Hours")
