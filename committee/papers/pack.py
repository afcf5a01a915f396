"""The pack that members read before they vote: a proposal's latest revision, the weightiest first."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Case, QuerySet, When
from django.utils.html import strip_tags
from django.utils.translation import gettext as _

from committee.consequences.queries import forecast_of
from committee.papers.consequences import consequences
from committee.papers.document import Document, Heading, Part, part, printable
from committee.papers.parts import caveats, departures, item_part, particulars
from committee.proposals.models import Attention, Item, Proposal, Source, State
from committee.proposals.queries import attention_counts
from committee.proposals.revisions import intact_revision
from committee.proposals.rules import outdated_basis
from committee.proposals.tables import VIEWS, change_of, flags_of
from committee.voting.models import Poll
from core import clock
from core.display import show, show_percent
from riskparams.backtests.queries import latest_backtest, results
from riskparams.catalogue import CATALOGUE
from riskparams.formulas.coverage import Light
from riskparams.register.tables import with_unit

MOST_FLAGS = 100
MOST_ROWS = 15
"""Of changes, new values and backtests. Overrides are never cut short."""


def pack(proposal: Proposal) -> Document:
    """The pack in the active language."""
    revision, poll = intact_revision(proposal), Poll.objects.filter(proposal=proposal).first()
    named, counts = _("Revision %(number)s") % {"number": revision.number}, attention_counts(proposal)
    facts = [
        *particulars(proposal),
        (_("State"), State(proposal.state)),
        (_("Takes effect on"), proposal.effective_from),
        (_("Vote by"), poll and poll.due),
        (named, revision.hash),
        (_("Prepared"), clock.now()),
    ]
    attention = [
        *((label, sum(counts[rank] for rank in ranks) or None) for label, _tone, ranks in VIEWS.values()),
        (_("Overrides less strict than the calculation"), counts[Attention.LESS_STRICT] or None),
    ]
    parts = [
        part("", *caveats(proposal), *map(str, outdated_basis(proposal)), facts=facts),
        *consequences(proposal, forecast_of(proposal)),
        part(_("What needs attention"), facts=attention),
        *departures(proposal),
        *_items(proposal),
        *_backtests(proposal),
        *_parameters(proposal),
    ]
    title = _("Pack for the vote on %(label)s") % {"label": proposal.label}
    footer = f"{proposal.label} · {named} · {revision.hash[:12]}"
    return Document(
        f"pack-{proposal.label}-{revision.number}", title, printable(str(proposal)), footer, parts
    )


def _cut(shown: int, rows: QuerySet[Any]) -> str:
    count = rows.count()
    return (
        _("The first %(shown)s of %(count)s.") % {"shown": shown, "count": show(count)}
        if count > shown
        else ""
    )


def _items(proposal: Proposal) -> Iterator[Part]:
    kept, change = proposal.items.kept(), Heading(_("Change"), 3, numeric=True)
    flagged = (kept.filter(flags__isnull=False) | kept.filter(proposed=None)).by_attention()
    new = kept.filter(attention__in=[Attention.NEW, Attention.DEFAULT]).by_attention()
    for heading, items, most, last, text in (
        (_("Flagged"), flagged, MOST_FLAGS, Heading(_("Remarks"), 8), _flags),
        (
            _("Largest changes"),
            kept.filter(change__gt=0).order_by(
                Case(When(attention=Attention.CHANGE, then=1), default=0), "-change", "pk"
            ),
            MOST_ROWS,
            change,
            change_of,
        ),
        (_("New values"), new, MOST_ROWS, Heading(_("Source"), 4), lambda item: show(Source(item.source))),
    ):
        if rows := [(item, text(item)) for item in items[:most]]:
            yield item_part(heading, last, rows, _cut(most, items))


def _flags(item: Item) -> str:
    return "\n".join(flags_of(item)) or _("No value")


def _backtests(proposal: Proposal) -> Iterator[Part]:
    """The market's latest backtest, and the proposal's instruments that did worst in it."""
    if not proposal.rules.evidence:
        return
    backtest = latest_backtest(proposal.market)
    if backtest is None:
        yield part(_("Backtests"), _("This market has no backtest yet."))
        return
    tested = results(proposal.market).filter(
        days__gt=0, instrument__in=proposal.items.kept().values("instrument")
    )
    summary = backtest.summary
    figures = {
        "long_coverage": _("Coverage, long"),
        "short_coverage": _("Coverage, short"),
        "average_rate": _("Average rate"),
    }
    counted = (_("Days"), _("Breaches, long"), _("Breaches, short"))
    yield part(
        _("Backtests"),
        _cut(MOST_ROWS, tested),
        facts=[
            (_("Period"), f"{show(backtest.first_day)} – {show(backtest.as_of)}"),
            (CATALOGUE["confidence"].label, show_percent(backtest.confidence, 2)),
            *(
                (label, show_percent(summary[name], 2))
                for name, label in figures.items()
                if summary[name] is not None
            ),
            (_("Light"), " · ".join(f"{light.label}: {summary[light]}" for light in Light if summary[light])),
        ],
        columns=[
            Heading(_("Instrument"), 3),
            Heading(_("Light")),
            *(Heading(label, numeric=True) for label in (*counted, *figures.values())),
        ],
        rows=(
            [
                *(row.instrument, Light(row.light), row.days, row.long_breaches, row.short_breaches),
                *(show_percent(getattr(row, name), 2) for name in figures),
            ]
            for row in tested[:MOST_ROWS]
        ),
    )


def _parameters(proposal: Proposal) -> Iterator[Part]:
    if proposal.basis:
        yield part(
            _("Parameters used"),
            columns=[
                Heading(_("Parameter"), 6),
                Heading(_("Value"), 3, numeric=True),
                Heading(_("Article"), 3),
            ],
            rows=(
                [each.label, strip_tags(with_unit(each, each.load(proposal.basis[name]))), each.article]
                for name, each in CATALOGUE.items()
                if name in proposal.basis
            ),
        )
