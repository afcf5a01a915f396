"""A review carries running overrides forward, unless someone ends them on purpose."""

from datetime import date

from django.db.models import Q

from committee.proposals.models import Edit, Item, Proposal, Source, State
from marketdata.instruments.queries import former_codes
from riskparams.register.keys import Key
from riskparams.register.queries import snapshot

CHOSEN = Q(edit__in=[Edit.OVERRIDE, Edit.FOLLOWS]) | Q(source=Source.ENTERED, edit=Edit.NONE)
"""The items whose value a person chose."""


def chosen_items(market: str) -> dict[tuple[str, Key], Item]:
    """Every published value that a person chose, by its decision's number and its key. Not opening values."""
    published = Item.objects.filter(CHOSEN, proposal__market=market, proposal__state=State.PUBLISHED)
    renamed = former_codes()
    return {
        (
            item.proposal.decision.number,
            item.key._replace(instrument=renamed.get(item.instrument, item.instrument)),
        ): item
        for item in published.select_related("proposal__decision")
        if item.proposal.run_id or not item.proposal.rules.back_dated
    }


def running(market: str, day: date) -> dict[Key, Item]:
    """The items behind the chosen values that are in force on `day`."""
    chosen = chosen_items(market)
    values = snapshot(
        market, day, instruments={key.instrument for _number, key in chosen} if len(chosen) < 500 else None
    )
    in_force = {
        (each.decision, each.key)
        for name in {key.parameter for _, key in chosen}
        for each in values.entries(name)
    }
    return {
        key: item
        for (number, key), item in chosen.items()
        if (number, key) in in_force and (item.last_day or day) >= day
    }


def carry(proposal: Proposal, items: list[Item], day: date) -> list[Item]:
    """Bring calculated items into line with the overrides running on `day`, and give those that changed.

    An item that a person has edited stays as it is, and so does one whose override was ended on purpose.
    """
    calculated = [item for item in items if item.source == Source.CALCULATED]
    found, changed = running(proposal.market, day) if calculated else {}, []
    for item in calculated:
        origin = found.get(item.key)
        if origin and item.calculated and _stood_in(origin):
            origin = None
        number = origin.proposal.decision.number if origin else ""
        if number == item.carried_from or not (item.edit == Edit.NONE or item.is_carried):
            continue
        item.carried_from = number
        if origin:
            item.edit = Edit.FOLLOWS if origin.edit == Edit.FOLLOWS else Edit.OVERRIDE
            item.proposed, item.last_day = origin.proposed, origin.last_day
            item.reason, item.edited_by_id = origin.reason or origin.proposal.summary, origin.edited_by_id
        else:
            item.edit, item.proposed, item.last_day = Edit.NONE, item.calculated, None
            item.reason, item.edited_by_id = "", None
        changed.append(item)
    return changed


def _stood_in(origin: Item) -> bool:
    """Whether it is an expert's value, with no term, for a calculation that had too little data."""
    return origin.source == Source.CALCULATED and origin.calculated is None and origin.last_day is None
