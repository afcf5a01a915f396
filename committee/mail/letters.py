"""Who is told what, and when."""

from datetime import date

from django.db.models import QuerySet
from django.urls import reverse

from committee.mail.models import Delivery, Letter
from committee.mail.services import post
from committee.members.queries import sitting
from committee.proposals.hooks import Moment, on
from committee.proposals.models import Proposal, State
from committee.proposals.queries import authors
from committee.voting.models import Poll
from committee.voting.queries import standing
from core.access import Actor, Role
from core.clock import at
from core.i18n import Message, msg
from core.models import User
from marketdata.calendar.queries import trading_calendar


def _tell(proposal: Proposal, occasion: str, people: QuerySet[User], news: Message, *lines: Message) -> None:
    named = msg("%(label)s: %(title)s", label=proposal.label, title=proposal.heading)
    subject = msg("%(label)s: %(title)s", label=news, title=proposal.heading)
    path = reverse("proposals:proposal", args=[proposal.pk])
    post(f"{proposal.label} {occasion}", people, subject, [named, *lines], path)


def _members(proposal: Proposal, **seat: bool) -> QuerySet[User]:
    return User.objects.filter(pk__in=sitting(proposal.committee).filter(**seat).values("user"))


def _electors(proposal: Proposal) -> QuerySet[User]:
    """Those who may still vote: a member whose seat has ended hears no more."""
    return _members(proposal).filter(pk__in=proposal.poll.electors.values("user"))


def _holders(role: Role) -> QuerySet[User]:
    return User.objects.filter(pk__in=User.objects.filter(groups__name=role))


def _vote_by(proposal: Proposal) -> Message:
    return msg("Please read the proposal and vote by %(day)s.", day=proposal.poll.due)


@on(Moment.VOTE_OPENED)
def vote_opened(actor: Actor, proposal: Proposal) -> None:
    _tell(proposal, "opened", _electors(proposal), msg("A vote is open"), _vote_by(proposal))


@on(Moment.REVISED_IN_VOTE)
def vote_changed(actor: Actor, proposal: Proposal) -> None:
    """A run of edits makes one letter: nobody gets another while theirs has not been tried."""
    untried = Letter.objects.filter(
        state=Delivery.WAITING, attempts=0, key__startswith=f"{proposal.label} changed "
    )
    _tell(
        proposal,
        f"changed {proposal.latest_revision().number}",
        _electors(proposal).exclude(pk__in=untried.values("user")),
        msg("The proposal has changed"),
        msg("Votes on earlier revisions no longer count."),
        _vote_by(proposal),
    )


@on(Moment.DECIDED)
def decided(actor: Actor, proposal: Proposal) -> None:
    """An approval goes to those who can publish it. A rejection goes to those who wrote the proposal."""
    number = proposal.decision.number
    if proposal.state == State.APPROVED:
        people = _members(proposal, is_chair=True) | _holders(Role.SECRETARY)
        line = msg("Decision %(number)s approves it. Nothing applies until it is published.", number=number)
    else:
        people = User.objects.filter(pk__in=authors(proposal))
        people = people if proposal.created_by_id else people | _holders(Role.STAFF)
        line = msg("Decision %(number)s rejects it. It can be drafted again.", number=number)
    _tell(proposal, "decided", people, State(proposal.state).label, line)


@on(Moment.WITHDRAWN)
def withdrawn(actor: Actor, proposal: Proposal) -> None:
    if Poll.objects.filter(proposal=proposal).exists():
        _tell(proposal, "withdrawn", _electors(proposal), State.WITHDRAWN.label)


def remind(today: date) -> None:
    """From the trading day before a deadline, remind those who have not voted; after it, tell the chair."""
    for proposal in Proposal.objects.filter(state=State.IN_VOTE).select_related("poll"):
        deadline, vote = proposal.poll.due, standing(proposal)
        assert vote is not None  # a proposal in vote has a poll
        just_asked = vote.poll.opened_at >= at(today)
        if not just_asked and today >= trading_calendar().previous(deadline):
            silent = _electors(proposal).filter(
                pk__in=[each.user_id for each, cast in vote.ballots if not cast]
            )
            _tell(proposal, "reminder", silent, msg("Your vote is awaited"), _vote_by(proposal))
        if today > deadline:
            next_step = vote.tally.obstacle or msg("The vote can be closed.")
            _tell(
                proposal,
                "overdue",
                _members(proposal, is_chair=True),
                msg("The deadline has passed"),
                next_step,
            )
