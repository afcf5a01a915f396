"""Drafting the Committee's own prices."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from audit.trail.services import action
from committee.prices.kinds import PRICE_OVERRIDE, doubts
from committee.proposals.drafting import ItemDraft, draft
from committee.proposals.models import Proposal
from core import clock
from core.access import Actor, Permission
from core.errors import InvalidInput
from core.i18n import Message, msg
from marketdata.calendar.queries import trading_calendar
from riskparams.catalogue import Market
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED
from riskparams.register.queries import snapshot
from valuation.prices.models import SettlementPrice
from valuation.prices.queries import valuation_on


def earliest_day() -> date:
    """The day on which the latest valuation applies, or today if that is over."""
    run = valuation_on()
    return trading_calendar().on_or_after(max(clock.today(), run.applies_on if run else date.min))


@action(Permission.PROPOSE, recorded_as="committee.price_overrides.propose_prices")
def propose_prices(
    actor: Actor,
    prices: Mapping[str, Decimal | None],
    *,
    method: str,
    grounds: str,
    first_day: date,
    last_day: date | None = None,
) -> Proposal:
    """Draft prices by code, in force from `first_day` to `last_day`; without one, once. VM 23-24.

    A price is in tenge, or for a clean-price bond in percent of face. None ends the Committee's price early.
    """
    first = trading_calendar().on_or_after(first_day)
    if first_day < clock.today():
        raise InvalidInput(msg("%(day)s is over, and a price cannot be back-dated.", day=first_day))
    if last_day and last_day < first:
        raise InvalidInput(
            msg("The last day, %(last)s, is before the first, %(first)s.", first=first, last=last_day)
        )
    run = valuation_on()
    rows = SettlementPrice.objects.filter(run=run, instrument__code__in=prices).select_related("instrument")
    calculated = {row.instrument.code: row for row in rows}
    in_force = snapshot(Market.STOCK, first, instruments=prices).by_instrument("settlement_price")
    items = []
    for code, price in prices.items():
        row = calculated.get(code)
        if price is None and code not in in_force:
            raise InvalidInput(
                msg("Give a price for %(code)s: it has no Committee's price to end.", code=code)
            )
        items.append(
            ItemDraft(
                Key("settlement_price", Market.STOCK, instrument=code),
                calculated=row.calculated if row else None,
                proposed=LIFTED if price is None else price,
                reason=grounds.strip(),
                method=method.strip(),
                last_day=None if price is None else last_day or first,
                flags=doubts(row.calculated if row else None, price),
                notes=[_unit(row)] if row else [],
                subject=code if row else "",
            )
        )
    title = (
        msg("Settlement price of %(code)s", code=next(iter(prices)))
        if len(prices) == 1
        else msg("Settlement prices of several securities")
    )
    return draft(
        actor, PRICE_OVERRIDE, title=title, market=Market.STOCK, effective_from=first, items=items, run=run
    )


def _unit(row: SettlementPrice) -> Message:
    if row.in_percent:
        return msg("A clean price in percent of face. The calculated one is that of %(day)s.", day=row.date)
    return msg("A price in tenge. The calculated one is that of %(day)s.", day=row.date)
