from committee.daily_values.kinds import check_keys
from committee.proposals.declaring import ProposalKind
from committee.proposals.models import Proposal
from core.errors import InvalidInput
from core.i18n import msg
from marketdata.instruments.models import Kind
from marketdata.instruments.queries import ids_by_code
from riskparams.catalogue import Market
from riskparams.register.models import LIFTED


def _check_swap_rates(proposal: Proposal) -> None:
    """A cross pair's swap rate follows from its two currencies'."""
    currencies = ids_by_code([Kind.CURRENCY])
    for item in proposal.items.kept():
        if item.instrument not in currencies:
            raise InvalidInput(msg("“%(code)s” is not a currency.", code=item.instrument))
    check_keys(proposal)


def _check_futures_prices(proposal: Proposal) -> None:
    futures = ids_by_code([Kind.FUTURE])
    for item in proposal.items.kept():
        if item.market != Market.DERIVATIVES or item.instrument not in futures:
            raise InvalidInput(msg("“%(code)s” is not a future.", code=item.instrument))
        if item.proposed != LIFTED and item.last_day is None:
            raise InvalidInput(msg("The price of %(code)s needs a last day.", code=item.instrument))


SWAP_RATE = ProposalKind(
    "swap_rate",
    msg("A currency's swap rate"),
    ["swap_rate"],
    description=msg(
        "Replace a calculated swap rate, at one key tenor or at all. Give the method and the grounds. RM 40."
    ),
    start="fx_values:swap_rate",
    validate=_check_swap_rates,
)
FUTURES_PRICE = ProposalKind(
    "futures_price",
    msg("A future's settlement price"),
    ["settlement_price"],
    description=msg("Replace a contract's calculated price until a day. Give the method and the grounds."),
    start="fx_values:futures_price",
    validate=_check_futures_prices,
)
