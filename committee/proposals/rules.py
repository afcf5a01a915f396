"""What must hold for a proposal to be edited, voted on or published."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta

from committee.members.models import Committee, Seat
from committee.members.queries import seat_of
from committee.proposals.declaring import ProposalKind
from committee.proposals.models import OPEN, Item, Proposal, Source, State
from committee.proposals.queries import may_edit
from core import clock
from core.access import Actor, Permission, may, require
from core.errors import Forbidden, InvalidInput, Refused
from core.i18n import Message, msg
from riskparams.catalogue import CATALOGUE, Value, check_relations, to_text
from riskparams.catalogue.relations import NOT_ABOVE_IN_REGISTER
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED, Entry
from riskparams.register.queries import first_days, snapshot
from riskparams.register.snapshot import Snapshot
from riskparams.register.wording import in_words, named, subject_named
from valuation.bond_groups.queries import membership

_RELATED = frozenset(name for pair in NOT_ABOVE_IN_REGISTER for name in pair)
_FEW = 500


def require_state(proposal: Proposal, *states: State) -> None:
    """Read the proposal afresh, inside the action's transaction, and refuse any other state."""
    proposal.refresh_from_db()
    if proposal.state not in states:
        raise Refused(
            msg(
                "This cannot be done to proposal %(label)s in its present state: %(state)s.",
                label=proposal.label,
                state=State(proposal.state).label,
            )
        )


def require_seat(actor: Actor, committee: str) -> Seat:
    if seat := seat_of(actor, committee):
        return seat
    raise Forbidden(
        msg("You have no seat on this committee: %(committee)s.", committee=Committee(committee).label)
    )


def require_editor(actor: Actor, kind: ProposalKind) -> None:
    require(actor, Permission.PROPOSE)
    if not may_edit(actor, kind.committee):
        require_seat(actor, kind.committee)


def require_steward(actor: Actor) -> None:
    """Opening a vote and withdrawing are for those who propose, and for the secretary."""
    if not may(actor, Permission.KEEP_COMMITTEE):
        require(actor, Permission.PROPOSE)


def check_last_day(key: Key, first: date, last: date | None) -> None:
    if last and last < first:
        raise InvalidInput(
            msg(
                "%(key)s would end on %(last)s, before it takes effect on %(first)s.",
                key=key,
                last=last,
                first=first,
            )
        )


def value_in_force(values: Snapshot, key: Key, groups: dict[str, str]) -> str | None:
    """The adopted value that applies to a key's subject, its own or a wider subject's."""
    if key.parameter == "bond_group":  # bonds also join and leave groups with no decision
        return groups.get(key.instrument)
    found = values.find(
        key.parameter,
        instrument=key.instrument,
        group=key.group or groups.get(key.instrument, ""),
        participant=key.participant,
        tenor=key.tenor,
        qualifier=key.qualifier,
    )
    return to_text(found.value) if found else None


@in_words()
def check_values(proposal: Proposal, instruments: Collection[str] | None = None) -> None:
    """Refuse values that would contradict each other or the register, on any day where that can change.

    `instruments` limits the check to theirs, after an edit that touched nothing wider.
    """
    if proposal.rules.back_dated:
        _check_vacant(proposal)
    items = proposal.items.kept().filter(parameter__in=_RELATED).exclude(proposed=None)
    if instruments is not None and ("" in instruments or len(instruments) > _FEW):
        instruments = None
    related = list(items if instruments is None else items.filter(instrument__in=["", *instruments]))
    for day in _turning_days(proposal, related):
        values = snapshot(proposal.market, day, instruments=instruments)
        _check_subjects(values.supposing(dict(_values_on(day, proposal, related, values))))
    if proposal.rules.validate:
        proposal.rules.validate(proposal)


def _turning_days(proposal: Proposal, items: Sequence[Item]) -> list[date]:
    days = {proposal.applies_from(stated) for stated in {item.effective_from for item in items}}
    if not days:
        return []
    last_days = {item.last_day for item in items}
    entries = Entry.objects.filter(market=proposal.market, parameter__in=_RELATED)
    last_days |= set(entries.filter(last_day__gte=min(days)).values_list("last_day", flat=True).distinct())
    days |= set(
        entries.filter(effective_from__gt=min(days)).values_list("effective_from", flat=True).distinct()
    )
    return sorted(
        days | {day + timedelta(days=1) for day in last_days if day and min(days) <= day < date.max}
    )


def _values_on(
    day: date, proposal: Proposal, items: Sequence[Item], values: Snapshot
) -> Iterator[tuple[Key, Value | None]]:
    """What the items would put in force on `day`, where no entry that takes effect later prevails."""
    since = _last_changes(values)
    starts = {stated: proposal.applies_from(stated) for stated in {item.effective_from for item in items}}
    for item in sorted(items, key=lambda item: starts[item.effective_from]):
        stored = item.fallback if item.last_day and item.last_day < day else item.proposed
        if stored is not None and (since.get(item.key) or date.min) <= starts[item.effective_from] <= day:
            yield item.key, item.load(stored)


def _last_changes(values: Snapshot) -> dict[Key, date | None]:
    """The day from which each related key has had its value, or has had none because it was lifted."""
    lifted = Entry.objects.filter(
        market=values.market, parameter__in=_RELATED, value=LIFTED, effective_from__lte=values.day
    ).exclude(last_day__lt=values.day)
    return {each.key: each.effective_from for each in lifted.order_by("effective_from")} | {
        each.key: each.effective_from for name in _RELATED for each in values.entries(name)
    }


def _check_subjects(values: Snapshot) -> None:
    groups = membership(values.day)
    keys = [each.key for name in _RELATED for each in values.entries(name)]
    subjects = {(key.group, key.instrument, key.participant) for key in keys} | {("", "", "")}
    participants = {key.participant for key in keys if key.participant}
    subjects |= {(group, instrument, who) for group, instrument, _who in subjects for who in participants}
    for group, instrument, participant in sorted(subjects):
        group = group or groups.get(instrument, "")
        try:
            check_relations(
                {
                    name: values.value(name, instrument=instrument, group=group, participant=participant)
                    for name in _RELATED
                },
                NOT_ABOVE_IN_REGISTER,
            )
        except InvalidInput as error:
            subject = subject_named(
                Key("", values.market, "" if instrument else group, instrument, participant)
            )
            raise InvalidInput(
                msg(
                    "%(subject)s, from %(day)s: %(problem)s",
                    subject=subject,
                    day=values.day,
                    problem=error.message,
                )
            ) from None


@in_words()
def check_complete(proposal: Proposal) -> None:
    """Every item that is kept has a value, and can still apply."""
    kept = proposal.items.kept()
    if count := kept.filter(proposed=None).count():
        examples = ", ".join(str(named(item.key)) for item in kept.filter(proposed=None).order_by("pk")[:3])
        raise Refused(
            msg(
                "Items with no value: %(count)s, such as %(examples)s. Give each a value, or take it out.",
                count=count,
                examples=examples,
            )
        )
    if not kept.exists():
        raise Refused(msg("Every item has been taken out, so there is nothing to decide."))
    for item in kept.exclude(last_day=None):
        if item.fallback is None:
            check_last_day(item.key, proposal.applies_from(item.effective_from), item.last_day)


def check_basis(proposal: Proposal) -> None:
    """The calculation used the parameters that will be in force beside its results."""
    if changed := outdated_basis(proposal):
        raise Refused(changed[0])


def outdated_basis(proposal: Proposal) -> list[Message]:
    """Each parameter that has changed since an unpublished proposal was calculated.

    Once the vote is open this only warns: the members decide on the values, and the order in which one
    meeting's decisions are published must not undo their votes.
    """
    if not proposal.basis or proposal.state not in OPEN:
        return []
    values = snapshot(proposal.market, proposal.applies_from(), instruments=())
    carried = dict(proposal.items.kept().filter(source=Source.DEFAULT).values_list("parameter", "proposed"))
    changed = []
    for name, used in proposal.basis.items():
        found = values.find(name)
        now = to_text(found.value) if found else carried.get(name)
        if now != used and proposal.market not in CATALOGUE[name].fixed_in:
            changed.append(
                msg(
                    "The calculation used %(name)s = %(used)s, but %(now)s will be in force. "
                    "Calculate again.",
                    name=CATALOGUE[name].label,
                    used=used,
                    now=now or "—",
                )
            )
    return changed


def _check_vacant(proposal: Proposal) -> None:
    """Opening values go only where the register has none, for their own subject or for a wider one."""
    firsts, groups = first_days(proposal.market), membership(clock.today())
    for item in proposal.items.kept().order_by("pk"):
        applying = item.key.widening(groups.get(item.instrument, ""))
        first = min((firsts[key] for key in applying if key in firsts), default=None)
        if first and (item.last_day is None or item.last_day >= first):
            raise Refused(
                msg(
                    "%(key)s already has a value in the register from %(day)s. An opening value needs a last "
                    "day before that.",
                    key=item.key,
                    day=first,
                )
            )
