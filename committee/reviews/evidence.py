"""Backtests beside a review's items: as flags, in a column, and as the preview of an override."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.html import format_html

from committee.proposals.models import Item, Proposal
from core.display import show
from core.i18n import Message, msg
from core.numbers import round_half_up
from riskparams.backtests.display import badge
from riskparams.backtests.queries import Year, last_year_with, results
from riskparams.catalogue import Value
from riskparams.formulas.coverage import Light

TESTED = "min_margin_rate"
MOST_PREVIEWED = 200
"""Instruments that a preview replays, while the person waits."""


def failed_backtests(market: str) -> dict[str, Message]:
    """A flag for each instrument whose light is amber or red."""
    return {
        row.instrument: msg(
            "Backtest to %(day)s: %(light)s, with a coverage of %(coverage)s percent.",
            day=row.backtest.as_of,
            light=Light(row.light).label,
            coverage=round_half_up(row.coverage or 0, 2),
        )
        for row in results(market).filter(light__in=[Light.AMBER, Light.RED])
    }


def evidence(proposal: Proposal, items: Sequence[Item]) -> dict[int, str]:
    """The instrument's light and its worse side's coverage, linked to its backtest.

    Interest-rate risk is not backtested, so an item with a tenor has none.
    """
    cells = {
        row.instrument: format_html(
            '<a class="nowrap" href="{}">{} {}%</a>',
            row.get_absolute_url(),
            badge(row.light),
            show(row.coverage, 2),
        )
        for row in results(proposal.market, {item.instrument for item in items}).filter(days__gt=0)
    }
    return {item.pk: cells[item.instrument] for item in items if item.instrument in cells and not item.tenor}


def preview(proposal: Proposal, overrides: Sequence[tuple[Item, Value]]) -> list[Message]:
    """Last year's breaches and average rate with the new minimums, beside those with the calculated ones."""
    margins = [(item, value) for item, value in overrides if item.parameter == TESTED and item.instrument]
    if not margins:
        return []
    tried = margins[:MOST_PREVIEWED]
    calculated, overridden = last_year_with(
        proposal.market,
        {item.instrument: float(Decimal(item.calculated or 0) / 100) for item, _value in tried},
        {item.instrument: item.definition.to_formula(value) for item, value in tried},
    )
    if not overridden.days:
        return [msg("There are no prices on which to try this override.")]
    before = (
        msg("With the calculated minimum")
        if any(item.calculated for item, _value in tried)
        else msg("With no minimum")
    )
    said = [_outcome(before, calculated), _outcome(msg("With the override"), overridden)]
    if len(margins) > len(tried):
        said.append(msg("Only the first %(count)s instruments were tried.", count=len(tried)))
    return said


def _outcome(case: Message, year: Year) -> Message:
    return msg(
        "%(case)s in force all last year: long breaches %(long)s, short breaches %(short)s, days "
        "tested %(days)s, "
        "average rate %(rate)s percent.",
        case=case,
        long=year.long_breaches,
        short=year.short_breaches,
        days=year.days,
        rate=round_half_up(year.average_rate, 2),
    )
