"""The proposal of a price."""

from decimal import Decimal

from committee.proposals.declaring import ProposalKind
from committee.proposals.models import Proposal
from core.errors import InvalidInput, required_reason
from core.i18n import Message, msg
from marketdata.instruments.models import SECURITIES
from marketdata.instruments.queries import selected
from riskparams.register.models import LIFTED
from valuation.prices.models import SettlementPrice
from valuation.prices.services import check_places

FAR = 2


def doubts(calculated: Decimal | str | None, price: Decimal | str | None) -> list[Message]:
    """A price `FAR` times above or below the calculated one is flagged: it may be in the wrong unit."""
    if calculated and price and not 1 / FAR <= Decimal(price) / Decimal(calculated) <= FAR:
        return [msg("Less than half or more than twice the calculated price. Check its unit.")]
    return []


def _validate(proposal: Proposal) -> None:
    """Each price is a security's, and comes with its method, its grounds and its term. VM 24."""
    items = list(proposal.items.kept().filter(parameter="settlement_price"))
    codes = [item.instrument for item in items]
    securities = set(selected(SECURITIES, codes).values_list("code", flat=True))
    rows = SettlementPrice.objects.filter(run=proposal.run, instrument__code__in=codes)
    calculated = {row.instrument.code: row for row in rows.select_related("instrument")}
    for item in items:
        code = item.instrument
        if code not in securities:
            raise InvalidInput(msg("“%(code)s” is not a share, a receipt, a fund unit or a bond.", code=code))
        if item.proposed and code in calculated:
            check_places(calculated[code], Decimal(item.proposed))
        required_reason(item.reason)
        if item.proposed != LIFTED and not item.method.strip():
            raise InvalidInput(msg("Say how the price of %(code)s was determined.", code=code))
        if item.proposed != LIFTED and item.last_day is None:
            raise InvalidInput(msg("The price of %(code)s needs a last day.", code=code))


PRICE_OVERRIDE = ProposalKind(
    "price_override",
    msg("Settlement price"),
    ["settlement_price"],
    description=msg("Replace a calculated settlement price, once or until a day."),
    start="price_overrides:new",
    validate=_validate,
    flags=lambda item: doubts(item.calculated, item.proposed),
)
