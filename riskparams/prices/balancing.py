"""An adjustment for balancing deals changes a published price, so it is a correction. RM 36.2."""

from decimal import Decimal

from audit.trail.services import action
from core.access import SYSTEM, Actor, Permission
from core.errors import Stale, required_reason
from core.i18n import msg
from riskparams.catalogue import Market
from riskparams.safeguards.changes import BALANCING
from riskparams.safeguards.examining import Examination
from riskparams.safeguards.models import Batch, Source
from riskparams.safeguards.offering import Offer, changing, submit
from riskparams.safeguards.price_checks import move
from riskparams.safeguards.thresholds import moved
from valuation.prices.models import BalancingAdjustment
from valuation.prices.queries import balancing_price
from valuation.prices.services import adjust_balancing_price, adjustable


@action(Permission.RUN_CALCULATIONS, recorded_as="valuation.prices.adjust_balancing_price")
def request_adjustment(
    actor: Actor, code: str, amount: Decimal, reason: str, *, seen: Decimal | None = None
) -> Batch:
    """Offer the last published price plus `amount`. `seen` is the price that the person saw."""
    row, reason = adjustable(code, amount, seen), required_reason(reason)
    settled, before = row.price or Decimal(0), balancing_price(row)
    after = settled + amount
    limit = Examination(row.run.applies_on, []).move_limits(Market.STOCK, [code])[code]
    far = moved(float(settled), float(after), limit)
    found = [move(code, float(settled), float(after), limit, instrument=code, imports=())] if far else []
    details = {"code": code, "amount": str(amount), "seen": str(before), "row": row.pk, "reason": reason}
    offered = Offer(Source.BALANCING, row.date, [], found, details=details)
    if after != before:
        last = BalancingAdjustment.objects.filter(instrument=row.instrument, date=row.date).last()
        since = last.made_at if last else row.run.published_at
        change = (str(row.date), BALANCING, code, "", "price", f"{before:f}", f"{after:f}", str(since))
        offered = changing(offered, [change])
    return submit(actor, offered, reason)


def publish_adjustment(actor: Actor, batch: Batch) -> None:
    """Make the adjustment in the name of whoever asked for it, unless the price has changed since."""
    code, amount, seen = batch.details["code"], *(Decimal(batch.details[name]) for name in ("amount", "seen"))
    if adjustable(code, amount, seen).pk != batch.details["row"]:
        raise Stale(msg("A later price of %(code)s has been published since. Decline this.", code=code))
    adjust_balancing_price(batch.made_by or SYSTEM, code, amount, batch.details["reason"])
