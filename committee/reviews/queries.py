"""Which markets are due for review, and how a value moved since the last one."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import QuerySet

from audit.runs.models import Run
from committee.proposals.models import OPEN, Edit, Item, Proposal, Source, State
from riskparams.catalogue import Market
from riskparams.formulas.deadlines import next_deadline
from riskparams.register.models import Entry
from riskparams.reviews.history import active_markets
from riskparams.reviews.services import halfway

KIND, GO_LIVE_KIND = "review", "go_live"
LEAD_TIME = timedelta(days=14)
"""How long before a quarter's deadline its review is drafted, which leaves the Committee time to vote."""


def reviews() -> QuerySet[Proposal]:
    """Every review, a market's first included, the newest first."""
    return Proposal.objects.filter(kind__in=(KIND, GO_LIVE_KIND)).select_related("run").order_by("-pk")


def is_adopted(market: str | None = None) -> bool:
    """Whether the register holds anything for the market, or for any. Until then nothing falls due."""
    return (Entry.objects.filter(market=market) if market else Entry.objects.all()).exists()


def due_markets(day: date) -> list[Market]:
    """From `LEAD_TIME` before a deadline, the adopted markets that have no review on data of that time."""
    opens = next_deadline(day) - LEAD_TIME
    if day < opens:
        return []
    recent = reviews().filter(state__in=(*OPEN, State.PUBLISHED), run__as_of__gte=opens - LEAD_TIME)
    begun = set(recent.values_list("market", flat=True))
    return [market for market in active_markets(day) if market not in begun and is_adopted(market)]


def items_about(run: Run, subject: str) -> list[Item]:
    """The subject's items in the latest proposal that rests on the run."""
    proposal = run.proposals.order_by("pk").last()
    return (
        list(proposal.items.filter(explains=subject, source=Source.CALCULATED).order_by("pk"))
        if proposal
        else []
    )


def edited_values(items: list[Item], *edits: Edit) -> dict[str, Decimal]:
    """The proposed values of the items edited in one of these ways, by parameter."""
    return {item.parameter: Decimal(item.proposed) for item in items if item.edit in edits and item.proposed}


@dataclass(frozen=True)
class Change:
    """before + market_data + parameters + override = after. The causes are None where they cannot be told."""

    item: Item
    earlier: Item
    before: Decimal
    after: Decimal
    market_data: Decimal | None = None
    parameters: Decimal | None = None
    override: Decimal | None = None


def changes(run: Run, items: list[Item]) -> list[Change]:
    """One subject's change since the last published review that had its items, split by cause.

    Data and parameters are told apart by calculating once more with one review's data and the other's
    parameters. `override` is the Committee's departure from the calculation now, less its departure then.
    """
    if not items:
        return []
    first = items[0]
    published = reviews().filter(state=State.PUBLISHED, market=first.market, run__lt=run.pk)
    same = Item.objects.kept().filter(proposal__in=published, explains=first.explains)
    last = same.select_related("proposal__run").order_by("proposal__run_id").last()
    if last is None or last.proposal.run is None:
        return []
    earlier = {item.key: item for item in same.filter(proposal=last.proposal).select_related("proposal")}
    mixed, data_first = halfway(last.proposal.run, run, first.explains)
    between = {(each.parameter, each.tenor): each.value for each in mixed}
    return [
        _change(item, earlier[item.key], between.get((item.parameter, item.tenor)), data_first=data_first)
        for item in items
        if item.key in earlier and item.proposed and item.edit != Edit.TAKEN_OUT
    ]


def _change(item: Item, earlier: Item, between: Decimal | None, *, data_first: bool) -> Change:
    before, after = Decimal(earlier.proposed or 0), Decimal(item.proposed or 0)
    if not (item.calculated and earlier.calculated):
        return Change(item, earlier, before, after)
    was, now = Decimal(earlier.calculated), Decimal(item.calculated)
    override = (after - now) - (before - was)
    if between is None:
        return Change(item, earlier, before, after, override=override)
    first, second = between - was, now - between
    market_data, parameters = (first, second) if data_first else (second, first)
    return Change(item, earlier, before, after, market_data, parameters, override)
