from committee.members.models import Committee
from committee.proposals.declaring import ProposalKind
from committee.proposals.hooks import Moment, on
from committee.proposals.models import Proposal
from core.access import Actor
from core.errors import InvalidInput
from core.i18n import msg
from marketdata.instruments.models import STOCK_MARKET, Kind
from marketdata.instruments.queries import selected
from riskparams.catalogue import CATALOGUE, Market, Scope
from riskparams.daily.results import Counterparty
from riskparams.daily.services import recalculate_after_decision
from riskparams.register.keys import Key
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


REPO_RATE = ProposalKind(
    "repo_rate",
    msg("A security's repo rate"),
    ["repo_rate"],
    description=msg(
        "Replace a security's calculated repo rate, at one key tenor or, with no tenor, at all. "
        "Give the method and the grounds. RM 24.7."
    ),
    start="daily_values:repo_rate",
    validate=check_keys,
)
DEFAULT_RATE = ProposalKind(
    "default_rate",
    msg("A default rate for all participants"),
    ["default_rate"],
    description=msg(
        "Replace the default rate of a security or a foreign currency or, with no instrument, of the tenge. "
        "RM 35, 52.9."
    ),
    start="daily_values:default_rate",
    validate=check_keys,
)
PARTICIPANT = ProposalKind(
    "participant",
    msg("A participant's own parameters"),
    [name for name, each in CATALOGUE.items() if Scope.PARTICIPANT in each.scopes],
    description=msg(
        "Set a parameter or a default rate for one participant. It is never public. RM 2.11, 52.9."
    ),
    start="daily_values:propose",
    public=False,
    validate=check_keys,
)


@on(Moment.PUBLISHED)
def recalculate_days_in_force(actor: Actor, proposal: Proposal) -> None:
    """A participant's figures are not stored, and a fixing is recalculated by its own decision."""
    if proposal.rules.public and proposal.committee == Committee.MARKET_RISK:
        recalculate_after_decision(proposal.decision.notice.effective_from)
