"""A market's first decision: its parameters, bond groups and first review, from a stated day."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

from audit.jobs.models import Job
from audit.jobs.services import enqueue
from audit.trail.services import action
from committee.proposals import rules
from committee.proposals.drafting import ItemDraft, draft
from committee.proposals.models import Proposal
from committee.reviews.kinds import BOND_GROUP, GO_LIVE
from committee.reviews.services import JOB, review_items
from core.access import Actor, Permission
from core.errors import InvalidInput
from core.i18n import Message, msg
from marketdata.calendar.queries import trading_calendar
from riskparams.catalogue import Market
from riskparams.daily.first_days import require_not_live
from riskparams.daily.services import MOST_DAYS
from riskparams.register.keys import Key
from riskparams.register.queries import first_days, snapshot, unadopted
from riskparams.reviews.latest import first_data_day, last_data_day
from riskparams.reviews.services import Review, calculate_review
from valuation.bond_groups.queries import group_codes, members, membership
from valuation.formulas.grouping import Move, moved, suggest

WARM_UP = 2  # a repo rate's deviation needs two earlier runs
MOST_WARM_UP = 250
ALREADY_DECIDED = msg("The value that is already decided, for the days before it applies.")


class GoLiveDays(NamedTuple):
    as_of: date
    """The last day whose prices the review reads."""
    first_day: date
    """From when the values apply, the warm-up included."""
    live_from: date


def go_live_days(market: str, day: date | None = None, warm_up: int | None = None) -> GoLiveDays:
    """The days of a decision that puts the market's first figures in force on `day`."""
    require_not_live(market)
    calendar, last = trading_calendar(), last_data_day(market)
    day = calendar.on_or_after(day) if day else last and calendar.next(last)
    earliest = first_data_day(market, date.min)
    if last is None or day is None or earliest is None:
        raise InvalidInput(
            msg("%(market)s has no prices yet. Import them first.", market=Market(market).label)
        )
    if day <= earliest:
        raise InvalidInput(msg("The market's data begins on %(day)s. Choose a later day.", day=earliest))
    if day <= last and len(calendar.between(day, last)) > MOST_DAYS - MOST_WARM_UP:
        raise InvalidInput(
            msg("Too many days would have to be run from %(day)s. Choose a later day.", day=day)
        )
    first_day = calendar.shift(day, -(WARM_UP if warm_up is None else warm_up))
    return GoLiveDays(min(calendar.previous(day), last), first_day, day)


@action(Permission.PROPOSE)
def start_go_live(actor: Actor, market: str, day: date | None = None, warm_up: int | None = None) -> Job:
    """Queue the calculation. A second click while it runs gives the same job."""
    rules.require_editor(actor, GO_LIVE)
    days = go_live_days(market, day, warm_up)
    return enqueue(
        actor, JOB, {"market": Market(market), **days._asdict()}, key=f"{market} from {days.live_from}"
    )


def draft_go_live(
    actor: Actor,
    market: str,
    days: GoLiveDays,
    progress: Callable[[int, Message], None] = lambda done, what: None,
) -> Proposal:
    """Calculate the review, outside any transaction, and draft the decision."""
    before, moves = membership(days.first_day), {}
    if market == Market.STOCK:
        decided = membership(date.max)
        by_rule = suggest(members(days.first_day), before, observed=(), taken=group_codes())
        moves = {code: move for code, move in by_rule.items() if code not in decided}
    groups = moved(before, {code: move.group for code, move in moves.items()})
    review = calculate_review(market, days.as_of, progress, applies_on=days.live_from, groups=groups)
    progress(2, msg("Drafting the proposal."))
    return _propose(actor, review, days, moves)


@action(Permission.PROPOSE)
def _propose(actor: Actor, review: Review, days: GoLiveDays, moves: Mapping[str, Move]) -> Proposal:
    market = Market(review.scope.market)
    require_not_live(market)
    items = list(_where_vacant(review_items(review, days.first_day), market, days.first_day))
    bridged = {
        item.key.parameter for item in items if item.last_day and item.key == Key(item.key.parameter, market)
    }
    items += [
        ItemDraft(Key(BOND_GROUP, market.value, instrument=code), proposed=move.group, notes=[move.reason])
        for code, move in moves.items()
    ]
    return draft(
        actor,
        GO_LIVE,
        title=msg("%(market)s: going live on %(day)s", market=market.label, day=days.live_from),
        market=market.value,
        effective_from=days.first_day,
        items=items,
        run=review.store(actor),
        basis={name: value for name, value in review.basis.items() if name not in bridged},
        carry_defaults=True,
    )


def _where_vacant(items: list[ItemDraft], market: Market, first_day: date) -> Iterator[ItemDraft]:
    """An earlier decision stands. Where it begins only later, its value is carried back to `first_day`."""
    firsts, groups = first_days(market), membership(date.max)
    values_on = cache(lambda day: snapshot(market, day))
    defaults = [Key(each.name, market.value) for each in unadopted(values_on(first_day))]
    for item in [*items, *(ItemDraft(key) for key in defaults if key in firsts)]:
        wider = item.key.widening(groups.get(item.key.instrument, ""))
        decided_from = min((firsts[key] for key in wider if key in firsts), default=None)
        if decided_from is None:
            yield item
        elif decided_from > first_day and (
            value := rules.value_in_force(values_on(decided_from), item.key, groups)
        ):
            yield ItemDraft(
                item.key, proposed=value, last_day=decided_from - timedelta(1), notes=[ALREADY_DECIDED]
            )
