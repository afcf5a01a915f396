"""Opening a vote and casting one."""

from datetime import date, timedelta

from audit.trail.services import action, record
from committee.members.queries import rules_of, sitting
from committee.proposals import editing, rules
from committee.proposals.hooks import Moment, announce
from committee.proposals.models import Proposal, State
from committee.proposals.queries import is_officer
from committee.proposals.revisions import intact_revision, require_current
from committee.voting.events import VOTE_CAST, VOTE_OPENED
from committee.voting.models import Elector, Poll, Vote
from committee.voting.tally import Choice
from core import clock
from core.access import Actor, Permission, user_of
from core.errors import Forbidden, InvalidInput, Refused
from core.i18n import msg
from core.models import User
from riskparams.register.queries import mark

USUAL_TIME_TO_VOTE = timedelta(days=3)


def latest_deadline(proposal: Proposal) -> date:
    """Members vote no later than the day on which the values are to take effect."""
    return date.max if proposal.rules.back_dated else proposal.applies_from()


@action()
def open_vote(
    actor: Actor, proposal: Proposal, *, deadline: date | None = None, seen: str | None = None
) -> Poll:
    """Put a complete draft to the members who sit today. Whoever may edit it may do so, and the secretary.

    A deadline after `latest_deadline` is brought forward to it.
    """
    rules.require_steward(actor)
    if not is_officer(actor, proposal):
        rules.require_editor(actor, proposal.rules)
    rules.require_state(proposal, State.DRAFT)
    if seen is not None:
        require_current(proposal, seen)
    deadline = min(deadline or clock.today() + USUAL_TIME_TO_VOTE, latest_deadline(proposal))
    if deadline < clock.today():
        raise InvalidInput(msg("The deadline, %(day)s, has already passed.", day=deadline))
    editing.refresh(proposal)
    rules.check_complete(proposal)
    rules.check_basis(proposal)
    rules.check_values(proposal)
    seats = list(sitting(proposal.committee))
    if len(seats) < 2 or not seats[0].is_chair:
        raise Refused(msg("A vote needs a chair and at least one more member. The secretary gives seats."))

    settings = rules_of(proposal.committee)
    poll = Poll.objects.create(
        proposal=proposal,
        opened_by=user_of(actor),
        opened_at=clock.now(),
        deadline=deadline,
        quorum=settings.quorum,
        majority=settings.majority,
        register_mark=mark(),
    )
    electors = [Elector.objects.create(poll=poll, user=seat.user, is_chair=seat.is_chair) for seat in seats]
    proposal.state = State.IN_VOTE
    proposal.save(update_fields=["state"])
    after = {
        "revision": intact_revision(proposal).hash,
        "electorate": [seat.user.username for seat in seats],
        "deadline": deadline,
    }
    record(actor, VOTE_OPENED, subject=proposal.label, after=after, seals=[poll, *electors])
    announce(Moment.VOTE_OPENED, actor, proposal)
    return poll


@action(Permission.VOTE)
def cast_vote(actor: User, proposal: Proposal, choice: str, *, seen: str, reason: str = "") -> Vote:
    """Vote on the revision whose hash is `seen`. A member may change their vote until the vote closes."""
    rules.require_state(proposal, State.IN_VOTE)
    if not Elector.objects.filter(poll__proposal=proposal, user=actor).exists():
        raise Forbidden(msg("You had no seat on this committee when the vote opened."))
    rules.require_seat(actor, proposal.committee)
    revision, reason = require_current(proposal, seen), reason.strip()
    if choice not in set(Choice):
        raise InvalidInput(
            msg("“%(value)s” is not one of the choices for %(name)s.", value=choice, name="choice")
        )
    if choice == Choice.AGAINST and not reason:
        raise InvalidInput(msg("A vote against needs a reason."))
    earlier = revision.votes.filter(member=actor).order_by("pk").last()
    if earlier and (earlier.choice, earlier.reason) == (choice, reason):
        return earlier
    vote = Vote.objects.create(revision=revision, member=actor, choice=choice, reason=reason, at=clock.now())
    record(
        actor,
        VOTE_CAST,
        subject=proposal.label,
        before=earlier and {"choice": earlier.choice},
        after={"choice": choice, "revision": revision.hash},
        reason=reason,
        params={"number": revision.number, "choice": Choice(choice).label},
        seals=[vote],
    )
    return vote
