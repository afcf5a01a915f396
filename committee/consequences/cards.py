"""A card for each instrument that needs judgement, with everything about it in one place."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from committee.consequences.charts import history_chart
from committee.consequences.judging import is_notable
from committee.consequences.models import Consequence
from committee.consequences.tables import LABELS, remarks_of, sides
from committee.proposals.models import Comment, Edit, Item, Proposal
from committee.proposals.tables import explanation_url, marks_of, open_flags
from committee.reviews.evidence import evidence
from core.display import NOTHING, show, show_change
from marketdata.instruments.models import Instrument
from riskparams.catalogue import CATALOGUE
from riskparams.register.tables import stored_value, subject_of

MOST_BY_TENOR = 3
_ORDER = {name: at for at, name in enumerate(CATALOGUE)}


def line_of(proposal: Proposal, item: Item) -> dict[str, Any]:
    """One value as a card or a list shows it."""
    return {
        "item": item,
        "subject": subject_of(item.key),
        "in_force": stored_value(item, item.in_force),
        "calculated": stored_value(item, item.calculated),
        "proposed": NOTHING if item.edit == Edit.TAKEN_OUT else stored_value(item, item.proposed),
        "why": item.calculated and explanation_url(proposal, item),
        "marks": "" if item.edit == Edit.FOLLOWS else marks_of(item),
        "follows": item.edit == Edit.FOLLOWS,
    }


def cards_of(proposal: Proposal, rows: Sequence[Consequence]) -> list[dict[str, Any]]:
    """In a fixed number of queries, whatever the size of the proposal."""
    codes = [row.instrument for row in rows]
    items: dict[str, list[Item]] = defaultdict(list)
    for item in sorted(
        proposal.items.filter(instrument__in=codes).select_related("edited_by"),
        key=lambda it: (_ORDER[it.parameter], it.tenor, it.pk),
    ):
        items[item.instrument].append(item)
    comments: dict[str, list[Comment]] = defaultdict(list)
    for comment in proposal.comments.select_related("author", "item").order_by("pk"):
        comments[comment.item.instrument if comment.item else ""].append(comment)
    instruments = {each.code: each for each in Instrument.objects.filter(code__in=codes)}
    lights = evidence(proposal, [item for own in items.values() for item in own])
    cards = []
    for row in rows:
        own = items[row.instrument]
        by_tenor = sorted((it for it in own if it.tenor and is_notable(it)), key=lambda it: it.attention)
        shown = [*(item for item in own if not item.tenor), *by_tenor[:MOST_BY_TENOR]]
        figures = [(name, label, *sides(row, name)) for name, label in LABELS.items()]
        reasons = (
            (show(text), item.edited_by) for item in own for text in (item.method, item.reason) if text
        )
        cards.append(
            {
                "row": row,
                "instrument": instruments.get(row.instrument),
                "figures": [
                    (label, now, after)
                    for name, label, now, after in figures
                    if now != after or (name == "charged" and now != NOTHING)
                ],
                "cost": row.cost and show_change(row.cost, 0),
                "lines": [line_of(proposal, item) for item in shown],
                "has_calculated": any(item.calculated for item in shown),
                "more": len(own) - len(shown),
                "remarks": remarks_of(row),
                "flags": list(dict.fromkeys(flag for item in shown for flag in open_flags(item))),
                "reasons": list(dict.fromkeys(reasons)),
                "backtest": next((lights[item.pk] for item in own if item.pk in lights), None),
                "comments": comments[row.instrument],
                "first": next(iter(shown or own), None),
                "chart": history_chart(row),
            }
        )
    return cards
