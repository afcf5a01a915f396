"""Starting a proposal, and ending one without a decision."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from django.utils import translation

from audit.runs.models import Run
from audit.trail.services import action, record
from committee.proposals import editing, rules
from committee.proposals.carrying import running
from committee.proposals.declaring import ProposalKind
from committee.proposals.events import COMMENTED, DRAFTED, WITHDRAWN
from committee.proposals.hooks import Moment, announce
from committee.proposals.models import OPEN, Comment, Edit, Item, Proposal, Source, State, assess
from committee.proposals.queries import may_withdraw
from committee.proposals.revisions import add_revision, intact_revision
from core import clock
from core.access import Actor, Permission, user_of
from core.bulk import batches, insert_rows
from core.errors import Forbidden, InvalidInput, Refused, required_reason
from core.i18n import Message, msg
from core.models import User
from riskparams.catalogue import CATALOGUE, Value, to_text
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED
from riskparams.register.queries import snapshot, unadopted
from riskparams.register.wording import in_words
from valuation.bond_groups.queries import membership


class ItemDraft(NamedTuple):
    """One item. Without `proposed` the calculated value is proposed; with neither, it waits for an expert's.

    With `proposed` the value is a person's: `calculated` only stands beside it, and `LIFTED` ends the
    subject's own value. `subject` is what the run's explanation calls it.
    """

    key: Key
    calculated: Value | None = None
    proposed: Value | None = None
    reason: str = ""
    method: str = ""
    last_day: date | None = None
    effective_from: date | None = None
    flags: Sequence[Message] = ()
    notes: Sequence[Message] = ()
    subject: str = ""
    follows: bool = False
    """Whether it is a concentration rate that goes with the margin rate beside it."""


@action(Permission.PROPOSE)
@in_words()
def draft(
    actor: Actor,
    kind: ProposalKind,
    *,
    title: Message | str,
    market: str,
    effective_from: date,
    items: Sequence[ItemDraft],
    summary: str = "",
    run: Run | None = None,
    basis: Mapping[str, Value] | None = None,
    carry_defaults: bool = False,
    coauthors: Collection[int] = (),
) -> Proposal:
    """Start a proposal. `basis` holds the market's parameters that `run` used.

    With `carry_defaults`, the market's illustrative defaults join the items, so one decision adopts both.
    `coauthors` are the accounts that chose these values before the draft: they are authors too.
    """
    rules.require_editor(actor, kind)
    if carry_defaults and not kind.public:
        raise InvalidInput(msg("A market's defaults are public, so this proposal cannot adopt them."))
    with translation.override("en"):
        proposal = Proposal.objects.create(
            kind=kind.name,
            committee=kind.committee,
            market=market,
            title=str(title)[:200],
            title_message=title.to_json() if isinstance(title, Message) else None,
            summary=summary,
            effective_from=effective_from,
            run=run,
            basis={name: to_text(value) for name, value in (basis or {}).items()},
            created_by=user_of(actor),
            created_at=clock.now(),
        )
    _check_keys(proposal, items)
    rows = [(item, Source.CALCULATED if item.proposed is None else Source.ENTERED) for item in items]
    if carry_defaults:
        rows += [(item, Source.DEFAULT) for item in _defaults(proposal, {item.key for item in items})]
    if not rows:
        raise InvalidInput(msg("The proposal would change nothing."))
    insert_rows(Item, _COLUMNS, _item_rows(proposal, rows))
    if any(source == Source.CALCULATED for _item, source in rows):
        _carry_forward(proposal)
    if any(source == Source.ENTERED for _item, source in rows):  # a calculation is drafted as it came out
        rules.check_values(proposal)
    _begin(actor, proposal, msg("Drafted."), coauthors)
    return proposal


@action(Permission.PROPOSE)
def redraft(actor: Actor, proposal: Proposal) -> Proposal:
    """A new draft with the items of a rejected or withdrawn proposal. Its authors stay authors."""
    rules.require_editor(actor, proposal.rules)
    rules.require_state(proposal, State.REJECTED, State.WITHDRAWN)
    intact_revision(proposal)
    if proposal.copies.filter(state__in=OPEN).exists():
        raise Refused(msg("A new draft of this proposal is already open."))
    copy = Proposal.objects.get(pk=proposal.pk)
    copy.pk, copy.state, copy.copied_from = None, State.DRAFT, proposal
    copy.not_before = None
    copy.created_by, copy.created_at = user_of(actor), clock.now()
    copy.save(force_insert=True)
    kept = [field.name for field in Item._meta.fields if field.name not in ("id", "proposal", "revised_in")]
    originals = list(proposal.items.order_by("pk").values_list(*kept))
    insert_rows(Item, ("proposal", "revised_in", *kept), ((copy.pk, 1, *row) for row in originals))
    _begin(actor, copy, msg("Drafted again from proposal %(label)s.", label=proposal.label))
    return copy


@action()
def withdraw(actor: Actor, proposal: Proposal, *, reason: str) -> None:
    """End a proposal that has not been published."""
    rules.require_steward(actor)
    rules.require_state(proposal, *OPEN)
    if not may_withdraw(actor, proposal):
        raise Forbidden(
            msg(
                "Only its author, the chair or the secretary may withdraw this proposal; once it is "
                "approved, only the last two."
            )
        )
    reason = required_reason(reason)
    before, proposal.state = proposal.state, State.WITHDRAWN
    proposal.save(update_fields=["state"])
    record(actor, WITHDRAWN, subject=proposal.label, before=before, after=proposal.state, reason=reason)
    announce(Moment.WITHDRAWN, actor, proposal)


@action(Permission.COMMENT)
def comment(actor: User, proposal: Proposal, text: str, item: Item | None = None) -> Comment:
    if not text.strip():
        raise InvalidInput(msg("The comment is empty."))
    if item and item.proposal_id != proposal.pk:
        raise InvalidInput(msg("Item %(number)s is not in this proposal.", number=item.pk))
    added = Comment.objects.create(
        proposal=proposal, item=item, author=actor, at=clock.now(), text=text.strip()
    )
    record(
        actor, COMMENTED, subject=proposal.label, after={"item": item and str(item.key), "text": added.text}
    )
    return added


def _carry_forward(proposal: Proposal) -> None:
    day = proposal.applies_from()
    codes = {key.instrument for key in running(proposal.market, day)}
    items = [item for batch in batches(codes) for item in proposal.items.filter(instrument__in=batch)]
    for item in editing.carry_overrides(proposal, items, day):
        item.reassess()
        item.save()


def _begin(actor: Actor, proposal: Proposal, what: Message, coauthors: Collection[int] = ()) -> None:
    revision = add_revision(actor, proposal, 1, what)
    after = {
        "kind": proposal.kind,
        "market": proposal.market,
        "effective_from": proposal.effective_from,
        "revision": revision.hash,
        **({"coauthors": sorted(coauthors)} if coauthors else {}),
    }
    record(
        actor,
        DRAFTED,
        subject=proposal.label,
        after=after,
        reason=proposal.summary,
        params={"title": proposal.heading},
        seals=[revision],
    )


def _check_keys(proposal: Proposal, items: Sequence[ItemDraft]) -> None:
    kind, seen = proposal.rules, set()
    for item in items:
        key = item.key
        key.check()
        if key.market != proposal.market or key.parameter not in kind.parameters:
            raise InvalidInput(msg("%(key)s does not belong in a proposal of this kind and market.", key=key))
        if bool(key.participant) == kind.public:
            raise InvalidInput(
                msg(
                    "%(key)s: a participant's own values go in a proposal of their own, which is "
                    "never public.",
                    key=key,
                )
            )
        if (key, item.effective_from) in seen:
            raise InvalidInput(msg("%(key)s is given twice.", key=key))
        seen.add((key, item.effective_from))
        if item.last_day:
            rules.check_last_day(key, proposal.applies_from(item.effective_from), item.last_day)


def _defaults(proposal: Proposal, taken: set[Key]) -> Iterator[ItemDraft]:
    for definition in unadopted(snapshot(proposal.market, proposal.applies_from(), instruments=())):
        if (key := Key(definition.name, proposal.market)) not in taken:
            yield ItemDraft(key, definition.default)


_COLUMNS = (
    *("proposal", *Key._fields, "source", "in_force", "calculated", "proposed", "effective_from", "last_day"),
    *("edit", "method", "reason", "edited_by", "revised_in", "flags", "notes", "explains"),
    *("attention", "change", "less_strict"),
)


def _item_rows(proposal: Proposal, rows: Sequence[tuple[ItemDraft, Source]]) -> list[tuple[Any, ...]]:
    day = proposal.applies_from()
    values, groups = snapshot(proposal.market, day), membership(day)
    assessed = cache(assess)  # most instruments share a handful of rates
    built = []
    for item, source in rows:
        name, edit = item.key.parameter, Edit.FOLLOWS if item.follows else Edit.NONE
        in_force = rules.value_in_force(values, item.key, groups)
        calculated = None if item.calculated is None else to_text(item.calculated)
        proposed = calculated if item.proposed is None else to_text(item.proposed)
        if source == Source.ENTERED and proposed != LIFTED:
            proposed = to_text(CATALOGUE[name].parse(proposed or ""))
        built.append(
            (
                *(
                    proposal.pk,
                    *item.key,
                    source.value,
                    in_force,
                    calculated,
                    proposed,
                    item.effective_from,
                    item.last_day,
                ),
                *(edit.value, item.method, item.reason, proposal.created_by_id if item.reason else None, 1),
                *([each.to_json() for each in messages] or None for messages in (item.flags, item.notes)),
                item.subject,
                *assessed(
                    name, in_force, calculated, proposed, source=source, edit=edit, flagged=bool(item.flags)
                ),
            )
        )
    return built
