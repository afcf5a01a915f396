"""What a proposal would do, as the pack and the minutes give it."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from committee.consequences.meetings import meetings
from committee.consequences.models import Forecast
from committee.consequences.queries import is_due
from committee.consequences.tables import LABELS, sides
from committee.fixings.kinds import EXCLUSION
from committee.fixings.panels import effect
from committee.papers.document import Heading, Part, part
from committee.proposals.entries import layers_of
from committee.proposals.models import Proposal, State
from core.display import show
from valuation.formulas.fixings import Window

MOST_ROWS = 40
_FIGURES = ("charged", "concentration", "price", "corridor")


def consequences(proposal: Proposal, forecast: Forecast | None) -> Iterator[Part]:
    """The figures are the forecast's. What the decision ends is read from the register, so it is exact."""
    if forecast:
        is_stale = proposal.is_editable and is_due(proposal, forecast)
        shown = forecast.rows.filter(changes=True) | forecast.rows.filter(needs_judgement=True)
        rows = shown.exclude(charged_after=None).order_by("position")
        count = rows.count()
        yield part(
            _("Consequences"),
            " ".join(map(show, forecast.opening)),
            " ".join(forecast.effects),
            forecast.as_of and forecast.provenance,
            is_stale and _("Something has changed since. The proposal's page has the latest consequences."),
            count > MOST_ROWS
            and _("The first %(shown)s of %(count)s.") % {"shown": MOST_ROWS, "count": show(count)},
            columns=[
                Heading(_("Instrument"), 3),
                *(Heading(str(LABELS[name]), 4, True) for name in _FIGURES),
            ],
            rows=(
                [row.instrument, *("\n→ ".join(dict.fromkeys(sides(row, name))) for name in _FIGURES)]
                for row in rows[:MOST_ROWS]
            ),
        )
    elif is_due(proposal, None):
        yield part(_("Consequences"), _("The consequences are being worked out."))
    if proposal.kind == EXCLUSION.name and proposal.is_open:
        values = (Heading(label, numeric=True) for label in (_("In force"), _("Proposed")))
        yield part(
            _("Effect on the fixings"),
            columns=[Heading(_("Date")), Heading(_("Fixing"), 4), *values],
            rows=([it["date"], Window(it["fixing"]), it["now"], it["proposed"]] for it in effect(proposal)),
        )
    if proposal.is_open or proposal.state == State.PUBLISHED:
        met, _ordinary = meetings(proposal.market, layers_of(proposal))
        if met:
            yield part(_("Other decisions that it meets"), *(each.said for each in met))
