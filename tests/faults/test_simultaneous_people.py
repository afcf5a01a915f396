"""People acting at the same moment, from separate processes, on both databases."""

from functools import partial

from committee.decisions.models import Decision, Notice
from committee.decisions.services import close_vote, publish
from committee.proposals.editing import Override, override
from committee.voting.models import Vote
from committee.voting.queries import standing
from committee.voting.services import cast_vote, open_vote
from committee.voting.tally import Choice
from riskparams.register.models import Entry
from tests import small_market
from tests.faults.steps import at_once, clerk
from tests.support import approve, seat_committee, vote


def in_vote():
    people, proposal = seat_committee(), small_market.drafted_review(clerk())
    open_vote(people.secretary, proposal)
    return people, proposal, proposal.latest_revision().hash


def overriding(member, proposal, seen, value):
    item = proposal.items.get(parameter="min_margin_rate", instrument="S00000")
    return partial(override, member, proposal, [Override(item.pk, value, "Thin trading.")], seen=seen)


def test_votes_cast_together_all_count_and_a_double_click_counts_once(either):
    people, proposal, seen = in_vote()
    voters = [people.chair, *people.members] * 2
    assert at_once(*(partial(cast_vote, voter, proposal, "for", seen=seen) for voter in voters)) == ["ok"] * 6
    assert Vote.objects.filter(revision__proposal=proposal).count() == 3


def test_of_two_overrides_of_one_item_one_wins_and_no_vote_carries_over(either):
    people, proposal, seen = in_vote()
    first, second, voted = at_once(
        overriding(people.members[0], proposal, seen, "41"),
        overriding(people.members[1], proposal, seen, "42"),
        partial(cast_vote, people.chair, proposal, "for", seen=seen),
    )
    assert sorted([first, second]) == ["Stale", "ok"]
    item = proposal.items.get(parameter="min_margin_rate", instrument="S00000")
    assert item.proposed == ("41" if first == "ok" else "42")
    assert voted in ("ok", "Stale")
    assert standing(proposal).tally.count(Choice.FOR) == 0


def test_an_override_and_the_close_of_the_vote_never_both_succeed(either):
    people, proposal, seen = in_vote()
    for member in (people.chair, *people.members):
        vote(member, proposal)
    closed, overridden = at_once(
        partial(close_vote, people.chair, proposal, seen=seen),
        overriding(people.members[0], proposal, seen, "43"),
    )
    assert (closed, overridden) in [("ok", "Refused"), ("Stale", "ok")]
    assert Decision.objects.filter(proposal=proposal).count() == (closed == "ok")


def test_a_decision_is_published_once_however_many_people_click(either):
    people, proposal, _ = in_vote()
    decision = approve(proposal)
    outcomes = at_once(*(partial(publish, who, proposal) for who in [people.chair, people.secretary] * 2))
    assert sorted(outcomes) == ["Refused", "Refused", "Refused", "ok"]
    assert Notice.objects.filter(decision=decision).count() == 1
    assert Entry.objects.filter(decision=decision.number).count() == proposal.items.kept().count()
