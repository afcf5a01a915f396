"""What the pack and the minutes have in common."""

from collections.abc import Iterable
from typing import Any

from django.utils.html import strip_tags
from django.utils.translation import gettext as _

from committee.papers.document import Heading, Part, part
from committee.proposals.models import Edit, Item, Proposal
from core.display import show
from core.models import Installation
from riskparams.register.tables import stored_value, subject_of


def caveats(proposal: Proposal) -> list[str]:
    """What must not be lost when the paper leaves the site."""
    demo = Installation.holds_demo() and _("Demo: the market and every figure here are synthetic.")
    private = not proposal.rules.public and _("These values concern one participant and never become public.")
    return [text for text in (demo, private) if text]


def particulars(proposal: Proposal) -> list[tuple[str, Any]]:
    return [
        (_("Committee"), proposal.get_committee_display()),
        (_("Proposal"), f"{proposal.label} · {proposal.rules.label}"),
        (_("Market"), proposal.get_market_display()),
        (_("Drafted"), f"{show(proposal.created_at)} · {proposal.created_by or 'kaserisk'}"),
        (_("Calculated as of"), proposal.run and proposal.run.as_of),
        (_("Grounds"), proposal.summary),
    ]


def value_of(item: Item, stored: str | None) -> str:
    return strip_tags(stored_value(item, stored))


def item_part(heading: str, last: Heading, rows: Iterable[tuple[Item, str]], *paragraphs: str) -> Part:
    """Items with their three values side by side, each with a text for the `last` column."""
    values = (Heading(label, 3, numeric=True) for label in (_("In force"), _("Calculated"), _("Proposed")))
    return part(
        heading,
        *paragraphs,
        columns=[Heading(_("Item"), 5), *values, last],
        rows=(
            [
                f"{subject_of(item.key)}\n{item.definition.label}",
                value_of(item, item.in_force),
                value_of(item, item.calculated),
                value_of(item, None if item.edit == Edit.TAKEN_OUT else item.proposed),
                text,
            ]
            for item, text in rows
        ),
    )


def departures(proposal: Proposal) -> list[Part]:
    """Every override with its method and reason (VM 25, FM 15), and every item that was taken out."""
    items = proposal.items.with_reasons().select_related("edited_by").by_attention()
    kept = [(item, _grounds(item)) for item in items if item.edit != Edit.TAKEN_OUT]
    out = [(item, _grounds(item)) for item in items if item.edit == Edit.TAKEN_OUT]
    reason, heading = Heading(_("Reason"), 8), _("Overrides and their reasons")
    return [
        item_part(heading, reason, kept) if kept else part(heading, _("No value was overridden.")),
        *([item_part(_("Taken out"), reason, out)] if out else []),
    ]


def _grounds(item: Item) -> str:
    marks = (
        item.less_strict and _("Less strict"),
        item.last_day and _("until %(day)s") % {"day": show(item.last_day)},
        item.is_carried and _("Carried from %(number)s") % {"number": item.carried_from},
        item.edited_by,
    )
    lines = (
        item.method and f"{_('Method')}: {show(item.method)}",
        str(Edit.FOLLOWS.label) if item.edit == Edit.FOLLOWS else show(item.reason),
        " · ".join(str(mark) for mark in marks if mark),
    )
    return "\n".join(filter(None, lines))
