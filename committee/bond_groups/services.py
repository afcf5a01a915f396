"""Editing the draft of bond groups, and sending it to the Committee.

`seen` is the `version` of the draft that the person was looking at.
"""

from collections.abc import Collection, Mapping
from datetime import date

from audit.jobs.models import Job
from audit.jobs.services import enqueue
from audit.trail.services import action, record
from committee.bond_groups.effect import price_effect
from committee.bond_groups.events import DRAFT_EDITED
from committee.bond_groups.kinds import BOND_GROUPS, PARAMETER, check_moves
from committee.bond_groups.models import DraftMove
from committee.bond_groups.queries import Grouping, editors_of, working_draft
from committee.proposals.drafting import ItemDraft, draft
from committee.proposals.models import Proposal
from core.access import Actor, Permission
from core.bulk import insert_rows
from core.errors import InvalidInput, Refused, Stale, required_reason
from core.i18n import Message, msg
from marketdata.instruments.models import Kind
from marketdata.instruments.queries import ids_by_code
from riskparams.catalogue import Market
from riskparams.register.keys import Key
from valuation.bond_groups.queries import group_codes
from valuation.formulas.grouping import Move, suggest
from valuation.prices.queries import valuation_on

SUGGEST_JOB = "bond_groups"


@action(Permission.EDIT_GROUPS)
def move(actor: Actor, codes: Collection[str], group: str, *, seen: str | None = None) -> Grouping:
    """Put bonds into a group, which may be new, or into none for ""."""
    current = _current(seen, codes)
    reason = msg("Moved by staff.") if group.strip() else msg("Taken out of its group by staff.")
    return _edit(actor, current, dict.fromkeys(codes, Move(_spelled(current, group), reason)))


@action(Permission.EDIT_GROUPS)
def split(actor: Actor, codes: Collection[str], new_group: str, *, seen: str | None = None) -> Grouping:
    """Make a new group of some of one group's bonds."""
    current = _current(seen, codes)
    sources, new_group = {current.after.get(code, "") for code in codes}, _spelled(current, new_group)
    if len(sources) > 1 or "" in sources:
        raise InvalidInput(msg("To split a group, select bonds of that one group."))
    if not new_group or new_group in current.after.values():
        raise InvalidInput(msg("To split a group, give a code that no group has."))
    [source] = sources
    if len(set(codes)) == list(current.after.values()).count(source):
        raise InvalidInput(msg("To split a group, leave at least one bond in it."))
    return _edit(
        actor, current, dict.fromkeys(codes, Move(new_group, msg("Split from %(group)s.", group=source)))
    )


@action(Permission.EDIT_GROUPS)
def merge(actor: Actor, source: str, target: str, *, seen: str | None = None) -> Grouping:
    """Move every bond of `source` into `target`."""
    current = _current(seen)
    source, target = _spelled(current, source), _spelled(current, target)
    for group in sorted({source, target} - set(current.after.values())):
        raise InvalidInput(msg("There is no group “%(group)s”.", group=group))
    if source == target:
        raise InvalidInput(msg("To merge, choose two different groups."))
    merged = Move(target, msg("Merged from %(group)s.", group=source))
    return _edit(actor, current, {code: merged for code, group in current.after.items() if group == source})


@action(Permission.EDIT_GROUPS)
def undo(actor: Actor, codes: Collection[str] | None = None, *, seen: str | None = None) -> Grouping:
    """Take these bonds' moves out of the draft, or all of them."""
    current = _current(seen, codes)
    return _keep(
        actor, current, {c: m for c, m in current.moves.items() if codes is not None and c not in codes}
    )


@action(Permission.EDIT_GROUPS)
def request_suggestion(actor: Actor) -> Job:
    """Queue the job that completes the draft by the rules."""
    return enqueue(actor, SUGGEST_JOB, key=SUGGEST_JOB)


@action(Permission.EDIT_GROUPS)
def add_suggestion(actor: Actor, observed: Collection[str]) -> dict[str, Move]:
    """Add the moves that the rules suggest, sparing the bonds that the draft already moves."""
    current = working_draft()
    suggested = suggest(current.bonds, current.after, observed, taken=group_codes())
    added = {code: each for code, each in suggested.items() if code not in current.moves}
    _keep(actor, current, current.moves | added)
    return added


def submit(actor: Actor, *, effective_from: date, reason: str, seen: str | None = None) -> Proposal:
    """Turn the draft into a proposal, whose items keep the price effect that was shown, and empty it."""
    current, run = working_draft(), valuation_on()
    notes = {
        row["instrument"]: msg(
            "On the data of %(day)s its price would go from %(before)s to %(after)s.",
            day=run.as_of,
            before=row["price_before"],
            after=row["price_after"],
        )
        for row in price_effect(current, run)
        if run and row["change"]
    }
    return _submit(actor, effective_from, reason, notes, seen or current.version)


@action(Permission.EDIT_GROUPS)
def _submit(
    actor: Actor, effective_from: date, reason: str, notes: Mapping[str, Message], seen: str
) -> Proposal:
    current = _current(seen)
    if not current.moves:
        raise Refused(msg("The draft moves no bond, so there is nothing to submit."))
    reason = required_reason(reason)
    if effective_from < current.day:
        raise InvalidInput(msg("These changes cannot take effect before %(day)s.", day=current.day))
    items = [
        ItemDraft(
            Key(PARAMETER, Market.STOCK, instrument=code),
            proposed=each.group,
            notes=[each.reason, notes[code]] if code in notes else [each.reason],
        )
        for code, each in current.moves.items()
    ]
    coauthors = editors_of(current.moves)
    title = msg("Bond groups from %(day)s", day=effective_from)
    proposal = draft(
        actor,
        BOND_GROUPS,
        title=title,
        market=Market.STOCK,
        effective_from=effective_from,
        items=items,
        summary=reason,
        coauthors=coauthors,
    )
    DraftMove.objects.all().delete()
    return proposal


def _current(seen: str | None, codes: Collection[str] | None = None) -> Grouping:
    current = working_draft()
    if seen is not None and seen != current.version:
        raise Stale(msg("The groups changed after you opened the page. Check them and try again."))
    if codes is not None and not codes:
        raise InvalidInput(msg("Select at least one bond."))
    for code in sorted(set(codes or ()) - current.bonds.keys()):
        raise InvalidInput(msg("“%(code)s” is not an outstanding bond.", code=code))
    return current


def _spelled(current: Grouping, group: str) -> str:
    """An existing group's own spelling, so that another case makes no second group."""
    known = {code.casefold(): code for code in (*current.before.values(), *current.after.values())}
    return known.get(group.strip().casefold(), group.strip())


def _edit(actor: Actor, current: Grouping, moves: dict[str, Move]) -> Grouping:
    check_moves(current.bonds, current.after, {code: each.group for code, each in moves.items()})
    return _keep(actor, current, current.moves | moves)


def _keep(actor: Actor, current: Grouping, moves: dict[str, Move]) -> Grouping:
    ids = ids_by_code([Kind.BOND])
    DraftMove.objects.all().delete()
    insert_rows(
        DraftMove,
        ["instrument", "group", "reason"],
        [
            (ids[c], m.group, m.reason.to_json())
            for c, m in moves.items()
            if m.group != current.before.get(c, "")
        ],
    )
    edited = working_draft()
    if changed := [code for code in current.bonds if current.after.get(code) != edited.after.get(code)]:
        record(
            actor,
            DRAFT_EDITED,
            subject="bond groups",
            before={code: current.after.get(code, "") for code in changed},
            after={code: edited.after.get(code, "") for code in changed},
            params={"count": len(changed)},
        )
    return edited
