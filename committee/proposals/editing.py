"""Changing a proposal. Each change is one revision, or nothing at all."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from audit.trail.services import action
from committee.proposals import rules
from committee.proposals.carrying import carry
from committee.proposals.following import CONCENTRATION, MARGIN, following_rate
from committee.proposals.models import EDITABLE, Edit, Item, Proposal, Revision, Source, State
from committee.proposals.revisions import require_current, require_unchanged, revise, state_of
from core.access import SYSTEM, Actor, Permission, user_of
from core.bulk import batches
from core.errors import InvalidInput, Refused, required_reason
from core.i18n import Labelled, Message, msg
from core.numbers import parse_decimal
from riskparams.catalogue import to_text
from riskparams.register.queries import snapshot
from riskparams.register.wording import in_words
from valuation.bond_groups.queries import membership

Edited = list[tuple[Item, dict[str, Any]]]


class Override(NamedTuple):
    """A new value for one item, as a person typed it."""

    item: int
    value: str
    reason: str
    last_day: date | None = None


class Operation(Labelled):
    """How a bulk override gets each item's value."""

    SET = "set", msg("Set to the value")
    AT_LEAST = "at_least", msg("Raise to at least the value")
    ADD = "add", msg("Add the value to the calculated one")
    KEEP = "keep", msg("Keep the value in force")


@in_words()
def bulk_overrides(
    items: Sequence[Item], operation: Operation, value: str, reason: str, last_day: date | None = None
) -> list[Override]:
    """The overrides that apply one operation to a selection."""
    if operation is not Operation.KEEP and len({item.definition.unit for item in items}) > 1:
        raise InvalidInput(msg("The selected items have different units. Filter them by parameter first."))
    values = ((item, _operated(item, operation, value)) for item in items)
    return [Override(item.pk, text, reason, last_day) for item, text in values if text is not None]


def _operated(item: Item, operation: Operation, value: str) -> str | None:
    if operation is Operation.SET:
        return value
    if operation is Operation.KEEP:
        if item.in_force is None:
            raise InvalidInput(msg("%(key)s has no value in force to keep.", key=item.key))
        return item.in_force
    number = parse_decimal(value.strip().removesuffix("%"))
    if number is None or not item.definition.is_numeric:
        raise InvalidInput(
            msg("%(name)s must be a number, not “%(value)s”.", name=item.parameter, value=value)
        )
    if operation is Operation.AT_LEAST:
        return None if item.proposed and Decimal(item.proposed) >= number else value
    if item.calculated is None:
        raise InvalidInput(msg("%(key)s has no calculated value to add to.", key=item.key))
    return to_text(Decimal(item.calculated) + number)


@action(Permission.PROPOSE)
@in_words()
def override(
    actor: Actor, proposal: Proposal, overrides: Sequence[Override], *, seen: str | None = None
) -> Revision:
    """Give items values of a person's choosing, each with a reason. `seen` is the revision that they saw."""
    items = _editable(actor, proposal, [each.item for each in overrides], seen)
    edited: Edited = []
    for item, each in zip(items, overrides, strict=True):
        value = to_text(item.definition.parse(each.value))
        rules.check_last_day(item.key, proposal.applies_from(item.effective_from), each.last_day)
        edited += _set(actor, item, Edit.OVERRIDE, value, required_reason(each.reason), each.last_day)
    return _save(
        actor, proposal, msg("Items overridden: %(count)s.", count=len(edited)), edited, overrides[0].reason
    )


@action(Permission.PROPOSE)
@in_words()
def take_out(
    actor: Actor, proposal: Proposal, ids: Sequence[int], *, reason: str, seen: str | None = None
) -> Revision:
    """Leave items out of the decision, so that whatever is in force stays."""
    items, reason = _editable(actor, proposal, ids, seen), required_reason(reason)
    edited = [
        pair
        for item in items
        for pair in _set(actor, item, Edit.TAKEN_OUT, item.proposed, reason, item.last_day)
    ]
    return _save(actor, proposal, msg("Items taken out: %(count)s.", count=len(edited)), edited, reason)


@action(Permission.PROPOSE)
@in_words()
def restore(
    actor: Actor, proposal: Proposal, ids: Sequence[int], *, reason: str, seen: str | None = None
) -> Revision:
    """Undo overrides and put back items that were taken out."""
    edited: Edited = []
    for item in _editable(actor, proposal, ids, seen):
        if item.source != Source.ENTERED:
            edited += _set(actor, item, Edit.NONE, item.calculated, "", None)
        elif item.edit == Edit.TAKEN_OUT:
            edited += _set(actor, item, Edit.OVERRIDE, item.proposed, required_reason(reason), item.last_day)
    return _save(actor, proposal, msg("Items restored: %(count)s.", count=len(edited)), edited, reason)


@action(Permission.PROPOSE)
@in_words()
def amend(
    actor: Actor, proposal: Proposal, *, title: str, summary: str, effective_from: date, seen: str
) -> Revision:
    """Change the proposal's own title, grounds or day."""
    rules.require_editor(actor, proposal.rules)
    rules.require_state(proposal, *EDITABLE)
    require_current(proposal, seen)
    if not title.strip():
        raise InvalidInput(msg("Give a title."))
    wanted: dict[str, Any] = {"summary": summary, "effective_from": effective_from}
    if title != str(proposal):
        wanted |= {"title": title, "title_message": None}
    after = {name: value for name, value in wanted.items() if getattr(proposal, name) != value}
    if not after:
        raise InvalidInput(msg("The proposal would change nothing."))
    before = {name: getattr(proposal, name) for name in after}
    edited = outdated(proposal, proposal.applies_from(effective_from))
    revision = revise(
        actor, proposal, msg("The title, the grounds or the day changed."), edited, details=(before, after)
    )
    if "effective_from" in after:
        for item in proposal.items.kept().exclude(last_day=None):
            rules.check_last_day(item.key, proposal.applies_from(item.effective_from), item.last_day)
        if proposal.state == State.IN_VOTE:  # a draft is checked when its vote opens
            rules.check_basis(proposal)
    rules.check_values(proposal)
    return revision


def is_locked(proposal: Proposal, item: Item) -> bool:
    """A default that the calculation used stays as it is, since the other items follow from it."""
    return item.source == Source.DEFAULT and item.parameter in proposal.basis


@in_words()
def effects(proposal: Proposal, overrides: Sequence[Override]) -> list[Message]:
    """What overrides would mean, for a person to read before saving them."""
    items = _items(proposal, [each.item for each in overrides])
    values = [(item, item.definition.parse(each.value)) for item, each in zip(items, overrides, strict=True)]
    milder = sum(
        item.definition.is_less_strict(value, item.definition.load(item.calculated))
        for item, value in values
        if item.calculated
    )
    summary = msg(
        "Items to override: %(count)s. Less strict than the calculation: %(milder)s.",
        count=len(items),
        milder=milder,
    )
    return [summary, *(proposal.rules.preview(proposal, values) if proposal.rules.preview else ())]


def outdated(proposal: Proposal, day: date) -> Edited:
    """Items whose value in force on `day` is no longer the one shown, brought up to date but not saved."""
    if proposal.rules.back_dated:
        return []
    values, groups = snapshot(proposal.market, day), membership(day)
    items = list(proposal.items.all())
    states = {item.pk: state_of(item) for item in items}
    carry_overrides(proposal, items, day)
    for item in items:
        if (in_force := rules.value_in_force(values, item.key, groups)) != item.in_force:
            item.in_force = in_force
            if item.source == Source.DEFAULT and not item.edit and in_force is not None:
                item.edit = Edit.TAKEN_OUT  # another decision has adopted a value; a default must not undo it
    return [(item, states[item.pk]) for item in items if state_of(item) != states[item.pk]]


def carry_overrides(proposal: Proposal, items: list[Item], day: date) -> list[Item]:
    """Give a review's items the overrides that run on `day`, without saving. Returns those that changed."""
    changed = {item.pk: item for item in carry(proposal, items, day)}
    codes = {item.instrument for item in changed.values()}
    if codes:
        pairs = [item for item in items if item.instrument in codes]
        changed |= {item.pk: item for item, _before in _follow(proposal, pairs)}
    return list(changed.values())


def refresh(proposal: Proposal) -> None:
    """Show the values now in force. Nobody becomes an author by this."""
    if edited := outdated(proposal, proposal.applies_from()):
        revise(
            SYSTEM,
            proposal,
            msg("Values in force changed since the draft: %(count)s.", count=len(edited)),
            edited,
        )


def _items(proposal: Proposal, ids: Sequence[int]) -> list[Item]:
    if not ids:
        raise InvalidInput(msg("The proposal would change nothing."))
    found = {item.pk: item for batch in batches(ids) for item in proposal.items.filter(pk__in=batch)}
    items = []
    for number in ids:
        if (item := found.pop(number, None)) is None:
            raise InvalidInput(
                msg("Item %(number)s is not in this proposal, or is named twice.", number=number)
            )
        items.append(item)
    return items


def _editable(actor: Actor, proposal: Proposal, ids: Sequence[int], seen: str | None) -> list[Item]:
    rules.require_editor(actor, proposal.rules)
    rules.require_state(proposal, *EDITABLE)
    items = _items(proposal, ids)
    for item in items:
        if is_locked(proposal, item):
            raise Refused(
                msg(
                    "The calculation rests on %(name)s. Change it in a proposal of parameters, then "
                    "calculate again.",
                    name=item.parameter,
                )
            )
    require_unchanged(proposal, items, seen)
    return items


def _set(
    actor: Actor, item: Item, edit: Edit, value: str | None, reason: str, last_day: date | None
) -> Edited:
    before = state_of(item)
    item.edit, item.proposed, item.reason, item.last_day = edit, value, reason, last_day
    item.edited_by = user_of(actor) if edit else None
    return [(item, before)] if state_of(item) != before else []


def _save(actor: Actor, proposal: Proposal, what: Message, edited: Edited, reason: str) -> Revision:
    originals = {item.pk: before for item, before in edited}
    items = {item.pk: item for item, _before in edited}
    for item, before in _followers(proposal, list(items.values())):
        originals.setdefault(item.pk, before)
        items[item.pk] = item
    changed = [(item, originals[pk]) for pk, item in items.items() if state_of(item) != originals[pk]]
    if not changed:
        raise InvalidInput(msg("The proposal would change nothing."))
    revision = revise(actor, proposal, what, changed, reason=reason)
    rules.check_values(proposal, {item.instrument for item, _before in changed})
    return revision


def _followers(proposal: Proposal, edited: Sequence[Item]) -> Iterator[tuple[Item, dict[str, Any]]]:
    codes = {item.instrument for item in edited if item.parameter in (MARGIN, CONCENTRATION)}
    stored = (
        item
        for batch in batches(codes)
        for item in proposal.items.filter(parameter__in=(MARGIN, CONCENTRATION), instrument__in=batch)
    )
    return _follow(proposal, (*stored, *edited), {item.pk for item in edited})


def _follow(
    proposal: Proposal, items: Iterable[Item], chosen: Collection[int] = ()
) -> Iterator[tuple[Item, dict[str, Any]]]:
    """A concentration rate follows a margin rate that a person chose, unless it was chosen too."""
    pairs = {item.key: item for item in items if item.parameter in (MARGIN, CONCENTRATION)}
    if not pairs or (proposal.rules.back_dated and proposal.run_id is None):
        return
    codes = {key.instrument for key in pairs}
    values = snapshot(
        proposal.market, proposal.applies_from(), instruments=codes if len(codes) < 500 else None
    )
    for key, item in pairs.items():
        margin = pairs.get(key._replace(parameter=MARGIN))
        may_follow = item.edit == Edit.FOLLOWS or (item.source == Source.CALCULATED and not item.edit)
        if margin and item.source == Source.ENTERED and item.edit == Edit.TAKEN_OUT:
            may_follow = item.revised_in == margin.revised_in and item.pk not in chosen  # they left together
        if key.parameter != CONCENTRATION or margin is None or not may_follow:
            continue
        before, entered = state_of(item), item.source == Source.ENTERED
        if margin.proposed and (margin.edit == Edit.OVERRIDE or (entered and not margin.edit)):
            if not (margin.is_carried and item.is_carried and item.last_day == margin.last_day):
                item.proposed = following_rate(key, margin.proposed, values, proposal.basis)
            item.edit, item.reason, item.last_day = Edit.FOLLOWS, margin.reason, margin.last_day
            item.edited_by_id = margin.edited_by_id
        elif entered:
            item.edit, item.reason = Edit.TAKEN_OUT, margin.reason
        else:
            item.edit, item.proposed, item.reason, item.last_day = Edit.NONE, item.calculated, "", None
            item.edited_by_id = None
        if state_of(item) != before:
            yield item, before
