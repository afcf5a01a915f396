"""The chair closes a vote; the chair or the secretary publishes the decision."""

from collections import defaultdict

from audit.trail.services import action, head, record
from committee.decisions.events import DECIDED, PUBLISHED
from committee.decisions.models import Decision, Notice
from committee.members.models import DECISION_PREFIXES, Committee
from committee.proposals import rules
from committee.proposals.entries import new_entries
from committee.proposals.hooks import Moment, announce
from committee.proposals.models import Proposal, Source, State
from committee.proposals.queries import is_officer
from committee.proposals.revisions import intact_revision, require_current
from committee.voting.queries import standing
from committee.voting.tally import Choice
from core import clock
from core.access import Permission
from core.errors import Forbidden, KaseriskError, Refused
from core.i18n import msg
from core.models import User
from marketdata.calendar.queries import trading_calendar
from riskparams.catalogue import to_text
from riskparams.register.keys import Key
from riskparams.register.models import Entry
from riskparams.register.queries import snapshot
from riskparams.register.services import enter
from riskparams.register.wording import in_words


@action(Permission.CLOSE_VOTE, refusal=KaseriskError)
def close_vote(actor: User, proposal: Proposal, *, seen: str) -> Decision:
    """Turn the votes on the revision `seen` into a numbered decision, which approves or rejects."""
    if not rules.require_seat(actor, proposal.committee).is_chair:
        raise Forbidden(msg("Only this committee's chair closes its votes."))
    rules.require_state(proposal, State.IN_VOTE)
    require_current(proposal, seen)
    vote = standing(proposal)
    assert vote is not None  # a proposal in vote has a poll
    tally = vote.tally
    if tally.obstacle:
        raise Refused(tally.obstacle)
    if tally.has_majority:
        rules.check_complete(proposal)

    series = f"{DECISION_PREFIXES[Committee(proposal.committee)]}-{clock.today().year}-"
    decision = Decision.objects.create(
        number=f"{series}{Decision.objects.filter(number__startswith=series).count() + 1:03}",
        proposal=proposal,
        revision=intact_revision(proposal),
        approved=tally.has_majority,
        counts={choice.value: tally.count(choice) for choice in Choice} | {"absent": tally.count(None)},
        closed_by=actor,
        closed_at=clock.now(),
        head_hash=_head_hash(),
    )
    proposal.state = State.APPROVED if decision.approved else State.REJECTED
    proposal.save(update_fields=["state"])
    params = {"number": decision.number, "outcome": State(proposal.state).label}
    record(actor, DECIDED, subject=proposal.label, after=decision.counts, params=params, seals=[decision])
    announce(Moment.DECIDED, actor, proposal)
    return decision


@action(Permission.PUBLISH, refusal=KaseriskError)
@in_words()
def publish(actor: User, proposal: Proposal, *, next_trading_day: bool = False) -> Notice:
    """Write the register and the notice in one transaction, once.

    With `next_trading_day`, no value takes effect before then, so today's session is left alone.
    """
    if not is_officer(actor, proposal):
        raise Forbidden(msg("Only this committee's chair or the secretary publishes its decisions."))
    decision = Decision.objects.filter(proposal=proposal, approved=True).first()
    if decision and Notice.objects.filter(decision=decision).exists():
        raise Refused(msg("Decision %(number)s is already published.", number=decision.number))
    rules.require_state(proposal, State.APPROVED)
    if decision is None or intact_revision(proposal) != decision.revision:
        raise Refused(msg("No decision approves this revision of the proposal."))
    if next_trading_day:
        if proposal.rules.back_dated:
            raise Refused(msg("Opening values apply from their own days, so they cannot be put off."))
        proposal.not_before = trading_calendar().next(clock.today())
    _check_unopposed(proposal)
    rules.check_complete(proposal)
    rules.check_values(proposal)

    entries = list(new_entries(proposal))
    enter(actor, decision.number, entries)
    notice = Notice.objects.create(
        decision=decision,
        kind=proposal.kind,
        market=proposal.market,
        is_public=proposal.rules.public,
        effective_from=min(entry.effective_from for entry in entries),
        published_by=actor,
        published_at=clock.now(),
        head_hash=_head_hash(),
    )
    proposal.state = State.PUBLISHED
    proposal.save(update_fields=["state", "not_before"])
    after = {"effective_from": notice.effective_from, "public": notice.is_public}
    record(
        actor,
        PUBLISHED,
        subject=proposal.label,
        after=after,
        params={"number": decision.number},
        seals=[notice],
    )
    if proposal.rules.on_publish:
        proposal.rules.on_publish(actor, notice)
    announce(Moment.PUBLISHED, actor, proposal)
    return notice


def _check_unopposed(proposal: Proposal) -> None:
    """Refuse to overwrite a decision that the members cannot have taken into account.

    That is one published while they voted, unless both adopt the same illustrative default, or one that has
    meanwhile taken effect where this proposal only carries a default.
    """
    later = Entry.objects.filter(market=proposal.market, pk__gt=proposal.poll.register_mark).order_by("pk")
    changed: dict[Key, list[tuple[str, str]]] = defaultdict(list)
    for value, number, *key in later.values_list("value", "decision", *Key._fields):
        changed[Key(*key)].append((value, number))
    values = snapshot(proposal.market, proposal.applies_from(), instruments=())
    for item in proposal.items.kept().filter(source=Source.DEFAULT, in_force=None):
        if found := values.find(item.parameter):
            changed[item.key].append((to_text(found.value), found.decision))
    for item in proposal.items.kept() if changed else ():
        for value, number in reversed(changed.get(item.key, [])):
            agrees = value == item.proposed and item.fallback in (None, value)
            if not (item.source == Source.DEFAULT and agrees):
                raise Refused(
                    msg(
                        "Decision %(number)s changed %(key)s after this vote opened. Withdraw this "
                        "proposal and draft it again.",
                        number=number,
                        key=item.key,
                    )
                )


def _head_hash() -> str:
    event = head()
    return event.hash if event else ""
