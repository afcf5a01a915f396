"""The first sentences of a brief: what the proposal sets, from when, and why."""

from collections.abc import Iterator, Sequence

from committee.proposals.models import Edit, Item, Proposal, Source
from core.i18n import Message, msg
from riskparams.register.wording import named, worded

FEW = 4
"""Up to this many values are each given a sentence."""


def opening(proposal: Proposal, items: Sequence[Item]) -> Iterator[Message]:
    kept, day = [item for item in items if item.edit != Edit.TAKEN_OUT], proposal.applies_from()
    own = [item for item in kept if item.source != Source.DEFAULT]
    leading = [item for item in own if item.edit != Edit.FOLLOWS]
    if len(leading) <= FEW and not proposal.rules.back_dated:
        yield from (_one(item, day) for item in leading if item.proposed is not None)
        if len(leading) < len(own):
            yield msg("The minimum concentration rate follows.")
    else:
        yield msg(
            "From %(day)s it sets %(count)s values, of which %(changed)s change and %(new)s are new.",
            day=day,
            count=len(own),
            changed=sum(bool(item.change) for item in own),
            new=sum(item.in_force is None for item in own),
        )
    if proposal.run and any(item.source == Source.CALCULATED for item in own):
        yield msg("They are calculated from the market data up to %(day)s.", day=proposal.run.as_of)
    overrides = [item for item in own if item.edit == Edit.OVERRIDE and item.source == Source.CALCULATED]
    for said, chosen in (
        (
            msg("Overridden by a person: %(codes)s."),
            [it for it in overrides if it.calculated and not it.is_carried],
        ),
        (
            msg("Running overrides are carried forward for %(codes)s."),
            [it for it in overrides if it.is_carried],
        ),
        (
            msg("An expert gave the value where data is too thin: %(codes)s."),
            [it for it in overrides if not it.calculated and not it.is_carried],
        ),
    ):
        if codes := list(dict.fromkeys(item.instrument or item.group for item in chosen)):
            more = f" (+{len(codes) - 5})" if len(codes) > 5 else ""
            yield Message(said.template, {"codes": ", ".join(codes[:5]) + more})
    if defaults := len(kept) - len(own):
        yield msg("Illustrative defaults that it adopts: %(count)s.", count=defaults)


def _one(item: Item, day: object) -> Message:
    facts = {"key": named(item.key), "after": worded(item.definition, item.proposed or ""), "day": day}
    if item.in_force:
        facts["now"] = worded(item.definition, item.in_force)
        said = msg("%(key)s goes from %(now)s to %(after)s on %(day)s", **facts)
    else:
        said = msg("%(key)s is set to %(after)s from %(day)s", **facts)
    if item.last_day:
        return msg("%(change)s, until %(day)s.", change=said, day=item.last_day)
    return Message("%(change)s.", {"change": said})
