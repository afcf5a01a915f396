"""What each kind of value may be set for."""

from committee.proposals.models import Proposal
from core.errors import InvalidInput
from core.i18n import msg
from marketdata.instruments.models import STOCK_MARKET, Kind
from marketdata.instruments.queries import ids_by_code, selected
from riskparams.catalogue import Market
from riskparams.daily.results import Counterparty
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED
from valuation.formulas.repo import KEY_TENORS
from valuation.formulas.swaps import DOLLAR, SWAP_TENORS

_TENORS: dict[str, tuple[int, ...]] = {Market.STOCK: KEY_TENORS, Market.FX: SWAP_TENORS}
_SUBJECTS: dict[str, tuple[str, ...]] = {
    Market.STOCK: STOCK_MARKET,
    Market.FX: (Kind.CURRENCY, Kind.CROSS_PAIR),
}


def check_keys(proposal: Proposal) -> None:
    """Refuse a value that no daily figure would ever read."""
    keys = [item.key for item in proposal.items.kept()]
    kinds = dict(selected(codes={key.instrument for key in keys}).values_list("code", "kind"))
    for key in keys:
        if not _is_read_for(key, kinds.get(key.instrument, "")):
            raise InvalidInput(
                msg(
                    "In this market, %(name)s cannot be set for %(code)s.",
                    name=key.parameter,
                    code=key.instrument or key.group,
                )
            )
        if key.tenor and key.tenor not in (tenors := _TENORS.get(key.market, ())):
            raise InvalidInput(
                msg(
                    "%(value)s is not a key tenor. They are: %(tenors)s.",
                    value=key.tenor,
                    tenors=", ".join(map(str, tenors)),
                )
            )
        if key.qualifier and (key.market != Market.FX or key.qualifier not in Counterparty.values):
            raise InvalidInput(
                msg(
                    "Only the FX market's default rates have a counterparty, national_bank or provider, "
                    "so “%(value)s” cannot be used.",
                    value=key.qualifier,
                )
            )


def _is_read_for(key: Key, kind: str) -> bool:
    if not key.instrument:
        return not key.group or key.market == Market.STOCK
    if kind == Kind.FUTURE and not key.parameter.startswith("futures_"):  # limits are the underlying's
        return False
    if key.parameter in ("repo_rate", "default_rate") and kind in (Kind.REPO_BASKET, Kind.CROSS_PAIR):
        return False
    is_money = key.parameter == "default_rate" and key.instrument == DOLLAR
    return is_money or key.market not in _SUBJECTS or kind in _SUBJECTS[key.market]


def check_swap_rates(proposal: Proposal) -> None:
    """A cross pair's swap rate follows from its two currencies'."""
    currencies = ids_by_code([Kind.CURRENCY])
    for item in proposal.items.kept():
        if item.instrument not in currencies:
            raise InvalidInput(msg("“%(code)s” is not a currency.", code=item.instrument))
    check_keys(proposal)


def check_futures_prices(proposal: Proposal) -> None:
    futures = ids_by_code([Kind.FUTURE])
    for item in proposal.items.kept():
        if item.market != Market.DERIVATIVES or item.instrument not in futures:
            raise InvalidInput(msg("“%(code)s” is not a future.", code=item.instrument))
        if item.proposed != LIFTED and item.last_day is None:
            raise InvalidInput(msg("The price of %(code)s needs a last day.", code=item.instrument))
