"""What an open proposal would do to the fixings, so that members see it before they vote."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from committee.fixings.kinds import EXCLUSION, items_by_day
from committee.proposals.models import OPEN, Proposal
from core.panels import panel
from core.tables import Column, Table
from riskparams.catalogue import to_text
from riskparams.fixings.display import day_address
from riskparams.fixings.queries import excluded_deals
from valuation.fixings.queries import fixing_deals
from valuation.formulas.fixings import Window, fixing

EFFECT = Table(
    "effect-on-fixings",
    [
        Column("date", _("Date"), link=lambda row: day_address(row["date"])),
        Column("fixing", _("Fixing"), html=lambda row: Window(row["fixing"]).label),
        Column("now", _("In force"), numeric=True),
        Column("proposed", _("Proposed"), numeric=True),
        Column("change", _("Change"), numeric=True),
    ],
    prefix="effect",
)


def effect(proposal: Proposal) -> Iterator[dict[str, Any]]:
    """Each window's fixing with the exclusions in force, and with the proposal's."""
    for day, items in items_by_day(proposal).items():
        deals, excluded = fixing_deals(day), set(excluded_deals(day))
        chosen = {number for number, item in items.items() if item.proposed == to_text(True)}
        for window in Window:
            now, then = (
                fixing(deals, window, each).rate for each in (excluded, excluded - set(items) | chosen)
            )
            change = None if now is None or then is None else then - now
            yield {"date": day, "fixing": window.value, "now": now, "proposed": then, "change": change}


@panel("proposal", order=10)
def effect_on_fixings(request: HttpRequest, proposal: Proposal) -> SafeString | None:
    if proposal.kind != EXCLUSION.name or proposal.state not in OPEN:
        return None
    section = {"heading": _("Effect on the fixings"), "body": EFFECT.bind(request, list(effect(proposal)))}
    return render_to_string("core/section.html", section)
