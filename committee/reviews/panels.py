"""What reviews add to other pages: a value's change since the last one, its workbook and its backtest."""

from collections.abc import Callable

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from committee.proposals.models import Attention, Item, Proposal
from committee.proposals.queries import may_edit
from committee.reviews.queries import GO_LIVE_KIND, KIND, Change, changes, items_about
from core.access import actor_of
from core.display import show_change
from core.panels import panel
from core.tables import Column, Table
from riskparams.backtests.panels import backtest_card
from riskparams.catalogue import Unit
from riskparams.explanations.queries import Explanation
from riskparams.register.tables import stored_value
from riskparams.reviews.instruments import RATES
from riskparams.reviews.runs import REVIEW
from riskparams.reviews.services import has_workbook


def _signed(cause: str) -> Callable[[Change], str]:
    return lambda change: show_change(getattr(change, cause))


def _named(change: Change) -> str:
    definition = change.item.definition
    return f"{definition.label}, %" if definition.unit is Unit.PERCENT else str(definition.label)


CHANGES = Table(
    "change-since-last-review",
    [
        Column("parameter", _("Parameter"), "item__parameter", html=_named),
        Column("before", _("Last review"), numeric=True, link=lambda row: row.earlier.get_absolute_url()),
        Column("market_data", _("Market data"), numeric=True, html=_signed("market_data")),
        Column("parameters", _("Parameters"), numeric=True, html=_signed("parameters")),
        Column("override", _("Override"), numeric=True, html=_signed("override")),
        Column("after", _("This review"), numeric=True, link=lambda row: row.item.get_absolute_url()),
    ],
    empty=_("No earlier published review has this value."),
    prefix="change",
)


@panel("explanation")
def since_last_review(request: HttpRequest, found: Explanation) -> SafeString | None:
    run = found.run
    if run.kind != REVIEW.name:
        return None
    items = items_about(run, found.subject)
    page = {
        "run": run,
        "subject": found.subject,
        "proposal": items[0].proposal if items else None,
        "flags": list({str(flag): flag for item in items for flag in item.flags or ()}.values()),
        "edited": [
            (item, stored_value(item, item.calculated), stored_value(item, item.proposed))
            for item in items
            if item.reason
        ],
        "table": CHANGES.bind(request, changes(run, items)),
        "has_workbook": has_workbook(run, found.subject),
    }
    return render_to_string("committee/reviews/change.html", page, request)


@panel("proposal_top", order=5)
def missing_values(request: HttpRequest, proposal: Proposal) -> SafeString | None:
    """The way to give all of a review's missing values at once."""
    if not (proposal.kind in (KIND, GO_LIVE_KIND) and proposal.is_editable):
        return None
    count = proposal.items.filter(attention=Attention.NO_VALUE).count()
    if not count or not may_edit(actor_of(request), proposal.committee):
        return None
    return render_to_string("committee/reviews/missing.html", {"proposal": proposal, "count": count}, request)


@panel("item")
def item_backtest(request: HttpRequest, item: Item) -> SafeString | None:
    return (
        backtest_card(item.instrument, item.market) if item.instrument and item.parameter in RATES else None
    )
