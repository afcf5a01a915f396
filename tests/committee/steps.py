"""Short ways to bring a proposal to the step that a test is about."""

from datetime import timedelta

from committee.decisions.services import close_vote
from committee.members.models import Seat
from committee.members.services import end_seat
from committee.proposals.declaring import KINDS
from committee.proposals.drafting import ItemDraft, draft
from committee.voting.services import open_vote
from core import clock
from riskparams.register.keys import Key
from tests.support import vote


def days(count):
    return clock.today() + timedelta(count)


def days_later(count):
    return clock.travel(clock.at(days(count), 12))


def entered(name, value, since=None, last_day=None, **subject):
    """An item of the stock market whose value a person typed."""
    key = Key(name, "stock", **subject)
    return ItemDraft(key, proposed=str(value), reason="Why", effective_from=since, last_day=last_day)


def drafted(actor, *items, kind="fundamental", **options):
    """A proposal of `items` from today; with none, of one minimum margin rate."""
    items = items or [entered("min_margin_rate", 10, instrument="ALFA")]
    terms = {"title": "Values", "market": items[0].key.market, "effective_from": days(0)} | options
    return draft(actor, KINDS[kind], items=items, **terms)


def supported(people, proposal):
    """Open the vote and have everyone vote for, but leave it open."""
    open_vote(people.secretary, proposal)
    for member in (people.chair, *people.members):
        vote(member, proposal)
    return proposal


def close(chair, proposal):
    return close_vote(chair, proposal, seen=proposal.latest_revision().hash)


def leave(people, member):
    """End a member's only seat at once."""
    end_seat(people.secretary, Seat.objects.get(user=member), last_day=days(-1), reason="Left")
